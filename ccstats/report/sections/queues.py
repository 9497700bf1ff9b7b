"""The week queue by queue, those that need attention first."""

import numpy as np
import pandas as pd

from ccstats import WHOLE_CENTRE

from ..blocks import Block, Column, Section, Table
from ..columns import QUEUE, VERDICT, WEEKDAY
from ..coverage import is_whole
from ..measures import Measure, kpi_columns, lead_measure, target_met
from ..units import COUNT, PERCENT, YES_NO
from ..week import Week
from .own_targets import own_measure

QUEUES_ON_PAGE = 15


def section(week: Week) -> Section | None:
    where = "WHERE queue <> ? AND week = ?"
    rows = week.query(f"FROM kpi_weekly {where} ORDER BY queue", WHOLE_CENTRE, week.first_day)
    if len(rows) < 2 or not rows["offered"].any():
        return None
    days = week.query(f"FROM kpi_daily {where} ORDER BY queue, day", WHOLE_CENTRE, week.first_day)
    rows["met"] = target_met(week, rows)
    own = week.queue_kpis.query("period == 'week'").groupby("queue")["met"].all(skipna=False)
    has_own = rows["queue"].isin(own.index)
    rows["met"] = rows["met"].mask(has_own, rows["queue"].map(own).astype("boolean"))
    remarks = {"incomplete": ~is_whole(rows), "no calls": rows["offered"] == 0, "by its own target": has_own}
    rows["remark"] = np.select(list(remarks.values()), list(remarks), "")
    rows["shortfall"], rows["result"] = 0.0, ""
    if (kpi := lead_measure(week)) and (target := week.targets.get(kpi.key)):
        rows["shortfall"] = (kpi.shortfall(rows[kpi.key], target) * rows["offered"]).clip(lower=0)
        rows["result"] = rows[kpi.key].map(kpi.says)
        rows.loc[has_own, "shortfall"] = 0
        for _, miss in _own_misses(week, kpi).iterrows():
            rows.loc[rows["queue"] == miss["queue"], ["shortfall", "result"]] = (
                miss["shortfall"],
                miss["result"],
            )
    rows = rows.sort_values(["shortfall", "offered"], ascending=False, kind="stable")
    first = "Queues with the most calls short of the target" if rows["shortfall"].any() else "The busiest"
    note = f"{first} come first."
    columns = [QUEUE, *kpi_columns(week), *VERDICT]
    day_columns = [QUEUE, WEEKDAY, *kpi_columns(week), Column("complete", "Complete", YES_NO)]
    blocks: list[Block] = [
        _summary(rows),
        Table("Queue by queue", rows, columns, sheet="Queues", page_rows=QUEUES_ON_PAGE, note=note),
        Table("Each queue, day by day", days, day_columns, sheet="Queues by day"),
    ]
    return Section("Queues", blocks)


def _own_misses(week: Week, lead: Measure) -> pd.DataFrame:
    """The queues' misses of their own targets, least first. Seconds and shares of calls do not compare."""
    misses = []
    for _, row in week.queue_kpis.query("period == 'week'").iterrows():
        kpi = own_measure(week, row)
        if kpi.unit is lead.unit and kpi.misses(row["value"], row["target"]):
            shortfall = kpi.shortfall(row["value"], row["target"]) * row["offered"]
            misses.append((row["queue"], shortfall, kpi.against(row["value"], row["target"])))
    return pd.DataFrame(misses, columns=["queue", "shortfall", "result"]).sort_values("shortfall")


def _summary(rows: pd.DataFrame) -> str:
    met, first = rows["met"].dropna(), rows.iloc[0]
    queue = f"“{first['queue']}”, which had {PERCENT(first['offered'] / rows['offered'].sum())} of all calls"
    if first["shortfall"] > 0:
        said = f"The largest shortfall was in {queue}: there, {first['result']}."
    else:
        said = f"The busiest was {queue}."
    if len(met) < 2:
        return said
    if met.all():
        return f"Every queue with calls met the target. {said}"
    how_many = COUNT(met.sum()) if met.any() else "None" if len(met) > 2 else "Neither"
    return f"{how_many} of the {COUNT(len(met))} queues with calls met the target. {said}"
