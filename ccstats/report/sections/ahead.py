"""The plan for every day ahead, and what has changed in it since the last plan."""

import pandas as pd

from ccstats.sql_scripts import run_script

from ..blocks import Block, Column, Section, Table
from ..columns import WEEKDAY
from ..units import COUNT, DATE, DAY, DECIMAL, MOMENT, PERCENT, counted, span
from ..week import Run, Week, each_team, whole_centre
from . import shifts, staffing, staffing_tables

TITLE = "Every day ahead"

_NOTABLE_CHANGE = 0.05  # a larger change in hours goes to the top of the report
_PAGE_DAYS = 14


def section(week: Week) -> Section | None:
    run = week.own_run("staffing_ahead")
    plan = week.rows_of("staffing_ahead", run).sort_values(["team", "interval_start"])
    rows = whole_centre(plan)
    if run is None or plan["agents"].isna().all():
        return None
    week, changes = staffing.as_planned(week), _changes(week, run)
    days = _days(week, rows, changes)
    changed, is_notable = _what_changed(changes)
    has_more_days = bool((plan["weeks_ahead"] != 1).any())
    if not (has_more_days or changed):
        return None
    before = _before_next_week(week, rows)
    blocks: list[Block] = [before, changed, days]
    if has_more_days:
        ahead = each_team(week.result("shift_plan_ahead")).sort_values(
            ["team", "starts_at", "ends_at", "breaks"]
        )
        blocks += [
            "The workbook's sheets “Staffing ahead” and “Shifts ahead” have every interval and every shift.",
            staffing_tables.by_interval(
                week, plan, "Every day ahead, interval by interval", "Staffing ahead"
            ),
            shifts.every_shift(ahead, "Shifts ahead"),
        ]
    action = " ".join(filter(None, [before, changed if is_notable else ""]))
    return Section(TITLE, blocks, action=action if week.is_latest else "")


def _before_next_week(week: Week, rows: pd.DataFrame) -> str:
    rows = rows[rows["weeks_ahead"] == 0]
    # The last hours of the data's last day are over by the time anyone reads this.
    if rows["agents"].isna().any() or rows["interval_start"].dt.date.nunique() < 2:
        return ""
    first, last = rows["interval_start"].min(), rows["interval_start"].max()
    return (
        f"Before next week, from {MOMENT(first)} to {DAY(last)}, {'plan' if week.is_latest else 'it had'} "
        f"{counted(week.hours(rows['agents']), 'agent hour')}, "
        f"with up to {counted(rows['agents'].max(), 'agent')} at once."
    )


def _changes(week: Week, run: Run) -> pd.DataFrame:
    return run_script(week.connection, "report/plan_changes", run=run.id, week=week.first_day).df().dropna()


def _what_changed(days: pd.DataFrame) -> tuple[str, bool]:
    """The change in words, and whether it is large enough to act on."""
    if days.empty:
        return "", False
    first = days.iloc[0]
    since = f"Since the last plan (from data to {DATE(first['earlier_data_until'])}"
    since += ", with other settings)" if first["settings_changed"] else ")"
    dates = span(first["day"], days["day"].max())
    rise = days["agent_hours"] - days["agent_hours_before"]
    if not rise.any():
        return f"{since}, each day's hours for {dates} are unchanged.", False
    hours, hours_before, calls, calls_before = days[
        ["agent_hours", "agent_hours_before", "calls", "calls_before"]
    ].sum()
    most = rise.abs().idxmax()
    said = (
        f"{since}, the agent hours for {dates} went from {COUNT(hours_before)} to {COUNT(hours)}, "
        f"with {_change(calls, calls_before)} calls forecast. The largest change is on "
        f"{DAY(days['day'][most])}: {DECIMAL(abs(rise[most]))} hours {'more' if rise[most] > 0 else 'fewer'}."
    )
    return said, bool(rise.abs().sum() > _NOTABLE_CHANGE * hours_before)


def _change(now: float, before: float) -> str:
    if not before:
        return COUNT(now)
    share = PERCENT(abs(now / before - 1))
    return "as many" if share == PERCENT(0) else f"{share} {'more' if now > before else 'fewer'}"


def _days(week: Week, rows: pd.DataFrame, changes: pd.DataFrame) -> Table:
    by_day = rows.groupby(rows["interval_start"].dt.tz_localize(None).dt.normalize().rename("day"))
    is_whole = by_day["agents"].count() == by_day.size()
    hours = week.interval_minutes / 60
    days = pd.DataFrame(
        {
            "calls": by_day["calls"].sum(),
            "agent_hours": by_day["agents"].sum().where(is_whole) * hours,
            "rostered_hours": by_day["rostered"].sum().where(is_whole) * hours,
            "peak_agents": by_day["agents"].max().where(is_whole),
        }
    )
    compared = changes.set_index("day")
    days = days.combine_first(compared[["calls", "agent_hours"]])  # a day that has closed since
    days["change"] = compared["agent_hours"] - compared["agent_hours_before"]
    has_shrinkage = bool((days["rostered_hours"] > days["agent_hours"]).any())
    columns = [
        WEEKDAY,
        Column("calls", "Calls forecast", COUNT),
        Column("agent_hours", "Hours on the phones", DECIMAL),
        Column("rostered_hours", "Hours to roster", DECIMAL, on_page=has_shrinkage),
        Column("peak_agents", "Most agents at once", COUNT),
        Column("change", "Hours against the last plan", staffing_tables.SIGNED),
    ]
    note = "The day on which the data ends counts from that time."
    return Table(
        "From the end of the data",
        days.reset_index(),
        columns,
        sheet="Days ahead",
        page_rows=_PAGE_DAYS,
        note=note,
    )
