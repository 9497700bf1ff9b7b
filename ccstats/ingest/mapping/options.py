"""The settings that say how an export writes its values, for where the file does not show it."""

import codecs
from typing import Annotated, Literal
from zoneinfo import available_timezones

from pydantic import AfterValidator, BaseModel, ConfigDict, Field

DateOrder = Literal["day-first", "month-first", "year-first"]
Storage = Literal["hashed", "readable", "dropped"]
Unit = Literal["seconds", "milliseconds", "minutes", "hours", "days", "tenths", "hundredths"]


class Strict(BaseModel):
    """A TOML table that refuses unknown keys. `ccstats.schema` has one too, but imports the mathematics."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, use_attribute_docstrings=True)


def _text_encoding(name: str) -> str:
    try:
        b"a".decode(name, "ignore")
    except LookupError:
        raise ValueError("not an encoding. Use a name such as utf-8, cp1252 or cp1251") from None
    return codecs.lookup(name).name


def _zone(name: str) -> str:
    if name != "UTC" and name not in available_timezones() - {"localtime", "Factory"}:
        raise ValueError("not a time zone. Use an IANA name such as Europe/London, America/Chicago or UTC")
    return name


def _divides_a_day(minutes: int) -> int:
    if minutes < 1 or 1440 % minutes:
        raise ValueError("an interval must divide the day: use 5, 15, 30 or 60")
    return minutes


class Style(Strict):
    """How an export writes its values. Unset, each is worked out from the file, or the load stops."""

    date_order: DateOrder | None = None
    """How to read 03/04/2026 in a file whose dates do not show their order."""
    decimal_mark: Literal[".", ","] | None = None
    """How to read 1,234 in a file whose numbers do not show their decimal mark."""
    duration_unit: Unit | None = None
    """The unit of durations that are plain numbers, where the header does not name it; usually seconds."""
    clock_durations: Literal["MM:SS", "HH:MM"] | None = None
    """How to read a duration such as 03:20; MM:SS unless set."""
    encoding: Annotated[str, AfterValidator(_text_encoding)] | None = None
    """The code page, such as cp1250, of files that are not UTF-8 or UTF-16."""
    export_timezone: Annotated[str, AfterValidator(_zone)] | None = None
    """The zone of times without an offset, if it is not the workspace's."""
    export_interval_minutes: Annotated[int, AfterValidator(_divides_a_day)] | None = None
    """The length of an interval file's intervals, if the gaps between its rows do not show it."""
    export_tau_s: Annotated[float, Field(gt=0)] | None = None
    """The wait in seconds that an interval file's service level counts up to, if the file does not say."""
    queue_from: Literal["file", "sheet", "none"] | None = None
    """Which name is the queue of rows that have none: the file's, the sheet's or neither."""

    def over(self, other: "Style") -> "Style":
        """These choices, with `other`'s where there is none."""
        chosen = {name: getattr(self, name) or getattr(other, name) for name in Style.model_fields}
        return Style.model_construct(**chosen)
