"""Service and calls by weekday and time of day."""

import pandas as pd

from ..blocks import Block, Column, HeatMap, Section, Table
from ..coverage import day_remarks
from ..measures import Measure, kpi_columns, lead_measure
from ..units import COUNT, MOMENT, counted
from ..week import Week

STRAY_SHARE = 0.001
"""So few calls at either end of the day do not stretch the maps through the night."""


def section(week: Week) -> Section | None:
    if not week.intervals["offered"].any():
        return None
    rows, kpi = _busy_hours(week.intervals), lead_measure(week)
    note = f"Each cell is {week.interval_minutes} minutes. A blank cell has no calls, or no data."
    if strays := week.intervals["offered"].sum() - rows["offered"].sum():
        note += f" Not shown: {counted(strays, 'call')} outside these hours."
    columns = [Column("interval_start", "Start", MOMENT), *kpi_columns(week)]
    blocks: list[Block] = [
        *([_service_map(week, rows, kpi)] if kpi else []),
        HeatMap("Calls offered", _grid(week, rows, "offered"), COUNT, note=note),
        Table("The whole centre by interval", week.intervals, columns, sheet="Intervals", page_rows=0),
    ]
    return Section("Time of day", blocks)


def _busy_hours(rows: pd.DataFrame) -> pd.DataFrame:
    calls = rows.groupby("minute_of_day")["offered"].sum()
    strays = STRAY_SHARE * calls.sum()
    is_busy = (calls.cumsum() > strays) & (calls[::-1].cumsum()[::-1] > strays)
    return rows[rows["minute_of_day"].map(is_busy)]


def _service_map(week: Week, rows: pd.DataFrame, kpi: Measure) -> HeatMap:
    target = week.targets.get(kpi.key)
    colours = "Darker is more."
    if target is not None:
        colours = f"Blue is on target ({kpi.goal(target)}); the darker the orange, the worse."
    return HeatMap(
        kpi.label,
        _grid(week, rows, kpi.key),
        kpi.unit,
        note=f"{colours} Quiet times swing widely on a few calls, so read this with the map below.",
        target=target,
        higher_is_better=bool(kpi.higher_is_better),
    )


def _grid(week: Week, rows: pd.DataFrame, key: str) -> pd.DataFrame:
    """Days by times. When clocks go back, the repeated hour gets columns of its own."""
    rows = rows.assign(
        again=rows.groupby(["day", "minute_of_day"]).cumcount(), value=rows[key].where(rows["offered"] > 0)
    )
    grid = rows.pivot(index="day", columns=["minute_of_day", "again"], values="value")
    grid = grid.sort_index(axis="columns").reindex(week.days["day"])
    grid.columns = [f"{minute // 60:02}:{minute % 60:02}{' again' * again}" for minute, again in grid.columns]
    remarks = zip(week.days["day"], day_remarks(week.days), strict=True)
    grid.index = [f"{day:%a} {day.day}" + (remark and f" ({remark})") for day, remark in remarks]
    return grid
