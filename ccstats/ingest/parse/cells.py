"""SQL that reads one column's cells as a type.

The shapes seen in the sample are read by DuckDB itself. Any other cell falls through to `values`, which is
slower but gives the same answer, so a late change of style costs only time.
"""

import re
from collections import Counter
from collections.abc import Iterable
from datetime import datetime

from duckdb import DuckDBPyConnection

from ccstats.sql_scripts import one_value

from ..source import values
from ..source.values import code_key
from ..sql_text import case, literal
from .non_data_rows import classify_row

Shapes = list[tuple[str, str]]
"""SQL for whether a cell has each shape, and for its value if so."""

_ISO = r"\d{4}-\d\d-\d\d[T ]([01]\d|2[0-3]):\d\d(:\d\d(\.\d{1,6})?)?"
_ISO_ZONED = r"\d{4}-\d\d-\d\d[T ]([01]\d|2[0-3]):\d\d:\d\d(\.\d{1,6})?(Z|[+-](0\d|1[0-3])(:?[0-5]\d)?)"
_EPOCHS = {r"\d{9,10}": 1_000_000, r"\d{12,13}": 1000}
_HMS = r"([01]?\d|2[0-3]):[0-5]\d:[0-5]\d(\.\d{1,6})?"
_TIME_PATTERNS = ("", " %H:%M:%S", " %H:%M", " %I:%M:%S %p", " %I:%M %p")
_DATE_PATTERNS = {"day-first": ("%d/%m/%Y", "%d/%m/%y"), "month-first": ("%m/%d/%Y", "%m/%d/%y")}
_NO_TEXT = ("", "NULL", "null", "\\N", "N/A", "n/a", "#N/A", "None", "NONE", "NaN", "nan", "-")
_REPAIRS = {  # what spreadsheets and data frames do to ids
    r'^="(.*)"$': r"\1",
    r"^'(\+?\d+)$": r"\1",
    r"^(\d+)\.0$": r"\1",
    r"^\d[.,]\d+[eE]\+\d+$": "",
    r"^[\t\x{200b}\x{feff}]+|[\t\x{200b}\x{feff}]+$": "",
}


def _local_clock(text: str, order: str | None, pattern: str | None) -> datetime | None:
    moment = values.parse_moment(text, order, pattern)
    return moment.clock if moment and moment.offset is None else None


def _utc_clock(text: str, order: str | None, pattern: str | None, zone: str) -> datetime | None:
    moment = values.parse_moment(text, order, pattern, zone)
    if moment is None or moment.offset is None or not 1 < moment.clock.year < 9999:
        return None
    return moment.clock - moment.offset


def register_functions(connection: DuckDBPyConnection) -> None:
    """Let the connection's SQL call the Python parsers, as ccstats_NAME. A second call does nothing."""
    if one_value(connection, "SELECT getvariable('ccstats_functions')"):
        return
    text = "VARCHAR"
    for name, function, arguments, result in (
        ("local_clock", _local_clock, 3, "TIMESTAMP"),
        ("utc_clock", _utc_clock, 4, "TIMESTAMP"),
        (
            "duration",
            lambda cell, unit, mark, mode: values.parse_duration(cell, unit, mark, mode),
            4,
            "DOUBLE",
        ),
        ("number", values.parse_number, 2, "DOUBLE"),
        ("time_of_day", lambda cell: values.parse_clock(cell), 1, "DOUBLE"),
        ("code_key", code_key, 1, text),
        ("classify_row", classify_row, 3, text),
    ):
        connection.create_function(
            f"ccstats_{name}", function, [text] * arguments, result, null_handling="special"
        )  # type: ignore[call-overload]
    connection.execute("SET VARIABLE ccstats_functions = true")


def equals_any(sql: str, words: Iterable[str]) -> str:
    """SQL for whether a value is one of the words."""
    # DuckDB turns a long IN into a join, which may reorder rows and so lose their lines.
    return "(" + (" OR ".join(f"{sql} = {literal(word)}" for word in words) or "false") + ")"


def is_empty(cell: str) -> str:
    """SQL for whether a cell is blank or holds a word for nothing."""
    words = literal("|" + "|".join(("", *values.EMPTY_WORDS)) + "|")
    return f"({cell} IS NULL OR contains({words}, '|' || lower(trim(replace({cell}, chr(9), ''))) || '|'))"


def quoted_for_reject(cell: str) -> str:
    """A cell as a reject's reason quotes it: short, and without what may be a stray telephone number."""
    number = literal(r"\+\d[\d ().-]{6,}|\d{7,}|\(?\d{3}[ ).-]+\d{3,4}[ .-]\d{4}")
    return f"""'"' || left(regexp_replace(coalesce({cell}, ''), {number}, '…', 'g'), 60) || '"'"""


def _matches(cell: str, shape: str) -> str:
    return f"regexp_full_match({cell}, {literal(shape)})"


def _seen(sample: list[str], shape: str) -> bool:
    return any(map(re.compile(shape).fullmatch, sample))


def _with_fallback(cell: str, quick: list[str], slow: str) -> str:
    """SQL for the first `quick` reading that works, or else the `slow` one unless the cell is empty."""
    last = case([(f"{cell} IS NULL", "NULL"), (is_empty(cell), "NULL")], slow)
    return f"coalesce({', '.join([*quick, last])})"


def text(cell: str, sample: list[str]) -> str:
    """SQL for a cell's text, trimmed, and rid of the spreadsheet damage that the sample shows."""
    sql = trimmed = f"trim({cell})"
    joined = "\n".join(entry.strip(" ") for entry in sample)
    for damage, repair in _REPAIRS.items():
        if re.search(re.sub(r"\\x\{(\w+)\}", r"\\u\1", damage), joined, re.MULTILINE):
            sql = f"regexp_replace({sql}, {literal(damage)}, {literal(repair)}, 'g')"
    branches = [(f"strlen({cell}) <> length({cell})", f"replace(nfc_normalize({sql}), chr(160), ' ')")]
    if sql == trimmed:  # trim copies every cell, and few need it
        return case([*branches, (f"prefix({cell}, ' ') OR suffix({cell}, ' ')", trimmed)], cell)
    return case(branches, sql)


def unless_blank(sql: str, words: Iterable[str] = ()) -> str:
    """SQL for a text, or NULL if it is a word for nothing or one of `words`."""
    is_short = f"strlen({sql}) <= {max(map(len, _NO_TEXT))}"  # spares most cells the comparisons
    blank = [(f"{is_short} AND {equals_any(sql, _NO_TEXT)}", "NULL")]
    if words := [word.strip().lower() for word in words]:
        blank.append((equals_any(f"lower({sql})", words), "NULL"))
    return case(blank, sql)


def code(cell: str, sample: list[str]) -> str:
    """`code_key` in SQL. An empty cell is ''."""
    usual = [
        (f"{cell} = {literal(word)}", literal(code_key(word))) for word, _ in Counter(sample).most_common(8)
    ]
    branches = [
        (f"{cell} IS NULL", "''"),
        *usual,
        (f"strlen({cell}) <> length({cell})", f"ccstats_code_key({cell})"),
        (f"regexp_matches({cell}, '[A-Za-z]')", f"regexp_replace(lower({cell}), '[^a-z0-9]', '', 'g')"),
    ]
    return case(branches, rf"regexp_replace(trim({cell}), '\.0+$', '')")


def _plain_number(cell: str, mark: str | None) -> str:
    if mark == ",":
        cell = case([(f"NOT contains({cell}, '.')", f"replace({cell}, ',', '.')")])
    return f"nullif(try_cast({cell} AS DOUBLE), 'nan'::DOUBLE)"


def number(cell: str, mark: str | None) -> str:
    """SQL for a cell's number, given the decimal mark."""
    return _with_fallback(cell, [_plain_number(cell, mark)], f"ccstats_number({cell}, {literal(mark)})")


def duration(cell: str, sample: list[str], unit: str, mark: str | None, two_part: str) -> str:
    """SQL for a cell's seconds. A plain number is in `unit`, and 03:20 is read as `two_part` says."""
    quick = []
    if unit == "seconds":
        quick.append(_plain_number(cell, mark))
    elif unit != "days":
        quick.append(f"round({_plain_number(cell, mark)} * {values.UNIT_SECONDS[unit]}, 6)")
    if _seen(sample, _HMS):
        quick.insert(0, _hms_seconds(cell))
    if two_part == "MM:SS" and _seen(sample, r"\d\d?:\d\d"):
        quick.insert(0, _hms_seconds(f"('0:' || lpad({cell}, greatest(5, strlen({cell}))::INTEGER, '0'))"))
    arguments = ", ".join(map(literal, (unit, mark, two_part)))
    return _with_fallback(cell, quick, f"ccstats_duration({cell}, {arguments})")


def _hms_seconds(cell: str) -> str:
    return case([(_matches(cell, _HMS), f"epoch(try_cast({cell} AS TIME))")])


def time_of_day(cell: str) -> str:
    """SQL for a cell's seconds since midnight."""
    return _with_fallback(cell, [_hms_seconds(cell)], f"ccstats_time_of_day({cell})")


def packed_time_of_day(cell: str) -> str:
    """SQL for the seconds since midnight of a cell that may have no colon, such as 930 for 09:30."""
    digits = f"try_cast({cell} AS DOUBLE)::INTEGER"
    branches = [
        (
            _matches(cell, r" *(([01]?\d|2[0-3])?[0-5])?\d(\.0+)? *"),
            f"{digits} // 100 * 3600 + {digits} % 100 * 60",
        )
    ]
    return case(branches, time_of_day(cell))


def share_number(cell: str) -> str:
    """SQL for the number in a share such as 85,5 %. No share is large enough for a thousands mark."""
    bare = f"regexp_replace({cell}, '[%\\s\\x{{a0}}\\x{{202f}}]', '', 'g')"
    return _plain_number(f"replace({bare}, ',', '.')", ".")


def zoned_shapes(cell: str, sample: list[str], pattern: str | None) -> Shapes:
    """The shapes with an offset, or of an epoch, that the sample has."""
    shapes = {_ISO_ZONED: f"try_cast({cell} AS TIMESTAMPTZ)"}
    for shape, scale in _EPOCHS.items():
        shapes[shape] = f"make_timestamptz(try_cast({cell} AS BIGINT) * {scale})"
    return [
        (_matches(cell, shape), sql) for shape, sql in shapes.items() if not pattern and _seen(sample, shape)
    ]


def local_clock(cell: str, sample: list[str], zoned: Shapes, order: str | None, pattern: str | None) -> str:
    """The time in a cell that has no offset."""
    quick = [f"try_strptime({cell}, {literal(found)})" for found in _patterns(sample, order, pattern)]
    if not pattern and _seen(sample, _ISO):
        # The cast would overlook an offset or a PM, so the shape is checked first. LIKE is quickest.
        shapes = (f"{cell} LIKE '____-__-_____:__:__'", _matches(cell, _ISO))
        quick.insert(0, case((shape, f"try_cast({cell} AS TIMESTAMP)") for shape in shapes))
    slow = _with_fallback(cell, quick, f"ccstats_local_clock({cell}, {literal(order)}, {literal(pattern)})")
    return case([(shape, "NULL") for shape, _ in zoned], slow)


def instant(cell: str, clock: str, zoned: Shapes, order: str | None, pattern: str | None, zone: str) -> str:
    """The time in a cell that has an offset or is an epoch, given the cell's `local_clock`."""
    arguments = ", ".join(map(literal, (order, pattern, zone)))
    slow = f"make_timestamptz(epoch_us(ccstats_utc_clock({cell}, {arguments})))"
    return case([(f"{clock} IS NOT NULL", "NULL"), *zoned], _with_fallback(cell, [], slow))


def _patterns(sample: list[str], order: str | None, pattern: str | None) -> list[str]:
    """The strptime pattern that reads the first cell as `values` does."""
    if pattern:
        return [pattern] if re.fullmatch(r"([^%]|%[YymdHIMSpbB])*", pattern) else []
    first = next(filter(None, sample), "")
    if re.fullmatch(_ISO, first) or (expected := _local_clock(first, order, None)) is None:
        return []
    dates = [
        day.replace("/", mark) for day in ("%Y/%m/%d", *_DATE_PATTERNS.get(order or "", ())) for mark in "/.-"
    ]
    candidates = (day + time for day in dates for time in _TIME_PATTERNS)
    return [candidate for candidate in candidates if _local_clock(first, None, candidate) == expected][:1]
