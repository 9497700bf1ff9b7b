"""What a section of the report is made of. Every string is plain text; the writers escape it."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Literal

import pandas as pd

from .units import TEXT, Unit

PAGE_ROWS = 12  # of a table on the page, unless its section has a reason for more or fewer


@dataclass(frozen=True)
class Column:
    """A column of a table, or the x axis of a chart.

    Attributes:
        key: The column of the data frame.
        label: Its heading.
        unit: How its values are written.
        on_page: False keeps the column for the workbook. About seven columns fit on paper.
    """

    key: str
    label: str
    unit: Unit = TEXT
    _: KW_ONLY
    on_page: bool = True


@dataclass(frozen=True)
class Table:
    """A sheet in the workbook, whose first rows the page may show too.

    Attributes:
        title: Its heading on the page, and its description in the workbook's summary.
        rows: The data, most important rows first. A table without rows is left out.
        columns: What to show. Columns without any value are left off the page.
        sheet: The sheet's name: at most 31 characters, and never text from a log.
        page_rows: How many rows the page shows.
        note: How to read it.
    """

    title: str
    rows: pd.DataFrame
    columns: Sequence[Column]
    _: KW_ONLY
    sheet: str
    page_rows: int = 0
    note: str = ""


@dataclass(frozen=True)
class Series:
    """One line, or one set of bars or dots, in a chart.

    Attributes:
        key: The column of the data frame.
        label: Its name in the legend.
        style: How it is drawn. A step holds its value to the end of its interval.
        band: The columns of a lower and an upper limit, shaded around the series.
    """

    key: str
    label: str
    style: Literal["line", "dashed", "step", "dashed step", "bars", "dots"] = "line"
    _: KW_ONLY
    band: tuple[str, str] | None = None


@dataclass(frozen=True)
class Chart:
    """Up to four series in one unit. A missing value breaks a line, and so does a jump in time.

    Attributes:
        title: Its heading.
        rows: The data, in the order of the x axis.
        x: The x axis.
        series: What to draw. A series without any value is left out.
        unit: The unit of the y axis.
        note: How to read it. Screen readers get it too.
        target: Where to draw a dotted line.
        half_width: Whether it may share a row of the page with the next such chart.
        stacked: Whether bars stand on one another.
    """

    title: str
    rows: pd.DataFrame
    x: Column
    series: Sequence[Series]
    unit: Unit
    _: KW_ONLY
    note: str = ""
    target: float | None = None
    half_width: bool = False
    stacked: bool = False


@dataclass(frozen=True)
class HeatMap:
    """A grid of coloured cells.

    Attributes:
        title: Its heading.
        cells: Values by row label and column label. A missing value is left blank.
        unit: The unit of the values.
        note: How to read it.
        target: With a target, orange is worse than it and blue better; without, darker is more.
        higher_is_better: Which side of the target is the good one.
    """

    title: str
    cells: pd.DataFrame
    unit: Unit
    _: KW_ONLY
    note: str = ""
    target: float | None = None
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


# A string is a paragraph without a topic. None and the empty string show nothing.
Block = str | Paragraph | Caveat | Table | Chart | HeatMap | None


@dataclass(frozen=True)
class Section:
    """A part of the report under one heading.

    Attributes:
        title: The heading.
        blocks: Its content, in order.
        action: One sentence for "What to do" at the top of the report, if the section has a concrete one.
        caution: One sentence for "Take care" at the top of the report.
    """

    title: str
    blocks: Sequence[Block]
    _: KW_ONLY
    action: str = ""
    caution: str = ""


def words_of(block: Block) -> str:
    """The words of a paragraph or caveat; empty for any other block."""
    if isinstance(block, Paragraph | Caveat):
        return block.text
    return block if isinstance(block, str) else ""
