"""One table being read with one mapping: where its columns are, and the style in which they are written."""

import re

from duckdb import DuckDBPyConnection

from ccstats.errors import InputError
from ccstats.sql_scripts import one_column, one_value

from ..mapping.headers import find_columns
from ..mapping.layout import Layout
from ..mapping.schema import Choices
from ..source import conventions, values
from ..source.table import Table
from ..sql_text import literal
from .cells import share_number
from .unit_setting import with_units

_NUMERIC = ("duration", "total", "count", "number", "integer")


class MappedTable:
    """A table together with the layout that it is read with.

    Attributes:
        name: The export's name, for messages.
        table: Its rows.
        layout: The layout.
        places: The index of each of the mapping's columns that the table has.
        date_order: As set, or as `detect_style` found it.
        decimal_mark: Likewise.
        has_queues: False once it is known that calls or intervals do not name their queue.
    """

    def __init__(self, connection: DuckDBPyConnection, name: str, table: Table, layout: Layout) -> None:
        self.connection, self.name, self.table, self.layout = connection, name, table, layout
        self.places = {
            wanted: self._single_place(wanted, places)
            for wanted, places in find_columns(layout.mapping, table.header).items()
        }
        self.date_order: str | None = layout.resolved_style.date_order
        self.decimal_mark: str | None = layout.resolved_style.decimal_mark
        self.has_queues = True

    def _single_place(self, wanted: str, places: list[int]) -> int:
        """The first of the columns that share a name. Stops if they hold different values."""
        if any(self.sample(place) != self.sample(places[0]) for place in places[1:]):
            raise InputError(
                f"{self.name}: columns {places[0] + 1} and {places[1] + 1} are both called {wanted}. "
                "Rename one."
            )
        return places[0]

    def sample(self, place: int) -> list[str]:
        """The cells of a column's first rows that are not blank."""
        return [row[place] for row in self.table.sample if place < len(row) and row[place]]

    def detect_style(self) -> None:
        """Work out the date order, decimal mark and unit. The whole file is searched only when in doubt."""
        kinds: dict[int, str] = {}
        for part in self.layout.mapping.parts():
            for name, choices in part.fields.items():
                self._collect_kinds(choices, self.layout.mapping.field_types[name], kinds)
        self._detect_date_order([place for place, kind in kinds.items() if kind == "time"])
        if self.decimal_mark is None:
            self._detect_decimal_mark({place: kind for place, kind in kinds.items() if kind in _NUMERIC})
        if any(setting.unit_shown_by for setting in self.layout.mapping.settings.values()):
            rows = [
                {name: row[place] or "" for name, place in self.places.items() if place < len(row)}
                for row in self.table.sample
            ]
            self.layout = with_units(self.layout, rows, self.decimal_mark)

    def _collect_kinds(self, choices: Choices, kind: str, kinds: dict[int, str]) -> None:
        for value in choices:
            name = value.date or value.column
            if name in self.places and not (value.format or value.month):
                kinds.setdefault(self.places[name], kind)
            self._collect_kinds(value.from_ + value.to, "time", kinds)
            for term in (*value.add, *value.subtract):
                self._collect_kinds(term, "duration" if kind == "time" else kind, kinds)

    def _detect_date_order(self, places: list[int]) -> None:
        shape = rf"^\W*(?:[A-Za-z]+,? )?({values.NUMERIC_DATE})(?:[^\d./-]|$)"
        places = [place for place in places if any(map(re.compile(shape).match, self.sample(place)))]
        if places:
            dates = ", ".join(f"regexp_extract(c{place}, {literal(shape)}, 1)" for place in places)
            query = f"SELECT day, count(*) FROM (SELECT unnest([{dates}]) AS day FROM {self.table.rows})"
            counts = self.connection.execute(f"{query} WHERE day <> '' GROUP BY day").fetchall()
            self.date_order = conventions.date_order(self.name, counts, self.date_order)

    def _detect_decimal_mark(self, kinds: dict[int, str]) -> None:
        def is_doubtful(place: int) -> bool:
            cells = self.sample(place)
            return any("," in cell or (kinds[place] == "count" and "." in cell) for cell in cells)

        if not kinds or not (self.table.semicolons or any(map(is_doubtful, kinds))):
            return
        cells = ", ".join(f"(c{place}, {kind == 'count'})" for place, kind in kinds.items())
        numbers = one_column(
            self.connection,
            f"SELECT DISTINCT cell FROM (SELECT unnest([{cells}]) AS cell FROM {self.table.rows}) "
            r"WHERE regexp_full_match(cell[1], '\s*[\d.,]*[.,]\d+\s*') ORDER BY hash(cell) LIMIT 20000",
        )
        self.decimal_mark = conventions.decimal_mark(
            self.name, sorted(numbers), semicolons=self.table.semicolons
        )

    def unit(self, place: int, *, is_total: bool) -> str:
        """The unit of a duration column for which the mapping's field names none."""
        layout, header = self.layout, self.table.header[place]
        if own := layout.style.duration_unit or layout.mapping.duration_unit:
            return own
        named, usual = conventions.unit_in_header(header), layout.fallback.duration_unit
        if named == "seconds" and usual not in (None, named):
            raise InputError(
                f"{self.name}: {header} says seconds, but duration_unit says {usual}. "
                f"Set duration_unit for this format, in the {layout.config_table} table."
            )
        if unit := usual if named in (None, "seconds") else named:
            return unit
        if is_total:
            return "seconds"
        return conventions.unit_of_numbers(
            self.name, header, self.sample(place), self.decimal_mark, layout.config_table
        )

    def share_unit(self, place: int) -> str:
        """Whether a column's shares are each a `fraction` or in `percent`."""
        number = share_number(f"c{place}")
        query = f"SELECT median({number}) > 1.5 FROM {self.table.rows} WHERE {number} > 0"
        return "percent" if one_value(self.connection, query) else "fraction"

    def offsets(self) -> list[values.Moment]:
        """For each day and offset in the column of the rows' time, one such time."""
        mapping = self.layout.mapping
        choices = mapping.parts()[0].fields[mapping.time_field]
        cells = [f"c{self.places[choice.column]}" for choice in choices if choice.column in self.places]
        if not cells:
            return []
        offset = rf"regexp_extract({cells[0]}, '[+-]\d\d:?\d*$')"
        query = (
            f"SELECT min({cells[0]}) FROM {self.table.rows} GROUP BY left({cells[0]}, 10), {offset} "
            f"HAVING {offset} <> ''"
        )
        moments = (values.parse_moment(text, self.date_order) for text in one_column(self.connection, query))
        return [moment for moment in moments if moment and moment.offset is not None]

    def holds_clocks(self, place: int) -> bool:
        """Whether a column holds times of day without dates."""
        cells = [cell for cell in self.sample(place)[:50] if not values.is_empty(cell)]
        return sum(values.parse_clock(cell) is not None for cell in cells) > len(cells) / 2

    def holds_dates(self, place: int) -> bool:
        """Whether a column holds dates, with or without times."""
        return any(
            values.parse_moment(cell, self.date_order) for cell in self.sample(place)[:20] if len(cell) > 9
        )
