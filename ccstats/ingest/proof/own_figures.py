"""Compares a reading with the totals and percentages that the export itself gives."""

import re
from collections.abc import Iterator

from duckdb import DuckDBPyConnection

from ccstats.notes import Note
from ccstats.sql_scripts import one_column, one_value

from ..mapping.drafting.interval_counts import is_named_service_level, wait_in
from ..mapping.drafting.interval_words import SHARE
from ..mapping.drafting.profile import Column
from ..mapping.drafting.vocabulary import YES
from ..parse.mapped_table import MappedTable
from ..source import values
from .columns import unused_columns
from .totals import measured

MIN_CASES = 5  # fewer odd rows than this may be accidents
_ROWS = 1000
_MAX_TOTAL_GAP = 0.02
_MAX_PERCENTAGE_GAP = 0.05  # reports differ in whether they count short abandons
_NUMBER = r"(\d{1,3}(?:[,. ]\d{3})+|\d+)"
_COUNT_OF_CALLS = (
    rf"^\(?{_NUMBER} (?:calls|records|rows)(?: affected| found)?\)?$|"
    rf"^(?:grand )?total (?:number of )?(?:calls|records|rows) ?[:=]? ?{_NUMBER}$"
)


def own_figures(connection: DuckDBPyConnection, mapped: MappedTable) -> Iterator[Note]:
    """A Note for each figure of the export's own that the staged calls or intervals contradict."""
    mapping = mapped.layout.mapping
    if mapping.kind == "calls":
        if not mapping.reader:
            yield from _own_count(connection, mapped)
            yield from _own_marks(connection, mapped)
        return
    yield from _own_totals(connection)
    if not (mapping.series or mapping.sum_rows):
        yield from _own_percentages(connection, mapped)
        yield from _own_service_level(connection, mapped)


def _own_totals(connection: DuckDBPyConnection) -> Iterator[Note]:
    """A report may have a grand total, subtotals by queue or day, averages, or several of these."""
    facts = measured(connection, "own_totals")
    sums = [total for total in facts["totals"] or [] if total > (facts["largest"] or 0)]
    if not sums or not facts["loaded"]:
        return
    stated = [max(sums), *(sum(each) / levels for each in (sums, facts["totals"]) for levels in (1, 2, 3))]
    yield from _unless_near(stated, [facts["loaded"], facts["listed"]])


def _own_count(connection: DuckDBPyConnection, mapped: MappedTable) -> Iterator[Note]:
    """A list of calls may end in a line such as "Total calls: 412", which shows if it was cut short."""
    facts = measured(connection, "own_count")
    if not (facts["notes"] and facts["loaded"]):
        return
    cells = ", ".join(f"c{place}" for place in range(min(2, len(mapped.table.header))))
    found = f"regexp_extract(lower(trim(concat_ws(' ', {cells}))), $pattern, ['before', 'after'])"
    rows = connection.execute(
        f"SELECT regexp_replace(n.before || n.after, '[,. ]', '', 'g') AS size "
        f"FROM (SELECT {found} AS n FROM {mapped.table.rows}) WHERE size <> ''",
        {"pattern": _COUNT_OF_CALLS},
    ).fetchall()
    if sizes := [int(size) for (size,) in rows]:
        stated = [max(sizes), *(sum(sizes) / levels for levels in (1, 2, 3))]
        ids = one_value(connection, "SELECT count(DISTINCT call_id) FROM staged")
        yield from _unless_near(stated, [facts["loaded"], facts["listed"], ids or facts["listed"]])


def _unless_near(stated: list[float], ours: list[float]) -> Iterator[Note]:
    """The first of each list is the one to name; the others are what a report may also mean."""
    if not any(abs(total / each - 1) <= _MAX_TOTAL_GAP for total in stated for each in ours):
        text = f"The file's own total is {stated[0]:,.0f} calls, but its rows add up to {ours[0]:,.0f}."
        yield Note("own_totals", text)


def _first_cells(connection: DuckDBPyConnection, mapped: MappedTable, place: int) -> list[str]:
    cells = one_column(connection, f"SELECT c{place} FROM {mapped.table.rows} LIMIT {_ROWS}")
    return [(cell or "").strip("% ") for cell in cells]


def _service_levels(mapped: MappedTable) -> Iterator[tuple[int, str, int | None]]:
    """The place, name and any threshold of each unused column that tells of answers in time."""
    for place, name in unused_columns(mapped, listed_too=True).items():
        column = Column(name, mapped.sample(place))
        if is_named_service_level(column):
            yield place, name, wait_in(name)


def _own_marks(connection: DuckDBPyConnection, mapped: MappedTable) -> Iterator[Note]:
    """Compare a flag such as "Answered within 20s" with the waits of the answered calls."""
    if mapped.layout.mapping.legs:
        return
    for place, name, tau_s in _service_levels(mapped):
        if not (tau_s and Column(name, mapped.sample(place)).is_flag):
            continue
        cells = _first_cells(connection, mapped, place)
        waits = connection.execute(
            f"SELECT row_no, wait_s FROM staged WHERE row_no < {len(cells)} AND status IS NULL "
            f"AND outcome = 'answered' AND abs(wait_s - {tau_s}) > 1"
        ).fetchall()
        differing = sum((values.code_key(cells[row]) in YES) != (wait_s < tau_s) for row, wait_s in waits)
        if differing >= max(MIN_CASES, _MAX_PERCENTAGE_GAP * len(waits)):
            text = f"{name} contradicts the wait as read in {differing:,} of {len(waits):,} answered calls."
            yield Note("own_percentages", text)


def _own_service_level(connection: DuckDBPyConnection, mapped: MappedTable) -> Iterator[Note]:
    """Compare an unused percentage in time with our count, allowing for each way of defining it."""
    for place, name, tau_s in _service_levels(mapped):
        if not Column(name, []).is_named(SHARE):
            continue
        cells = _first_cells(connection, mapped, place)
        shares = [values.parse_number(cell, mapped.decimal_mark) for cell in cells]
        band = (
            f"list_position(band_waits, {tau_s})"
            if tau_s
            else "if(is_threshold_assumed, len(band_waits), NULL)"
        )
        ours = connection.execute(
            f"SELECT row_no, band_counts[{band}] AS in_time, coalesce(answered, calls), calls FROM staged "
            f"WHERE row_no < {len(cells)} AND status IS NULL AND calls > 0 AND in_time IS NOT NULL"
        ).fetchall()
        rows = [(shares[row] * each[-1], *each) for row, *each in ours if shares[row] is not None]
        if len(rows) < MIN_CASES:
            continue
        weighted, in_time, answered, calls = map(sum, zip(*rows, strict=True))
        theirs = weighted / calls / (100 if weighted > 1.5 * calls else 1)
        # At the most generous, every call that was not answered counts as in time.
        least, most = in_time / calls, (in_time + calls - answered) / calls
        if not least - _MAX_PERCENTAGE_GAP <= theirs <= most + _MAX_PERCENTAGE_GAP:
            yield Note(
                "own_percentages", f"{name} comes to {theirs:.1%}, but as read {least:.1%} were in time."
            )


def _own_percentages(connection: DuckDBPyConnection, mapped: MappedTable) -> Iterator[Note]:
    """Compare a column such as "Abandon %" with our counts, row by row."""
    for place, name in unused_columns(mapped, listed_too=True).items():
        words = re.sub(r"%|percent(age)?|pct|rate|ratio", "%", values.word_key(name))
        found = re.fullmatch(
            r"%?(?:of)?(?:calls?)?(aban|answer)(?:don|doned|donment|ed)?(?:calls?)?%*", words
        )
        if not found or "%" not in words:
            continue
        field = "abandoned" if found[1] == "aban" else "answered"
        cells = _first_cells(connection, mapped, place)
        ours = connection.execute(
            f"SELECT row_no, {field}, calls FROM staged "
            f"WHERE row_no < {len(cells)} AND status IS NULL AND calls > 0 AND {field} IS NOT NULL"
        ).fetchall()
        shares = [values.parse_number(cell, mapped.decimal_mark) for cell in cells]
        rows = [(shares[row] * calls, count, calls) for row, count, calls in ours if shares[row] is not None]
        if len(rows) < MIN_CASES:
            continue
        theirs, count, calls = map(sum, zip(*rows, strict=True))
        nearest = min(theirs, theirs / 100, key=lambda each: abs(each - count))
        if abs(nearest - count) > _MAX_PERCENTAGE_GAP * calls:
            yield Note(
                "own_percentages",
                f"{name} comes to {nearest / calls:.1%}, but as read {count / calls:.1%} were {field}.",
            )
