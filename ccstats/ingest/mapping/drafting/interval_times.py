"""Drafts where an interval's start comes from: one column, or a date and a time in several."""

import re
from collections import Counter
from itertools import pairwise
from typing import Any

from ...source import values
from . import interval_words as words
from .draft import MappingDraft, is_time, take_start
from .profile import Column, Unclaimed

_DAY_S = 86400
_ROWS = 2000
_PER_HOUR = {1: "an hour", 2: "half an hour", 4: "a quarter of an hour", 12: "five minutes"}
_LENGTH = r"length|duration|min|sec|calls|per\b"
_MONTH_IN_A_DAY = re.compile(r"\d\d?[ ./-]*[^\W\d]{3,}\.?|[^\W\d]{3,}[ ./-]*\d\d?")


def take_time(draft: MappingDraft, unclaimed: Unclaimed) -> dict[str, Any] | None:
    """The value of `interval_start`. It has no `column` if the rows are whole days."""
    start, date = take_start(unclaimed)
    if start is None and (date is None or date.shape == "date"):
        start = unclaimed.take(lambda each: is_time(each) and each.is_on_grid, words.END)
    if start is None and date is None:
        date = unclaimed.take(lambda each: each.shape == "date", words.END)
    if start and start.shape == "moment":
        return {"column": start}
    day = {"date": date} if date else _take_date_parts(draft, unclaimed)
    if day is None:
        return None
    return day | ({"column": start} if start else _take_time_of_day(draft, unclaimed, day["date"]))


def start_value(draft: MappingDraft, time: dict[str, Any]) -> Any:
    """The value of `interval_start`, from a `time` whose column may give the ends of the intervals."""
    column = time["column"]
    if not column.is_named(words.END) or column.is_named("start|begin|from") or time.get("unit") == "hours":
        return time if len(time) > 1 else column
    ends = [_seconds_at(column, row) for row in range(min(len(column.cells), _ROWS))]
    steps = Counter(b - a for a, b in pairwise(sorted({each for each in ends if each is not None})))
    step_s = min(steps, key=lambda step: (-steps[step], step), default=0)
    if values.are_ranges(column.filled) or not 0 < step_s <= _DAY_S:
        return time if len(time) > 1 else column
    draft.doubts.append(f"{column.name} is taken as the end of an interval of {step_s / 60:g} minutes.")
    value = time | {"subtract": [{"value": f"{step_s:.0f}"}]}
    midnights = [row for row, end in enumerate(ends) if end == 0]
    if "date" not in time or not midnights:
        return value
    # 00:00 has the date of the day that it ends if it stands next to that day's last interval.
    dates, last = time["date"].cells, _DAY_S - step_s
    if not any(
        ends[near] == last and dates[near] == dates[row]
        for row in midnights
        for near in (row - 1, row + 1)
        if 0 <= near < len(ends)
    ):
        return value
    when = {column: sorted({column.cells[row].strip() for row in midnights})}
    return [time | {"add": [{"value": f"{last:.0f}"}], "when": when}, value]


def _seconds_at(column: Column, row: int) -> float | None:
    if column.shape == "moment":
        return column.instant(row)
    if column.shape != "number":
        return values.parse_clock(column.cells[row])
    packed = column.amount(row)
    return None if packed is None else packed // 100 * 3600 + packed % 100 * 60


def _is_within(column: Column, low: int, high: int) -> bool:
    return column.shape == "number" and all(
        values.parse_number(cell, ".") in range(low, high + 1) for cell in column.counts
    )


def _names_months(column: Column) -> bool:
    first_days = (values.parse_moment(f"1 {cell} 2000", None) for cell in column.counts)
    return column.shape == "text" and all(first_days)


def _names_days(column: Column) -> bool:
    """Whether it holds dates without a year, such as 1-Apr."""
    return bool(column.counts) and all(
        _MONTH_IN_A_DAY.fullmatch(cell) and values.parse_moment(f"{cell} 2000", None)
        for cell in column.counts
    )


def _take_date_parts(draft: MappingDraft, unclaimed: Unclaimed) -> dict[str, Any] | None:
    month = day = unclaimed.take(_names_days, "")
    if day is None:
        month = unclaimed.take(lambda each: _is_within(each, 1, 12) or _names_months(each), words.MONTH)
        day = unclaimed.take(lambda each: _is_within(each, 1, 31), words.DAY)
    if not (month and day):
        return None
    year = unclaimed.take(lambda each: _is_within(each, 0, 2100), words.YEAR)
    if year is None:
        question = "The dates have no year. In which year does the export begin?"
        draft.settings["year"] = {"help": question}
        warning = "Its dates have no year, so the setting `year` gives it. Check that it is this file's."
        draft.top["cautions"] = [{"say": warning}]
    return {"year": year or "$year", "month": month, "date": day}


def _is_packed(column: Column) -> bool:
    """Whether it holds times of day without a colon, such as 930."""
    return (
        _is_within(column, 0, 2359)
        and max(column.amounts) >= 30
        and all(amount % 100 < 60 and amount % 5 == 0 for amount in column.amounts)
    )


def _numbered(draft: MappingDraft, column: Column) -> dict[str, Any]:
    """Intervals that are numbered through the day. Only a whole day's numbers show what they mean."""
    numbers = sorted({values.parse_number(cell, ".") or 0 for cell in column.counts})
    low, high = numbers[0], numbers[-1]
    lengths = {str(per_hour): name for per_hour, name in _PER_HOUR.items() if high <= 24 * per_hour}
    is_whole_day = low <= 1 and (high - low + 1) / 24 in _PER_HOUR
    question = f"How long is each of the intervals that {column.name} numbers?"
    per_hour = draft.ask(
        "intervals_per_hour", question, lengths, next(iter(lengths)) if is_whole_day else None
    )
    value = {"column": column, "unit": "hours", "per": {"value": per_hour}}
    if low == 0:
        return value
    question = f"Which {column.name} starts at midnight?"
    first = draft.ask(
        "first_interval", question, {"0": "number 0", "1": "number 1"}, "1" if is_whole_day else None
    )
    return value | {"subtract": [{"value": first, "unit": "hours", "per": {"value": per_hour}}]}


def _take_time_of_day(draft: MappingDraft, unclaimed: Unclaimed, date: Column) -> dict[str, Any]:
    if packed := unclaimed.take(_is_packed, words.TIME_OF_DAY):
        return {"column": packed, "unit": "HHMM"}
    if hour := unclaimed.take(lambda each: _is_within(each, 0, 24), words.HOUR, "^time$"):
        value: dict[str, Any] = {"column": hour, "unit": "hours"}
        if minute := unclaimed.take(lambda each: _is_within(each, 0, 59), words.MINUTE):
            value["add"] = [{"column": minute, "unit": "minutes"}]
        if hour.is_named("end") or "24" in hour.counts:
            value["subtract"] = [{"value": "3600"}]
            draft.doubts.append(f"{hour.name} is taken as the hour at which an interval ends.")
        return value

    def splits_days(column: Column) -> bool:
        """A period that does not is a fiscal one, or the length of the intervals."""
        pairs = set(zip(date.cells, column.cells, strict=True))
        return _is_within(column, 0, 288) and len(pairs) > len(set(date.cells))

    if number := unclaimed.take(splits_days, words.TIME_OF_DAY, unless=_LENGTH):
        return _numbered(draft, number)

    def is_clock(column: Column) -> bool:
        return column.shape != "number" and all(
            values.parse_clock(cell) is not None for cell in column.counts
        )

    def is_range_of_hours(column: Column) -> bool:
        return all(re.fullmatch(r"\d\d? ?h? ?[-–] ?\d\d? ?h?", cell) for cell in column.counts)

    if clock := unclaimed.take(
        lambda each: bool(each.counts) and is_clock(each), words.TIME_OF_DAY, unless="end"
    ) or unclaimed.take(lambda each: each.shape == "clock" and each.is_on_grid, words.END):
        return {"column": clock}
    if hours := unclaimed.take(lambda each: bool(each.counts) and is_range_of_hours(each), words.TIME_OF_DAY):
        return {"column": hours, "extract": r"(\d+)", "unit": "hours"}
    return {}
