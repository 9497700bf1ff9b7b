"""What a section of the report is made of. Every string is plain text; the writers escape it."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Literal

import pandas as pd

from .units import TEXT, Unit


@dataclass(frozen=True)
class Column:
    key: str
    """The column of the data frame."""
    label: str
    unit: Unit = TEXT
    _: KW_ONLY
    on_page: bool = True
    """False keeps the column for the workbook. About seven columns fit on paper."""


@dataclass(frozen=True)
class Table:
    """A table on the page and a sheet in the workbook. Columns without any value are left off the page."""

    title: str
    rows: pd.DataFrame
    columns: Sequence[Column]
    _: KW_ONLY
    sheet: str
    """The sheet's name: at most 31 characters, and never text from a log."""
    page_rows: int = 12
    """The page shows this many rows, so put the important ones first. 0 keeps it for the workbook."""
    note: str = ""


@dataclass(frozen=True)
class Series:
    key: str
    label: str
    style: Literal["line", "dashed", "step", "dashed step", "bars", "dots"] = "line"
    _: KW_ONLY
    band: tuple[str, str] | None = None
    """The columns of a lower and an upper limit, shaded around the series."""


@dataclass(frozen=True)
class Chart:
    """Up to four series in one unit. A missing value breaks a line, and so does a jump in time."""

    title: str
    rows: pd.DataFrame
    x: Column
    series: Sequence[Series]
    unit: Unit
    _: KW_ONLY
    note: str = ""
    """How to read it. Screen readers get it too."""
    target: float | None = None
    half_width: bool = False
    stacked: bool = False


@dataclass(frozen=True)
class HeatMap:
    title: str
    cells: pd.DataFrame
    """Values by row label and column label. A missing value is left blank."""
    unit: Unit
    _: KW_ONLY
    note: str = ""
    target: float | None = None
    """With a target, orange is worse than it and blue better; without, darker is more."""
    higher_is_better: bool = True


@dataclass(frozen=True)
class Paragraph:
    """A paragraph that opens with its topic in bold."""

    topic: str
    text: str


@dataclass(frozen=True)
class Caveat:
    """A caveat, or the reason why something is missing, set apart from the text."""

    text: str


Block = str | Paragraph | Caveat | Table | Chart | HeatMap
"""A string is a paragraph."""


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]
    _: KW_ONLY
    action: str = ""
    """One sentence for "What to do" at the top of the report, if the section has a concrete one."""
    caution: str = ""
    """One sentence for "Take care" at the top of the report."""
