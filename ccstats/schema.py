"""The base of every table read from TOML, and the kinds of value that several tables accept."""

import datetime as dt
from typing import Annotated, Any, Literal, get_args

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field


class Section(BaseModel):
    """A TOML table. Unknown keys are refused, because a misspelt setting would silently do nothing."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, use_attribute_docstrings=True)


def _check_patience(text: str) -> str:
    # Imported late, so that reading a configuration without a patience does not load scipy.
    from ccstats.queueing import parse_patience

    parse_patience(text)
    return text


def _as_clock(value: Any) -> Any:
    """Accept "7:30" and "24:00". Refuse a bare 7, which pydantic would read as 7 seconds past midnight."""
    if isinstance(value, dt.time):
        return value
    if not isinstance(value, str):
        raise ValueError('write a time of day as "07:30"')
    return "00:00" if value == "24:00" else value.zfill(5)


def hour_of(time: dt.time) -> float:
    """Hours since midnight, to the minute."""
    return time.hour + time.minute / 60


OneOrMore = BeforeValidator(lambda value: value if isinstance(value, list) else [value])
"""Lets a list of one value be written as that value."""

Name = Annotated[str, Field(min_length=1)]
Share = Annotated[float, Field(ge=0, le=1)]
NonNegative = Annotated[float, Field(ge=0)]
Positive = Annotated[float, Field(gt=0)]
Count = Annotated[int, Field(ge=0)]
Weeks = Annotated[int, Field(ge=1, le=520)]
Shrinkage = Annotated[float, Field(ge=0, le=0.9)]
HandleTime = Annotated[float, Field(ge=1, le=86_400)]
Wage = Annotated[float, Field(gt=0, le=1e7)]
Price = Annotated[float, Field(ge=0, le=1e7)]
HeadCount = Annotated[int, Field(ge=0, le=1_000_000)]
PatienceText = Annotated[str, AfterValidator(_check_patience)]
Clock = Annotated[dt.time, BeforeValidator(_as_clock)]
Weekday = Literal["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"]
DayName = Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
DAY_NAMES: tuple[DayName, ...] = get_args(DayName)
