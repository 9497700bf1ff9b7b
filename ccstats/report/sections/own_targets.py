"""The week of the queues that have targets of their own."""

from dataclasses import replace

import pandas as pd

from ccstats.warehouse.queue_targets import unmatched_queues

from ..blocks import Column, Section, Table
from ..columns import QUEUE, WEEKDAY
from ..measures import Measure, measure
from ..units import COUNT, RATIO, YES_NO, counted, quoted, sentences
from ..week import Week

_MAX_NAMED = 2  # in the opening
_ROWS_ON_PAGE = 15


def section(week: Week) -> Section | None:
    unmatched, rows = unmatched_queues(week.connection, week.queue_targets), week.queue_kpis
    if rows.empty:
        return Section("Queues with their own targets", [unmatched], caution=unmatched) if unmatched else None
    kpis = [own_measure(week, row) for _, row in rows.iterrows()]
    rows = rows.assign(
        label=[kpi.label for kpi in kpis],
        result=[kpi.unit(value) for kpi, value in zip(kpis, rows["value"], strict=True)],
        goal=[kpi.goal(target) for kpi, target in zip(kpis, rows["target"], strict=True)],
    )
    days, keys = rows[rows["period"] == "day"], ["queue", "measure"]
    counts = days.groupby(keys)["met"].agg(days_met="sum", days="count")
    whole = rows[rows["period"] == "week"].join(counts, on=keys).sort_values("met", kind="stable")
    columns = [
        Column("label", "Measure"),
        Column("offered", "Calls offered", COUNT),
        Column("result", "Result"),
        Column("goal", "Target"),
        Column("met", "On target", YES_NO),
        Column("value", "Result as a number", RATIO, on_page=False),
    ]
    by_week = [QUEUE, *columns, Column("days_met", "Days on target", COUNT), Column("days", "Of days", COUNT)]
    note = f"Each is measured at its own threshold. Elsewhere, service levels count up to {week.tau}."
    blocks = [
        Table("Own targets", whole, by_week, sheet="Own targets", page_rows=_ROWS_ON_PAGE, note=note),
        Table("Own targets, day by day", days, [QUEUE, WEEKDAY, *columns], sheet="Own targets by day"),
    ]
    return Section("Queues with their own targets", [verdict(week)[1], *blocks], caution=unmatched or "")


def verdict(week: Week) -> tuple[str | None, str]:
    """The worst status of the queues with calls (missed, unknown or met; None without any), and its words."""
    rows = week.queue_kpis
    rows = rows[(rows["period"] == "week") & (rows["offered"] > 0)].sort_values("offered", ascending=False)
    if rows.empty:
        return None, ""
    missed = rows[rows["met"].eq(False).fillna(False)].drop_duplicates("queue")
    unknown = rows["queue"][rows["met"].isna()].unique()
    unchecked = f"The data cannot show the own target of {quoted(unknown)}." if len(unknown) else ""
    if len(missed):
        said = [_miss(week, row) for _, row in missed.head(_MAX_NAMED).iterrows()]
        if len(missed) > _MAX_NAMED:
            said.append(f"So did {counted(len(missed) - _MAX_NAMED, 'more queue')}.")
        return "missed", sentences(*said, unchecked)
    if unchecked:
        return "unknown", unchecked
    queues = rows["queue"].unique()
    return "met", f"{quoted(queues)} met {'their own targets' if len(queues) > 1 else 'its own target'}."


def _miss(week: Week, row: pd.Series) -> str:
    against = own_measure(week, row).against(row["value"], row["target"])
    return f"“{row['queue']}” missed its own target: {against}."


def own_measure(week: Week, row: pd.Series) -> Measure:
    """The measure of a row of `kpi_queue_targets`, with the queue's threshold in its words."""
    return measure(replace(week, tau_s=row["tau_s"]), row["measure"])
