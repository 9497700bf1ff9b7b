"""Works out how a file writes dates and numbers, and stops where the file could mean two things."""

import re
import statistics
from collections import Counter
from collections.abc import Iterable
from datetime import date

from ccstats.errors import InputError

from .values import NUMERIC_DATE, UNIT_WORDS, numeric_date, parse_number, shown_decimal_mark

_ORDERS = ("day-first", "month-first", "year-first")
EITHER_MARK = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_PARTS_OF_A_SECOND = {"tenths": r"tenths|decisec|1/10 ?s", "hundredths": r"hundredths|centisec|1/100 ?s"}
IMPLAUSIBLE_MEDIAN_S = 3600

SET_IT = "in the [ingest] table of ccstats.toml"


def date_order(name: str, dates: Iterable[tuple[str, int]], chosen: str | None) -> str | None:
    """The order of a file's numeric dates, given each distinct one and its number of rows."""
    rows = Counter(dict(dates))
    readings = {order: _readings(rows, order) for order in _ORDERS}
    fitting = {order: sum(rows[text] for text in readings[order]) for order in _ORDERS}
    if chosen is not None:
        better = max(_ORDERS[:2], key=fitting.__getitem__)
        if fitting[better] > fitting[chosen] + 0.01 * rows.total():
            example = min(readings[better].keys() - readings[chosen].keys())
            raise InputError(
                f'{name}: date_order is "{chosen}", but the file has {example}. Correct that setting.'
            )
        return chosen
    orders = [order for order in _ORDERS if fitting[order] == max(fitting.values())]
    if not fitting[orders[0]]:
        return None
    if "year-first" in orders:
        orders = _with_shorter_span(orders, readings)
    if all("." in text for text in rows) and "day-first" in orders:
        orders = ["day-first"]  # nobody writes the month first with points
    first, *others = (readings[order] for order in orders)
    doubtful = [text for other in others for text in sorted(first) if other.get(text) != first[text]]
    if doubtful:
        raise InputError(
            f"{name}: dates such as {doubtful[0]} could be {' or '.join(orders)}, and none in the file shows "
            f'which. Set date_order = "{orders[0]}" or "{orders[1]}" {SET_IT}.'
        )
    _refuse_mixed_orders(name, rows, first, readings)
    return orders[0]


def _readings(texts: Iterable[str], order: str) -> dict[str, date]:
    """The date that each text stands for in this order, for those that are valid in it."""
    found = {text: re.fullmatch(NUMERIC_DATE, text) for text in texts}
    days = {text: numeric_date(parts.groups(), order) for text, parts in found.items() if parts}
    return {text: day for text, day in days.items() if day}


def _with_shorter_span(orders: list[str], readings: dict[str, dict[str, date]]) -> list[str]:
    """Decide whether the year comes first, by which order spreads the dates over fewer years.

    26/03/02 and 26/03/03 are two days or two years. The year comes last unless the dates say otherwise.
    """
    years = {order: len({day.year for day in readings[order].values()}) for order in orders}
    others = [order for order in orders if order != "year-first"]
    if others and years[others[0]] <= years["year-first"]:
        usual, other = (max(readings[order].values()) for order in (others[0], "year-first"))
        could_be_recent = years["year-first"] == 1 and usual.year < other.year <= date.today().year
        return orders if could_be_recent else others
    return orders if others and years[others[0]] <= 2 else ["year-first"]


def _refuse_mixed_orders(
    name: str, rows: Counter[str], taken: dict[str, date], readings: dict[str, dict[str, date]]
) -> None:
    strays = sorted((readings["day-first"].keys() | readings["month-first"].keys()) - taken.keys())
    if sum(rows[text] for text in strays) > max(1, 0.01 * rows.total()):
        raise InputError(
            f"{name}: some dates are day-first and some, such as {strays[0]}, are the other way round, "
            "so the rest cannot be told apart. Export the file again with one date_order."
        )


def decimal_mark(name: str, numbers: Iterable[tuple[str, bool]], *, semicolons: bool) -> str | None:
    """The decimal mark of a file, given its numbers with a point or comma, and which are counts."""
    numbers = [(text.strip(), is_count) for text, is_count in numbers]
    votes = Counter(filter(None, (shown_decimal_mark(text) for text, _ in numbers)))
    doubtful = [(text, is_count) for text, is_count in numbers if EITHER_MARK.fullmatch(text)]
    if len(votes) == 1 or not doubtful:
        return next(iter(votes)) if len(votes) == 1 else None
    if not votes:
        grouping = {text[-4] for text, is_count in doubtful if is_count and not text.endswith("000")}
        if len(grouping) == 1:
            return "." if "," in grouping else ","
        if not semicolons and not any("," in text for text, _ in doubtful):
            return "."
    raise InputError(
        f"{name}: {doubtful[0][0]} could have a decimal mark or a thousands mark, and the file does not show "
        f'which. Set decimal_mark = "." or "," {SET_IT}.'
    )


def unit_in_header(header: str) -> str | None:
    """The unit in a header such as wait_ms, Talk (min) or waitSeconds."""
    for unit, pattern in _PARTS_OF_A_SECOND.items():
        if re.search(rf"(?:{pattern})(?!(?:s| of| an?|[ _])*(?:min|h))", header, re.IGNORECASE):
            return unit
    words = re.findall(r"[A-Z]?[a-z]+|[A-Z]+", header)
    last = words[-1].lower() if len(words) > 1 else ""
    if re.search(r"mm:ss", header, re.IGNORECASE) or last in ("m", "h", "d", "day", "hour", "minute"):
        return None
    return UNIT_WORDS.get(last)


def unit_of_numbers(name: str, header: str, cells: list[str], mark: str | None, table: str) -> str:
    """Seconds, unless the numbers are a spreadsheet's fractions of a day. Stops if they are too large."""
    numbers = [number for cell in cells if (number := parse_number(cell, mark)) and 0 < number < 1e9]
    if not numbers:
        return "seconds"
    median = statistics.median(numbers)
    if median < 0.05 and max(numbers) < 1 and any(round(number, 3) != number for number in numbers):
        return "days"
    if len(numbers) >= 3 and median > IMPLAUSIBLE_MEDIAN_S:
        raise InputError(
            f"{name}: {header} is typically {median:,.0f}, which as seconds is {median / 3600:,.1f} hours. "
            f'Set duration_unit = "milliseconds" (or "seconds", if that is right) '
            f"in the {table} table of ccstats.toml."
        )
    return "seconds"
