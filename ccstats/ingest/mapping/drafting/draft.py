"""A mapping in the making, and its text."""

import json
import re
from dataclasses import dataclass, field
from itertools import count
from typing import Any

from ...source.values import normalise
from ..options import Style
from .profile import Column, Computed, Unclaimed
from .vocabulary import ENQUEUED, NOT_ARRIVAL, STARTED


@dataclass
class MappingDraft:
    """A mapping being drafted. Values are as in the TOML file, except that a Column stands for its name.

    Attributes:
        top: The keys above the first table.
        tables: The tables, such as [fields], by name.
        series: The [[series]] of a wide report.
        settings: The questions that the reading depends on, by key.
        doubts: What the user should know, where no setting can mend it.
    """

    top: dict[str, Any] = field(default_factory=dict)
    tables: dict[str, dict[str, Any]] = field(default_factory=lambda: {"fields": {}})
    series: list[dict[str, Any]] = field(default_factory=list)
    settings: dict[str, dict[str, Any]] = field(default_factory=dict)
    doubts: list[str] = field(default_factory=list)

    @property
    def fields(self) -> dict[str, Any]:
        """The [fields] table."""
        return self.tables["fields"]

    @property
    def columns(self) -> list[Column]:
        """The columns that the mapping uses."""
        return columns_in([self.top, self.tables, self.series])

    def ask(self, key: str, question: str, meanings: dict[str, str], default: str | None = None) -> str:
        """Add a setting whose choices are the keys of `meanings`, and return the "$key" that stands for it.

        Give a `default` only where one reading is clearly likely. A key that is taken gets a number.
        """
        stem = re.sub(r"[^a-z0-9]+", "_", normalise(key))[:40].strip("_") or "question"
        keys = (stem if number == 1 else f"{stem}_{number}" for number in count(1))
        key = next(each for each in keys if each not in self.settings and each not in Style.model_fields)
        self.settings[key] = {
            "help": question,
            "choices": list(meanings),
            "default": default,
            "meanings": meanings,
        }
        return f"${key}"

    def list_unused(self, columns: list[Column]) -> None:
        """Write `unused`: those of the export's `columns` that the mapping does not use."""
        used = {column.name for column in self.columns}
        left = dict.fromkeys(column.name for column in columns if column.name not in used)
        self.top["unused"] = list(left) or None

    def toml(self) -> str:
        """The text of the mapping file, with the doubts as comments."""
        lines = [f"# Check: {_printable(doubt)}" for doubt in self.doubts] + _lines(self.top)
        settings = ((f"settings.{key}", table) for key, table in self.settings.items())
        for name, table in (*settings, *self.tables.items(), *(("[series]", part) for part in self.series)):
            lines += ["", f"[{name}]", *_lines(table)]
        return "\n".join(lines)


def columns_in(value: Any) -> list[Column]:
    """The columns that a part of a draft names, as keys or as values."""
    if isinstance(value, Computed):
        return columns_in(value.value)
    if isinstance(value, dict):
        return columns_in([[key, item] for key, item in value.items() if item is not None])
    if isinstance(value, list):
        return [column for item in value for column in columns_in(item)]
    return [value] if isinstance(value, Column) else []


def _lines(table: dict[str, Any]) -> list[str]:
    return [f"{_key(key)} = {_value(value)}" for key, value in table.items() if value is not None]


def _key(key: str | Column) -> str:
    return key if isinstance(key, str) and re.fullmatch(r"[\w-]+", key, re.ASCII) else _value(key)


def _value(value: Any) -> str:
    if isinstance(value, Computed):
        return _value(value.value)
    if isinstance(value, dict):
        return "{ " + ", ".join(_lines(value)) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(_value(item) for item in value if item is not None) + "]"
    return _printable(json.dumps(value.name if isinstance(value, Column) else value, ensure_ascii=False))


def _printable(text: str) -> str:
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
