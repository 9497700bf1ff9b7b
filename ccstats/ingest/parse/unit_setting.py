"""Tells seconds from milliseconds in a format whose unit is chosen anew with each export."""

from collections.abc import Iterator
from dataclasses import replace
from statistics import median

from ..mapping.layout import Layout, NeedsSetting
from ..mapping.schema import Value, names_of
from ..source.conventions import IMPLAUSIBLE_MEDIAN_S
from ..source.values import parse_number

_MIN_NUMBERS = 5  # fewer may all be very short or very long
# A typical number below the first can only be seconds, and one above the second only milliseconds.
_LENGTH_LIMITS = (1000, 10 * 3600)
_WAIT_LIMITS = (200, 2 * 3600)

Rows = list[dict[str, str]]


def with_units(layout: Layout, rows: Rows, decimal_mark: str | None) -> Layout:
    """The layout with the unit that the first rows show. It overrules a setting that they make absurd."""
    for key, setting in layout.mapping.settings.items():
        if setting.unit_shown_by and (unit := _unit(layout, key, rows, decimal_mark)):
            layout = replace(layout, chosen=layout.chosen | {key: unit})
    return layout


def _unit(layout: Layout, key: str, rows: Rows, decimal_mark: str | None) -> str | None:
    durations = {
        value.column: value
        for part in layout.mapping.parts()
        for choices in part.fields.values()
        for value in choices
        if value.column and value.unit == f"${key}"
    }

    def first_with_numbers(columns: list[str]) -> list[float]:
        values = (durations.get(column, Value(column=column)) for column in columns)
        return next(filter(None, (list(_per_call(value, rows, decimal_mark)) for value in values)), [])

    lengths = first_with_numbers(layout.mapping.settings[key].unit_shown_by)
    if not (numbers := lengths or first_with_numbers(list(durations))):
        return None
    typical, are_few = median(numbers), len(numbers) < _MIN_NUMBERS
    low, high = _LENGTH_LIMITS if lengths else _WAIT_LIMITS
    if key in layout.chosen and (are_few or low <= typical <= high):
        return None
    if not lengths and low <= typical < 1000:
        raise NeedsSetting(
            f"Waits of about {typical:.0f} could be seconds or milliseconds. "
            f"Set {key} in the {layout.config_table} table of ccstats.toml.",
            key,
        )
    limit = IMPLAUSIBLE_MEDIAN_S if lengths and not are_few else low
    return "seconds" if typical < limit else "milliseconds"


def _per_call(value: Value, rows: Rows, decimal_mark: str | None) -> Iterator[float]:
    """The column's plain numbers above 0, divided by their calls if they are totals."""
    for row in rows:
        number = parse_number(row.get(value.column or "", ""), decimal_mark)
        counts = (parse_number(row.get(name, ""), decimal_mark) for name in names_of(value.per))
        calls = next(filter(None, counts), None) if value.per else 1
        if number and number > 0 and calls:
            yield number / calls
