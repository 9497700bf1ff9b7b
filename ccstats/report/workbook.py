"""Writes a report's sentences and tables as an Excel workbook."""

import io
import math
from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any

import pandas as pd
import xlsxwriter

from .blocks import Column, Section, Table, words_of
from .opening import Opening, headline_table
from .units import MOMENT, TEXT
from .week import Week, team_name

HEADING = {
    "bold": True,
    "font_color": "#ffffff",
    "bg_color": "#1a5fa0",
    "text_wrap": True,
    "valign": "bottom",
}
PARAGRAPH = {"text_wrap": True, "valign": "top"}
EXCEL_EPOCH = pd.Timestamp("1899-12-30")


def workbook_bytes(title: str, week: Week, top: Opening, sections: Sequence[Section]) -> bytes:
    tables = [headline_table(week), *(table for section in sections for table in _tables(section))]
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"title": f"{title}, {week.label}"})
        writer = _Writer(book)
        heading = f"{title}: {week.period} ({week.label}). Times are in {week.timezone}."
        writer.summary(heading, list(_summary_rows(top, sections)))
        for table in tables:
            writer.table(table)
    return content.getvalue()


def _tables(section: Section) -> list[Table]:
    return [block for block in section.blocks if isinstance(block, Table) and not block.rows.empty]


def _summary_rows(top: Opening, sections: Sequence[Section]) -> Iterator[tuple[str, str]]:
    yield "Verdict", top.verdict
    yield from ((topic, " ".join(said)) for topic, said in top.points.items())
    for section in sections:
        lines = [text for block in section.blocks if (text := words_of(block))]
        lines += [f"Sheet “{table.sheet}”: {table.title}. {table.note}".strip() for table in _tables(section)]
        yield from (("" if at else section.title, line) for at, line in enumerate(lines))


class _Writer:
    def __init__(self, book: Any) -> None:
        self._book = book
        self._format = cache(lambda **properties: book.add_format(properties))

    def summary(self, heading: str, rows: list[tuple[str, str]]) -> None:
        sheet = self._sheet("Summary")
        sheet.hide_gridlines(2)
        sheet.set_column(0, 0, 30, self._format(bold=True, **PARAGRAPH))
        sheet.set_column(1, 1, 110, self._format(**PARAGRAPH))
        _write_text(sheet, 0, 0, heading, self._format(bold=True, font_size=14))
        for row, texts in enumerate(rows, start=2):
            for place, text in enumerate(texts):
                _write_text(sheet, row, place, text)

    def table(self, table: Table) -> None:
        """Write a sheet, with headings in the first row, where filters and scripts look for them."""
        sheet = self._sheet(table.sheet)
        sheet.set_row(0, 48)
        sheet.freeze_panes(1, 1)
        sheet.repeat_rows(0)
        sheet.autofilter(0, 0, len(table.rows), len(table.columns) - 1)
        for place, column in enumerate(table.columns):
            self._column(sheet, place, column, table.rows[column.key])

    def _column(self, sheet: Any, place: int, column: Column, values: pd.Series) -> None:
        unit = column.unit
        label = f"{column.label} ({unit.suffix.strip()})" if unit.suffix else column.label
        align = "right" if unit.is_number else "left"
        _write_text(sheet, 0, place, label, self._format(align=align, **HEADING))
        if unit.cell_format == TEXT.cell_format:
            texts = ["" if pd.isna(value) else team_name(unit(value)) for value in values]
            sheet.set_column(place, place, min(70, max(12, 2 + max(map(len, texts)))))
            for row, text in enumerate(texts, start=1):
                _write_text(sheet, row, place, text)
            return
        cell_format = self._format(num_format=unit.cell_format, align=align)
        sheet.set_column(place, place, 23 if unit is MOMENT else 14 if unit.is_number else 17)
        numbers = values if unit.is_number else _serial_dates(values)
        for row, number in enumerate(numbers.to_numpy(float, na_value=math.nan).tolist(), start=1):
            if math.isfinite(number):
                sheet.write_number(row, place, number, cell_format)

    def _sheet(self, name: str) -> Any:
        sheet = self._book.add_worksheet(name)
        sheet.set_landscape()
        sheet.set_paper(9)  # A4
        sheet.fit_to_pages(1, 0)
        return sheet


def _serial_dates(values: pd.Series) -> pd.Series:
    """Convert to Excel's dates, which are days since its epoch on the local clock."""
    moments = pd.to_datetime(
        values if values.dtype != object else values.astype(str), format="mixed", errors="coerce"
    )
    return (moments.dt.tz_localize(None) - EXCEL_EPOCH) / pd.Timedelta(days=1)


def _write_text(sheet: Any, row: int, place: int, text: str, *cell_format: Any) -> None:
    """Write a cell as a string, so that it never becomes a formula, a link or a number."""
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would copy such a string into the file as XML; in fragments it is escaped.
        sheet.write_rich_string(row, place, text[0], text[1], text[2:], *cell_format)
    elif text:
        sheet.write_string(row, place, text, *cell_format)
