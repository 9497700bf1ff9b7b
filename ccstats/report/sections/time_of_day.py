"""Service and calls by weekday and time of day."""

import pandas as pd

from ..blocks import Block, HeatMap, Section, Table
from ..columns import START
from ..coverage import day_remarks
from ..measures import Measure, kpi_columns, lead_measure
from ..units import COUNT, counted
from ..week import Week

# This share of the calls is left off each end of the day, so that a few do not stretch the maps.
STRAY_SHARE = 0.001


def section(week: Week) -> Section | None:
    if not week.intervals["offered"].any():
        return None
    rows, kpi = _busy_hours(week.intervals), lead_measure(week)
    note = f"Each cell is {week.interval_minutes} minutes. A blank cell has no calls, or no data."
    if strays := week.intervals["offered"].sum() - rows["offered"].sum():
        note += f" Not shown: {counted(strays, 'call')} outside these hours."
    blocks: list[Block] = [
        _service_map(week, rows, kpi) if kpi else None,
        HeatMap("Calls offered", _grid(week, rows, "offered"), COUNT, note=note),
        Table("The whole centre by interval", week.intervals, [START, *kpi_columns(week)], sheet="Intervals"),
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
    note = f"{colours} Quiet times swing widely on a few calls, so read this with the map below."
    cells = _grid(week, rows, kpi.key)
    is_higher_better = bool(kpi.higher_is_better)
    return HeatMap(kpi.label, cells, kpi.unit, note=note, target=target, higher_is_better=is_higher_better)


def _grid(week: Week, rows: pd.DataFrame, key: str) -> pd.DataFrame:
    """Days by times. When clocks go back, the repeated hour gets columns of its own."""
    rows = rows.assign(
        again=rows.groupby(["day", "minute_of_day"]).cumcount(), value=rows[key].where(rows["offered"] > 0)
    )
    grid = rows.pivot(index="day", columns=["minute_of_day", "again"], values="value")
    grid = grid.sort_index(axis="columns").reindex(week.days["day"])
    grid.columns = [f"{at // 60:02}:{at % 60:02}{' again' if again else ''}" for at, again in grid.columns]
    remarks = zip(week.days["day"], day_remarks(week.days), strict=True)
    grid.index = [f"{day:%a} {day.day}" + (f" ({remark})" if remark else "") for day, remark in remarks]
    return grid
