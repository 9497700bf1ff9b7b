"""Writes reports and their index as HTML."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from importlib.resources import files
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from ccstats import __version__

from . import figures
from .blocks import Block, Caveat, Chart, Column, Paragraph, Section, Table, words_of
from .opening import Opening
from .stamp import Stamp
from .units import TEXT
from .week import Week, team_name

LONG_TEXT = 24  # characters, beyond which a cell may wrap
NAMES_A_SETTING = re.compile(r"\bunder \[[a-z]+\]")


def report_page(title: str, week: Week, top: Opening, sections: Sequence[Section], stamp: Stamp) -> str:
    template = _templates().get_template("report.html")
    return template.render(title=title, week=week, top=top, sections=sections, stamp=stamp, plotly=_plotly())


def index_page(title: str, stamps: Sequence[Stamp], outdated: set[str]) -> str:
    labels = list(dict.fromkeys(label for stamp in stamps for label in stamp.figures))
    template = _templates().get_template("index.html")
    return template.render(title=title, stamps=stamps, labels=labels, outdated=outdated)


@cache
def _templates() -> Environment:
    environment = Environment(
        loader=PackageLoader("ccstats.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(version=__version__, figures=figures, cells=_table_cells, layout=_layout)
    environment.filters["keep_unit"] = _keep_unit
    return environment


@cache
def _plotly() -> str:
    return files("plotly").joinpath("package_data/plotly.min.js").read_text(encoding="utf-8")


def _layout(section: Section) -> list[list[tuple[str, Any]]]:
    """The page's rows of blocks, each block with its kind. Two half-width charts share a row."""
    rows: list[list[Any]] = []
    for block in _with_settings_explained(list(filter(_is_on_page, section.blocks))):
        if _is_half(block) and rows and len(rows[-1]) == 1 and _is_half(rows[-1][0]):
            rows[-1].append(block)
        else:
            rows.append([block])
    return [[(type(block).__name__, block) for block in row] for row in rows]


def _with_settings_explained(blocks: list[Block]) -> list[Block]:
    """Say whom settings are for, after the first text that names one. The reader may be a manager."""
    for at, block in enumerate(blocks):
        if NAMES_A_SETTING.search(text := words_of(block)):
            text += " (Settings are for whoever runs ccstats, and go in its configuration file.)"
            explained = replace(block, text=text) if isinstance(block, Caveat | Paragraph) else text
            return [*blocks[:at], explained, *blocks[at + 1 :]]
    return blocks


def _is_half(block: Any) -> bool:
    return isinstance(block, Chart) and block.half_width


def _is_on_page(block: Any) -> bool:
    if isinstance(block, Table):
        return block.page_rows > 0 and not block.rows.empty
    return bool(figures.drawn_series(block) if isinstance(block, Chart) else block)


def _table_cells(table: Table) -> tuple[list[tuple[str, str]], list[list[tuple[str, str]]]]:
    """The headings and the rows of a table, as pairs of text and CSS class."""
    rows = table.rows.head(table.page_rows)
    columns = [each for each in table.columns if each.on_page and rows[each.key].notna().any()]
    columns = [each for each in columns if each.unit is not TEXT or rows[each.key].ne("").any()]
    headings = [(column.label, "number" if column.unit.is_number else "") for column in columns]
    cells = [[_cell(column, value) for value in rows[column.key]] for column in columns]
    return headings, [list(row) for row in zip(*cells, strict=True)]


def _keep_unit(label: str) -> str:
    """Join "20 s" with a no-break space, so that a narrow column does not split it."""
    return re.sub(r"(?<=\d) s\b", "\N{NO-BREAK SPACE}s", label)


def _cell(column: Column, value: Any) -> tuple[str, str]:
    if column.unit is TEXT:
        text = team_name(TEXT(value))
        return text, "long" if len(text) > LONG_TEXT else ""
    return column.unit(value), "number" if column.unit.is_number else "date"
