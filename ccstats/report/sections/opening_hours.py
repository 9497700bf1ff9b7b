"""The calls that came outside opening hours, beside those that came inside."""

import calendar

import pandas as pd

from ..blocks import Column, Section, Table
from ..hours import Hours
from ..measures import headline_keys, measure
from ..units import counted, listed, sentences
from ..week import Week, whole_centre


def section(week: Week) -> Section | None:
    hours = Hours.of(week)
    if hours is None:
        return None
    rows = hours.totals.assign(name=["In opening hours", "Outside opening hours"])
    keys = [key for key in headline_keys(week) if key in rows and rows[key].notna().any()]
    columns = [Column("name", "Calls that came"), *(measure(week, key) for key in keys)]
    table = Table("In and outside opening hours", rows, columns, sheet="Opening hours", page_rows=2)
    action = (
        f"To meet the target on all calls, give the {counted(rows['offered'].iloc[1], 'call')} "
        "outside opening hours a closed message, or open for longer."
    )
    text = sentences(
        _usual_hours(whole_centre(week.estimate("opening_hours"))),
        "A call is outside opening hours if its own team was closed, or the day was.",
        "The report's other figures count all calls.",
    )
    return Section("Opening hours", [text, table], action=action if hours.explain_the_miss(week) else "")


def _usual_hours(stretches: pd.DataFrame) -> str:
    """Such as "The centre is open Mon to Fri 08:00–18:00, as set."."""
    if stretches.empty:
        return ""
    stretches = stretches.sort_values(["weekday", "opens_minute"])
    times = stretches["opens_minute"].map(_clock) + "–" + stretches["closes_minute"].map(_clock)
    by_day = times.groupby(stretches["weekday"]).agg(", ".join)
    is_new = (by_day != by_day.shift()) | (by_day.index.to_series().diff() != 1)
    phrases = []
    for _, run in by_day.groupby(is_new.cumsum()):
        first, last = (calendar.day_abbr[weekday - 1] for weekday in run.index[[0, -1]])
        phrases.append(f"{first}{'' if first == last else f' to {last}'} {run.iloc[0]}")
    source = "as set"
    if (stretches["source"] == "inferred").any():
        source = "judging by its answers; if that is wrong, set opening_hours under [forecast]"
    return f"The centre is open {listed(phrases, limit=7)}, {source}."


def _clock(minute: int) -> str:
    return f"{minute // 60:02}:{minute % 60:02}"
