"""The shifts that cover the staffing plan, and the service to expect from them."""

import pandas as pd

from ..blocks import PAGE_ROWS, Block, Caveat, Chart, Column, Section, Series, Table
from ..columns import TEAM, TIME, WEEKDAY
from ..units import CLOCK, COUNT, DECIMAL, MOMENT, PERCENT, SECONDS, SHARE, counted, listed
from ..week import Week, each_team, weighted_mean
from .reasons import MAX_REASONS, declined, for_teams

TITLE = "Shifts"

_GOALS = {
    "interval": "cover the staffing plan",
    "day": "meet the target over each day, though not in every interval",
    "week": "meet the target over the week, though not on every day",
    "profit": "earn the most, whatever the target",
}
_NOTABLE_GAP = 0.015  # between the simulated and the predicted service level, beyond the simulation's error
_HOURS_AND_COST = (Column("paid_hours", "Paid hours", DECIMAL), Column("cost", "Cost", COUNT))


def section(week: Week) -> Section | None:
    summary = each_team(week.result("shift_summary"))
    planned = summary.dropna(subset="paid_hours").sort_values(["paid_hours", "team"], ascending=[False, True])
    if planned.empty:
        has_staffing = week.result("staffing")["agents"].notna().any()
        refusals = declined(summary, "There are no shifts")
        return Section(TITLE, refusals) if has_staffing and len(summary) else None
    shifts = each_team(week.result("shift_plan")).sort_values(["team", "starts_at", "ends_at", "breaks"])
    coverage = each_team(week.result("shift_coverage")).sort_values(["team", "interval_start"])
    gaps = week.result("shift_shortfalls").sort_values(["starts_at", "team"])
    noted = planned.dropna(subset="notes").head(MAX_REASONS)
    blocks: list[Block] = [
        _hours_and_cost(planned, is_whole=len(planned) == len(summary), is_enough=gaps.empty),
        _service(week, planned),
        _by_queue(week.result("shift_queue_service")),
        *_shortfalls(gaps),
        *(Caveat(f"Note{for_teams([row.team])}: {row.notes}") for row in noted.itertuples()),
        _chart(coverage),
        _by_team(week, planned),
        _by_day(shifts) if len(planned) == 1 and len(shifts) else None,
        *declined(summary[summary["paid_hours"].isna()], "There are no shifts"),
        *declined(planned, "The shifts are not confirmed"),
        every_shift(shifts),
        _every_interval(week, coverage),
    ]
    caution = f"The shifts{for_teams(gaps['team'])} cannot meet the target within the limits set: see Shifts."
    return Section(TITLE, blocks, caution=caution if len(gaps) else "")


def _hours_and_cost(planned: pd.DataFrame, *, is_whole: bool, is_enough: bool) -> str:
    goal = planned["goal"].iloc[0]
    shifts, paid, needed, cost = planned[["shifts", "paid_hours", "needed_hours", "cost"]].sum()
    said = f"To {_GOALS[goal]}"
    said += "" if is_whole else " (in the teams that could be planned)"
    said += "" if is_enough else ", as far as the limits allow"
    said += (
        f", roster {counted(shifts, 'shift')} with {counted(paid, 'paid hour')}, at a cost of {COUNT(cost)}."
    )
    if goal == "interval" and is_enough and paid - needed >= 0.5:
        said += f" That is {counted(paid - needed, 'hour')} above the plan: shifts cannot follow every dip."
    if (assumed := planned["assumed_wage"].dropna()).size:
        said += f" The cost assumes {COUNT(assumed.iloc[0])} an hour; set “wage_per_hour” under [shifts]."
    return f"{said} The workbook's sheet “Shifts” lists every shift."


def _service(week: Week, planned: pd.DataFrame) -> str:
    rows = planned.dropna(subset="predicted_sl1")
    if rows.empty:
        return ""
    predicted, simulated, hung_up = (
        weighted_mean(rows[name], rows["calls"])
        for name in ("predicted_sl1", "simulated_sl1", "predicted_sl7")
    )
    said = f"With these shifts we expect {PERCENT(predicted)} of calls to be answered within {week.tau}"
    said += f" and {SHARE(hung_up)} to hang up." if rows["predicted_sl7"].notna().all() else "."
    if rows["simulated_sl1"].notna().all():
        margins = (rows["simulated_sl1_upper"] - rows["simulated_sl1_lower"]) / 2
        margin = ((margins * rows["calls"]) ** 2).sum() ** 0.5 / rows["calls"].sum()
        if abs(predicted - simulated) > margin + _NOTABLE_GAP:
            said += f" Take that with care: when the week is simulated, {PERCENT(simulated)} are in time."
        else:
            said += " A simulation of the week bears that out."
    if planned["simulated_profit"].notna().all():
        said += f" The profit is {COUNT(planned['simulated_profit'].sum())}."
    return said


def _by_queue(queues: pd.DataFrame) -> Table | None:
    if queues.empty:
        return None
    rows = queues.sort_values("queue").assign(meets=queues["meets_targets"].map({True: "yes", False: "no"}))
    columns = [
        Column("queue", "Queue"),
        Column("tau_s", "In time is within", SECONDS),
        Column("predicted_sl1", "Expected in time", SHARE),
        Column("predicted_sl7", "Expected to hang up", SHARE),
        Column("predicted_asa_s", "Speed of answer", SECONDS),
        Column("meets", "Meets its targets"),
    ]
    title = "What the shifts give the queues with their own targets"
    return Table(title, rows, columns, sheet="Shifts by queue", page_rows=PAGE_ROWS)


def _shortfalls(gaps: pd.DataFrame) -> list[Block]:
    if gaps.empty:
        return []
    times = [f"{MOMENT(gap.starts_at)} to {CLOCK(gap.ends_at)}" for gap in gaps.itertuples()]
    limits = listed(list(gaps["at_fault"].unique()), limit=3)
    note = (
        f"The shifts{for_teams(gaps['team'])} fall short on {listed(times, limit=4)}. "
        f"What stands in the way: {limits}. This is the best plan found within the limits."
    )
    columns = [
        TEAM,
        Column("starts_at", "From", MOMENT),
        Column("ends_at", "To", MOMENT),
        Column("agents", "Most people missing", COUNT),
        Column("at_fault", "Limit"),
    ]
    return [Caveat(note), Table("Where the shifts fall short", gaps, columns, sheet="Shift shortfalls")]


def _chart(coverage: pd.DataFrame) -> Chart:
    rows = coverage.groupby("interval_start", as_index=False)[["on_duty", "needed"]].sum()
    series = [Series("on_duty", "On a shift", "step"), Series("needed", "Needed", "dashed step")]
    note = "People on a break are not counted. Where the solid line is higher, there is time to spare."
    return Chart("People on duty, against the need", rows, TIME, series, COUNT, note=note)


def _by_team(week: Week, planned: pd.DataFrame) -> Table:
    within = f"within {week.tau}"
    columns = [
        TEAM,
        Column("shifts", "Shifts", COUNT),
        Column("needed_hours", "Hours needed", DECIMAL),
        *_HOURS_AND_COST,
        Column("predicted_sl1", f"Expected: {within}", SHARE),
        Column("predicted_sl7", "Expected: hung up", SHARE),
        Column("predicted_occupancy", "Expected: occupancy", SHARE, on_page=False),
        Column("simulated_sl1", f"Simulated: {within}", SHARE, on_page=False),
        Column("simulated_sl7", "Simulated: hung up", SHARE, on_page=False),
        Column("simulated_asa_s", "Simulated: speed of answer", SECONDS, on_page=False),
    ]
    page_rows = PAGE_ROWS if len(planned) > 1 else 0
    return Table("Shifts by team", planned, columns, sheet="Shifts by team", page_rows=page_rows)


def _by_day(shifts: pd.DataFrame) -> Table:
    days = shifts.groupby("day").agg(
        agents=("agents", "sum"),
        first=("starts_at", "min"),
        last=("ends_at", "max"),
        paid_hours=("paid_hours", "sum"),
        cost=("cost", "sum"),
    )
    kinds = shifts.groupby(["day", "shift"], as_index=False)["agents"].sum()
    counts = kinds["agents"].astype(str) + " × " + kinds["shift"]
    days["kinds"] = counts.groupby(kinds["day"]).agg(", ".join)
    columns = [
        WEEKDAY,
        Column("kinds", "Shifts"),
        Column("agents", "People", COUNT),
        Column("first", "First start", CLOCK),
        Column("last", "Last end", CLOCK),
        *_HOURS_AND_COST,
    ]
    return Table("Shifts by day", days.reset_index(), columns, sheet="Shifts by day", page_rows=PAGE_ROWS)


def every_shift(shifts: pd.DataFrame, name: str = "Shifts") -> Table:
    columns = [
        TEAM,
        Column("shift", "Shift"),
        Column("starts_at", "Start", MOMENT),
        Column("ends_at", "End", MOMENT),
        Column("breaks", "Breaks"),
        Column("agents", "People", COUNT),
        *_HOURS_AND_COST,
    ]
    return Table(name, shifts, columns, sheet=name)


def _every_interval(week: Week, coverage: pd.DataFrame) -> Table:
    columns = [
        TEAM,
        TIME,
        Column("needed", "Needed", COUNT),
        Column("on_duty", "On a shift", DECIMAL),
        Column("predicted_sl1", f"Expected: within {week.tau}", SHARE),
        Column("predicted_sl7", "Expected: hung up", SHARE),
    ]
    return Table("Shift coverage", coverage, columns, sheet="Shift coverage")
