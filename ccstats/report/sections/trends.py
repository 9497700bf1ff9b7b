"""The week day by day, and among the weeks before it."""

import pandas as pd

from ccstats import WHOLE_CENTRE

from ..blocks import Block, Chart, Column, Section, Series, Table
from ..coverage import day_remarks
from ..measures import kpi_columns, lead_measure, target_met
from ..units import COUNT, DATE, DAY, TEXT, YES_NO
from ..week import ONE_WEEK, Week


def section(week: Week) -> Section:
    days = week.days.assign(met=target_met(week, week.days), remark=day_remarks(week.days))
    weeks = _weeks(week)
    verdict = [Column("met", "On target", YES_NO), Column("remark", "Remark")]
    blocks = [
        *_day_charts(week, days),
        *_week_charts(week, weeks),
        Table("Day by day", days, [Column("day", "Day", DAY), *kpi_columns(week), *verdict], sheet="Days"),
        Table(
            "Week by week",
            weeks.dropna(subset="week_label"),
            [Column("week_label", "Week"), Column("week", "First day", DATE), *kpi_columns(week), *verdict],
            sheet="Weeks",
            page_rows=0,
        ),
    ]
    return Section("Trends", blocks)


def _weeks(week: Week) -> pd.DataFrame:
    """A row for every week up to this one, whether or not it has data."""
    sql = "FROM kpi_weekly WHERE queue = ? AND week BETWEEN ? AND ? ORDER BY week"
    rows = week.query(sql, WHOLE_CENTRE, week.first_day - (week.trend_weeks - 1) * ONE_WEEK, week.first_day)
    is_whole = rows["complete"] & (rows["gap_days"] == 0)
    rows = rows.assign(
        met=target_met(week, rows),
        remark=is_whole.map({True: "", False: "incomplete"}),
        whole=rows["offered"].where(is_whole),
        part=rows["offered"].where(~is_whole),
    )
    return rows.set_index("week").asfreq("7D").reset_index()


def _day_charts(week: Week, days: pd.DataFrame) -> list[Block]:
    kpi, before = lead_measure(week), week.days_before
    if days["offered"].count() < 2:
        return []
    rows = days.assign(name=[f"{day:%a}" for day in days["day"]])
    x = Column("name", "Day", TEXT)
    odd = "; ".join(
        f"{name}: {remark}" for name, remark in zip(rows["name"], rows["remark"], strict=True) if remark
    )
    note = odd and f"{odd}."
    calls = Chart(
        "Calls offered, by day",
        rows.assign(before=before["offered"].where(before["known"])),
        x,
        [Series("offered", "This week", "bars"), Series("before", "The week before", "bars")],
        COUNT,
        note=note,
        half_width=True,
    )
    if kpi is None:
        return [calls]
    service = Chart(
        f"{kpi.label}, by day",
        rows.assign(before=before[kpi.key].where(before["known"])),
        x,
        [Series(kpi.key, "This week"), Series("before", "The week before", "dashed")],
        kpi.unit,
        target=week.targets.get(kpi.key),
        half_width=True,
    )
    return [service, calls]


def _week_charts(week: Week, weeks: pd.DataFrame) -> list[Block]:
    if weeks["offered"].count() < 3:
        return []
    kpi, x = lead_measure(week), Column("week", "Week", DATE)
    note = "Weeks are shown by their first day." + (
        " A blank week has no data." if weeks["offered"].hasnans else ""
    )
    volume = [Series("whole", "Whole weeks", "bars"), Series("part", "Weeks with days missing", "bars")]
    calls = Chart("Calls offered, by week", weeks, x, volume, COUNT, note=note, half_width=True, stacked=True)
    if kpi is None:
        return [calls]
    lines = [Series(kpi.key, "Each week")]
    target = week.targets.get(kpi.key)
    return [Chart(f"{kpi.label}, by week", weeks, x, lines, kpi.unit, target=target, half_width=True), calls]
