"""The week queue by queue, those that need attention first."""

import numpy as np
import pandas as pd

from ccstats import WHOLE_CENTRE

from ..blocks import Block, Column, Section, Table
from ..measures import Measure, kpi_columns, lead_measure, target_met
from ..units import COUNT, DAY, PERCENT, YES_NO
from ..week import Week

PAGE_ROWS = 15


def section(week: Week) -> Section | None:
    rows = week.query(
        "FROM kpi_weekly WHERE queue <> ? AND week = ? ORDER BY queue", WHOLE_CENTRE, week.first_day
    )
    if len(rows) < 2 or not rows["offered"].any():
        return None
    kpi = lead_measure(week)
    target = week.targets.get(kpi.key) if kpi else None
    is_whole = rows["complete"] & (rows["gap_days"] == 0)
    rows = rows.assign(
        met=target_met(week, rows),
        remark=np.select([~is_whole, rows["offered"] == 0], ["incomplete", "no calls"], ""),
        shortfall=(kpi.shortfall(rows[kpi.key], target) * rows["offered"]).clip(lower=0)
        if kpi and target
        else 0,
    ).sort_values(["shortfall", "offered"], ascending=False, kind="stable")
    queue = Column("queue", "Queue")
    columns = [queue, *kpi_columns(week), Column("met", "On target", YES_NO), Column("remark", "Remark")]
    order = (
        "Queues with the most calls short of the target come first."
        if rows["shortfall"].any()
        else "The busiest come first."
    )
    days = week.query(
        "FROM kpi_daily WHERE queue <> ? AND week = ? ORDER BY queue, day", WHOLE_CENTRE, week.first_day
    )
    day_columns = [
        queue,
        Column("day", "Day", DAY),
        *kpi_columns(week),
        Column("complete", "Complete", YES_NO),
    ]
    blocks: list[Block] = [
        _summary(rows, kpi),
        Table("Queue by queue", rows, columns, sheet="Queues", page_rows=PAGE_ROWS, note=order),
        Table("Each queue, day by day", days, day_columns, sheet="Queues by day", page_rows=0),
    ]
    return Section("Queues", blocks)


def _summary(rows: pd.DataFrame, kpi: Measure | None) -> str:
    met, first = rows["met"].dropna(), rows.iloc[0]
    queue = f"“{first['queue']}”, which had {PERCENT(first['offered'] / rows['offered'].sum())} of all calls"
    if kpi and first["shortfall"] > 0:
        said = f"The largest shortfall was in {queue}: there, {kpi.says(first[kpi.key])}."
    else:
        said = f"The busiest was {queue}."
    if len(met) < 2:
        return said
    if met.all():
        return f"Every queue with calls met the target. {said}"
    how_many = COUNT(met.sum()) if met.any() else "None" if len(met) > 2 else "Neither"
    return f"{how_many} of the {COUNT(len(met))} queues with calls met the target. {said}"
