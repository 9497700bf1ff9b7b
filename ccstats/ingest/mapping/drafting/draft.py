"""A mapping in the making, and its text."""

import json
import re
from dataclasses import dataclass, field
from typing import Any

from .profile import Column, Unclaimed
from .vocabulary import ENQUEUED, NOT_ARRIVAL, STARTED


@dataclass
class MappingDraft:
    """A mapping being drafted. Values are as in the TOML file, except that a Column stands for its name.

    Attributes:
        top: The keys above the first table.
        tables: The tables, such as [fields], by name.
        series: The [[series]] of a wide report.
        doubts: What the user should check.
    """

    top: dict[str, Any] = field(default_factory=dict)
    tables: dict[str, dict[str, Any]] = field(default_factory=lambda: {"fields": {}})
    series: list[dict[str, Any]] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)

    @property
    def fields(self) -> dict[str, Any]:
        """The [fields] table."""
        return self.tables["fields"]

    def toml(self) -> str:
        """The text of the mapping file, with the doubts as comments."""
        lines = [f"# Check: {doubt}" for doubt in self.doubts] + _lines(self.top)
        for name, table in (*self.tables.items(), *(("[series]", part) for part in self.series)):
            lines += ["", f"[{name}]", *_lines(table)]
        return "\n".join(lines)


def _lines(table: dict[str, Any]) -> list[str]:
    return [f"{_key(key)} = {_value(value)}" for key, value in table.items() if value is not None]


def _key(key: str | Column) -> str:
    return key if isinstance(key, str) and re.fullmatch(r"[\w-]+", key, re.ASCII) else _value(key)


def _value(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(_lines(value)) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(_value(item) for item in value if item is not None) + "]"
    text = json.dumps(value.name if isinstance(value, Column) else value, ensure_ascii=False)
    return "".join(char if char.isprintable() else f"\\U{ord(char):08x}" for char in text)


def is_time(column: Column) -> bool:
    """Whether a column holds times, with or without dates."""
    return column.shape == "moment" or column.is_time_of_day


def is_amount(column: Column) -> bool:
    """Whether a column could hold counts or durations."""
    return column.shape in ("number", "duration", "clock", "empty") and not column.is_time_of_day


def is_label(column: Column) -> bool:
    """Whether a column could hold names or ids."""
    return column.shape in ("text", "number", "duration")


def take_start(unclaimed: Unclaimed) -> tuple[Column | None, Column | None]:
    """The column of a row's time and, if that is only a time of day, the column of its date."""
    time = unclaimed.take(is_time, ENQUEUED, STARTED, "", unless=NOT_ARRIVAL)
    if time is None:
        # A file that starts at midnight has times of day as small as durations.
        time = unclaimed.take(
            lambda each: each.shape == "clock", f"{STARTED}|time$|hour|uhrzeit|heure|hora", unless=r"\w+ time"
        )
    if time and time.shape == "moment":
        return time, None
    return time, unclaimed.take(
        lambda each: each.shape in ("date", "moment"), STARTED, "", unless=NOT_ARRIVAL
    )


def time_value(time: Column, date: Column | None) -> dict[str, Any] | Column:
    """A mapping's value for a time, joined to its date if that has a column of its own."""
    return {"date": date, "column": time} if date else time
