"""SQL for a date whose year, month and day are written apart."""

import re
from itertools import pairwise

from ccstats.errors import InputError
from ccstats.sql_scripts import one_column

from ..source import values
from ..sql_text import case, literal
from .mapped_table import MappedTable

_MAX_MONTH_SPELLINGS = 1000  # a column such as 1-Apr has one for each day


def month_number(text: str) -> int | None:
    """The month in a text such as 4, April, avr. or 1-Apr."""
    if name := re.search(r"[a-z]{3,}", values.normalise(text)):
        moment = values.parse_moment(f"1 {name[0]} 2000", None)
        return moment.clock.month if moment else None
    number = values.parse_number(text, ".")
    return int(number) if number and number in range(1, 13) else None


def midnight(mapped: MappedTable, year: str, month: str, day: str) -> tuple[str, str]:
    """SQL for the start of the day, and for its cells as written. `year` is a column or a $setting."""
    month_cell, day_cell = (f"c{mapped.places[name]}" for name in (month, day))
    spellings = one_column(
        mapped.connection,
        f"SELECT {month_cell} "
        f"FROM (SELECT {month_cell}, row_number() OVER () AS place FROM {mapped.table.rows}) "
        f"WHERE {month_cell} <> '' GROUP BY 1 ORDER BY min(place) LIMIT {_MAX_MONTH_SPELLINGS}",
    )
    months = {text: number for text in spellings if (number := month_number(text))}
    month_sql = case((f"{month_cell} = {literal(text)}", str(number)) for text, number in months.items())
    if year.startswith("$"):
        first_month = _first_month(list(dict.fromkeys(months.values())))
        year_sql = f"{_chosen_year(mapped, year[1:])} + ({month_sql} < {first_month})::INTEGER"
    else:
        written = _first_number(f"c{mapped.places[year]}")
        year_sql = f"{written} + if({written} < 100, 2000, 0)"
    date = f"try_cast(({year_sql}) || '-' || {month_sql} || '-' || {_first_number(day_cell)} AS TIMESTAMP)"
    return date, f"concat_ws(' ', {day_cell}, {month_cell})"


def _first_number(cell: str) -> str:
    return rf"try_cast(regexp_extract({cell}, '\d+') AS SMALLINT)::INTEGER"


def _chosen_year(mapped: MappedTable, key: str) -> int:
    year = mapped.layout.setting(key)
    if not re.fullmatch(r"(19|20)\d\d", year):
        raise InputError(f"{mapped.layout.config_table}: {key} = {year!r}. Write a year such as 2026.")
    return int(year)


def _first_month(months: list[int]) -> int:
    """The month in which a file starts, given its months in the order of its rows.

    Earlier months belong to the next year, as in a file that runs from November to February.
    """
    if len(months) < 12:
        if not {12, 1} <= set(months):
            return 1
        return max(pairwise(sorted(months)), key=lambda pair: pair[1] - pair[0])[1]
    steps = {(later - earlier) % 12 for earlier, later in pairwise(months)}
    return months[0] if steps == {1} else months[-1] if steps == {11} else 1
