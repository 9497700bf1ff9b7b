"""Drafts where an interval's start comes from: one column, or a date and a time in several."""

import re
from typing import Any

from ...source import values
from . import interval_words as words
from .draft import MappingDraft, take_start
from .profile import Column, Unclaimed

_MONTH_IN_A_DAY = re.compile(r"\d\d?[ ./-]*[^\W\d]{3,}\.?|[^\W\d]{3,}[ ./-]*\d\d?")


def take_time(draft: MappingDraft, unclaimed: Unclaimed) -> dict[str, Any] | None:
    """The value of `interval_start`. It has no `column` if the rows are whole days."""
    start, date = take_start(unclaimed)
    if start and start.shape == "moment":
        return {"column": start}
    day = {"date": date} if date else _take_date_parts(draft, unclaimed)
    if day is None:
        return None
    return day | ({"column": start} if start else _take_time_of_day(draft, unclaimed))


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


def _take_time_of_day(draft: MappingDraft, unclaimed: Unclaimed) -> dict[str, Any]:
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

    def is_clock(column: Column) -> bool:
        return column.shape != "number" and all(
            values.parse_clock(cell) is not None for cell in column.counts
        )

    def is_range_of_hours(column: Column) -> bool:
        return all(re.fullmatch(r"\d\d? ?h? ?[-–] ?\d\d? ?h?", cell) for cell in column.counts)

    if clock := unclaimed.take(
        lambda each: bool(each.counts) and is_clock(each), words.TIME_OF_DAY, unless="end"
    ):
        return {"column": clock}
    if hours := unclaimed.take(lambda each: bool(each.counts) and is_range_of_hours(each), words.TIME_OF_DAY):
        return {"column": hours, "extract": r"(\d+)", "unit": "hours"}
    return {}
