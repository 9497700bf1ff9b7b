"""The week day by day, and among the weeks before it."""

import pandas as pd

from ccstats import WHOLE_CENTRE

from ..blocks import Block, Chart, Column, Section, Series, Table
from ..columns import VERDICT, WEEKDAY
from ..coverage import day_remarks, is_whole
from ..measures import kpi_columns, lead_measure, target_met
from ..units import COUNT, DATE
from ..week import ONE_WEEK, Week


def section(week: Week) -> Section:
    days = week.days.assign(met=target_met(week, week.days), remark=day_remarks(week.days))
    weeks = _weeks(week)
    columns = [*kpi_columns(week), *VERDICT]
    week_columns = [Column("week_label", "Week"), Column("week", "First day", DATE), *columns]
    blocks = [
        *_day_charts(week, days),
        *_week_charts(week, weeks),
        Table("Day by day", days, [WEEKDAY, *columns], sheet="Days", page_rows=7),
        Table("Week by week", weeks.dropna(subset="week_label"), week_columns, sheet="Weeks"),
    ]
    return Section("Trends", blocks)


def _weeks(week: Week) -> pd.DataFrame:
    """A row for every week up to this one, whether or not it has data."""
    sql = "FROM kpi_weekly WHERE queue = ? AND week BETWEEN ? AND ? ORDER BY week"
    rows = week.query(sql, WHOLE_CENTRE, week.first_day - (week.trend_weeks - 1) * ONE_WEEK, week.first_day)
    whole = is_whole(rows)
    rows = rows.assign(
        met=target_met(week, rows),
        remark=whole.map({True: "", False: "incomplete"}),
        whole=rows["offered"].where(whole),
        part=rows["offered"].where(~whole),
    )
    return rows.set_index("week").asfreq("7D").reset_index()


def _day_charts(week: Week, days: pd.DataFrame) -> list[Block]:
    if days["offered"].count() < 2:
        return []
    before = week.days_before[week.days_before["known"]]
    rows = days.assign(name=days["day"].dt.strftime("%a")).join(before.add_prefix("before_"))
    x = Column("name", "Day")
    remarks = [f"{day.name}: {day.remark}" for day in rows.itertuples() if day.remark]
    note = f"{'; '.join(remarks)}." if remarks else ""
    bars = [Series("offered", "This week", "bars"), Series("before_offered", "The week before", "bars")]
    calls = Chart("Calls offered, by day", rows, x, bars, COUNT, note=note, half_width=True)
    if (kpi := lead_measure(week)) is None:
        return [calls]
    lines = [Series(kpi.key, "This week"), Series(f"before_{kpi.key}", "The week before", "dashed")]
    target = week.targets.get(kpi.key)
    return [Chart(f"{kpi.label}, by day", rows, x, lines, kpi.unit, target=target, half_width=True), calls]


def _week_charts(week: Week, weeks: pd.DataFrame) -> list[Block]:
    if weeks["offered"].count() < 3:
        return []
    x = Column("week", "Week", DATE)
    note = "Weeks are shown by their first day."
    if weeks["offered"].hasnans:
        note += " A blank week has no data."
    bars = [Series("whole", "Whole weeks", "bars"), Series("part", "Weeks with days missing", "bars")]
    calls = Chart("Calls offered, by week", weeks, x, bars, COUNT, note=note, half_width=True, stacked=True)
    if (kpi := lead_measure(week)) is None:
        return [calls]
    lines = [Series(kpi.key, "Each week")]
    target = week.targets.get(kpi.key)
    return [Chart(f"{kpi.label}, by week", weeks, x, lines, kpi.unit, target=target, half_width=True), calls]
