"""Finds what a report or a spreadsheet has done to a table: the repairs and headings of a draft."""

import re
import statistics
from collections import Counter
from itertools import groupby

from ...source import repairs, values
from ...source.delimited import Row
from ...source.repairs import Repair
from ...source.reshape import as_heading
from . import interval_words as terms
from . import vocabulary as words
from .interval_counts import is_numeric
from .profile import DURATIONS, Column

DOUBTS: dict[Repair, str] = {
    "fill-down": "an empty {} is taken to repeat the one above.",
    "MM.SS": "{} is taken as minutes and seconds, so that 3.45 is 3:45.",
    "MM:SS:00": "{} is taken as minutes and seconds that a spreadsheet has shifted, so that 3:45:00 is 3:45.",
    "afternoon": f"{{}} has no AM or PM, so 1 to {repairs.LAST_AFTERNOON_HOUR} o'clock are taken as PM.",
}
DATE_HEADING, QUEUE_HEADING = "Date in heading", "Queue in heading"

_MIN_FRACTIONS = 20  # by chance, so many are all below .60 once in 27,000 columns
_MIN_SHIFTED = 5
_CALL_LENGTH = f"{words.TALK[0]}|{words.HANDLE}|{terms.HANDLE}|{terms.CALL_LENGTH}"
_DATE = r"\d{1,4}[./-]\d\d?[./-]\d{2,4}|\d\d?[ -][^\W\d]{3,}[ -]\d{4}|[^\W\d]{3,} \d\d?, \d{4}"
_NOT_THE_DAY = (
    r"print|generat|creat|export|run\b|ran\b|as of|week|month|since|erstellt|gedruckt|imprim|impres|gener"
)
_QUEUE_LABEL = rf"(?i)(?:call |acd )?(?:{words.QUEUE[0]})(?:[ /](?:name|skill|group))? ?: ?"
_WEEKDAY = r"(?i)\b(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?\b"


def find_headings(rows: list[Row], header: Row, columns: list[Column]) -> dict[str, str]:
    """Patterns for the lines around a table that give the date or the queue which its columns lack."""
    lines = [
        as_heading(row)
        for row in rows
        if row.line < header.line or (row.cells != header.cells and _is_note(row.cells))
    ]
    headings = {}
    if not any(each.shape in ("date", "moment") or each.is_named(terms.MONTH) for each in columns):
        dated = [line for line in lines if re.search(_DATE, line) and not words.has(line, _NOT_THE_DAY)]
        # Lines of two kinds, such as From and To, or a range of days, leave the rows' day open.
        if len(patterns := set(map(_date_pattern, dated))) == 1 and (pattern := patterns.pop()):
            headings[DATE_HEADING] = pattern
    labels = {found[0] for line in lines if (found := re.match(_QUEUE_LABEL, line))}
    if len(labels) == 1 and not any(map(_names_queues, columns)):
        headings[QUEUE_HEADING] = f"{re.escape(labels.pop())}(.+)"
    return headings


def _names_queues(column: Column) -> bool:
    return column.shape == "text" and not is_numeric(column) and column.is_named("|".join(words.QUEUE))


def _is_note(cells: list[str]) -> bool:
    return sum(map(bool, cells)) <= 2 and not any(cell.strip().isdigit() for cell in cells)


def _date_pattern(line: str) -> str | None:
    """A pattern for this line on any day; None unless it names just one."""
    found = re.findall(_DATE, line)
    dates, is_printed_at = set(found), len(found) == 1 and len(repairs.CLOCK_HOUR.findall(line)) == 1
    if len(dates) > 1 or is_printed_at:
        return None
    first, *others = (
        re.sub(_WEEKDAY, r"\\w+", re.sub(r"\d+", r"\\d+", re.escape(part)))
        for part in line.split(dates.pop())
    )
    return f"{first}({_DATE})" + r"(?:\1)".join(others)


def find_repairs(columns: list[Column]) -> dict[Column, Repair]:
    """The repair that each column needs, if any."""
    has_lost_afternoons = any(map(_has_lost_afternoons, columns))
    is_shifted = any(_is_shifted(each) for each in columns if each.is_named(_CALL_LENGTH))
    has_dots = any(map(_is_minutes_dot_seconds, columns))
    found: dict[Column, Repair] = {}
    for column in columns:
        is_length = column.is_named(f"{DURATIONS}|{terms.MEAN}") and not column.is_named(terms.SHARE)
        if _is_group_label(column, columns):
            found[column] = "fill-down"
        elif column.filled and repairs.RANGE_OF_DATES.fullmatch(column.filled[0]):
            found[column] = "start-of-range"
        elif not is_length and _is_packed_time(column):
            found[column] = "HHMMSS"
        elif has_lost_afternoons and _is_bare_time(column):
            found[column] = "afternoon"
        elif is_length and _has_shifted_cells(column) and (is_shifted or _has_shifted_outliers(column)):
            found[column] = "MM:SS:00"
        elif is_length and has_dots and _could_be_minutes_dot_seconds(column):
            found[column] = "MM.SS"
        elif is_length and column.shape == "number" and _is_minus_one_for_none(column):
            found[column] = "minus-one"
    return found


def _is_group_label(column: Column, columns: list[Column]) -> bool:
    """Whether a date or queue is written only in the first row of its group, as in a pivot table."""
    if not column.cells[0].strip() or 2 * len(column.filled) > len(column.cells):
        return False
    if any(values.is_empty(cell) for cell in column.cells if cell.strip()):
        return False
    is_report = any(each.is_on_grid for each in columns) or any(each.shape == "date" for each in columns)
    has_no_repeats = len(list(groupby(column.filled))) == len(column.filled)
    is_only_date = column.shape == "date" and not any(
        each.shape in ("date", "moment") for each in columns if each is not column
    )
    return has_no_repeats and (is_only_date or (_names_queues(column) and is_report and _has_counts(columns)))


def _has_counts(columns: list[Column]) -> bool:
    return any(each.shape == "number" and each.is_named("|".join(terms.OFFERED[:3])) for each in columns)


def _is_packed_time(column: Column) -> bool:
    """Whether it holds times such as 93005. Seconds or serial numbers would soon pass 59 in some place."""
    return (
        column.is_named(f"{words.LENGTH_OF_TIME}|hour|heure|hora|{words.STARTED}|{words.ENDED}")
        and len(column.counts) >= _MIN_FRACTIONS
        and all(repairs.PACKED_TIME.fullmatch(cell.zfill(6)) for cell in column.counts)
        and max(map(len, column.counts)) > 4
    )


def _is_bare_time(column: Column) -> bool:
    return (column.shape == "moment" or column.is_time_of_day) and repairs.lacks_half_of_day(column.filled)


def _has_lost_afternoons(column: Column) -> bool:
    """Whether 1 o'clock follows noon, and the centre is shut at an hour that parts morning from afternoon."""
    if not _is_bare_time(column):
        return False
    hours = {int(found[0]) for found in map(repairs.CLOCK_HOUR.search, column.counts) if found}
    last = repairs.LAST_AFTERNOON_HOUR
    return {12, 1} <= hours and not {last, last + 1} <= hours


def _has_shifted_cells(column: Column) -> bool:
    return any(map(repairs.THREE_PARTS.fullmatch, column.counts)) and repairs.end_in_zeros(column.filled)


def _is_shifted(column: Column) -> bool:
    """Whether calls would last for whole minutes and for hours, as when 3:45 was taken for 3:45:00."""
    sizes = list(filter(None, column.amounts))
    is_total = column.is_named(terms.SUM) or (sizes and statistics.median(sizes) > 20 * 3600)
    return (
        not is_total
        and _has_shifted_cells(column)
        and len(set(sizes)) >= _MIN_SHIFTED
        and statistics.median(sizes) > 3600
    )


def _has_shifted_outliers(column: Column) -> bool:
    """A spreadsheet saves 3:45 as it was, but 25:10, which is no time of day, as 25:10:00."""
    long = [cell for cell in column.counts if cell.count(":") == 2]
    return len(long) < len(column.counts) and all(int(cell.partition(":")[0]) >= 24 for cell in long)


def _could_be_minutes_dot_seconds(column: Column) -> bool:
    return (
        column.shape == "number"
        and all(map(repairs.MINUTES_DOT_SECONDS.fullmatch, column.counts))
        and any(re.search(r"[.,]\d\d$", cell) for cell in column.counts)
    )


def _is_minutes_dot_seconds(column: Column) -> bool:
    """Whether 3.45 means 3:45, as the header says or as values that skip from 3.59 to 4.00 show."""
    if not _could_be_minutes_dot_seconds(column):
        return False
    by_minute = Counter(int(each) for each in set(column.amounts) if each % 1)
    is_shown = by_minute.total() >= _MIN_FRACTIONS and any(
        min(size, by_minute[minute + 1]) >= 4 for minute, size in by_minute.items()
    )
    return is_shown or bool(re.search(r"(mm?|min)[.,](ss|sec)", column.name.lower()))


def _is_minus_one_for_none(column: Column) -> bool:
    negative = [cell for cell in column.counts if cell.startswith("-")]
    return bool(negative) and all(map(repairs.MINUS_ONE.fullmatch, negative)) and max(column.amounts) > 1
