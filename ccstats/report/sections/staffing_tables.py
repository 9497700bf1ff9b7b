"""The tables of the staffing plan."""

from dataclasses import replace

import pandas as pd

from ..blocks import PAGE_ROWS, Column, Table
from ..columns import START, TEAM, WEEKDAY
from ..units import COUNT, DAY, DECIMAL, PERCENT, RATIO, SECONDS, SHARE, Unit
from ..week import Week, separate_teams, whole_centre

# A simulated chance of 100% or 0% is no certainty.
CHANCE = replace(
    PERCENT, write=lambda p: "over 99%" if p >= 0.995 else "under 1%" if p < 0.005 else PERCENT(p)
)
SIGNED = Unit(lambda hours: ("+" if hours > 0 else "") + DECIMAL(hours), "+#,##0.0;-#,##0.0")
_CHECKED = {
    "calls": "Calls",
    "agent_hours": "Hours on the phones",
    "peak_agents": "Most agents at once",
    "open_days": "Days open",
}
CHANGES = {
    "patience_change": "Hang-ups, and any greeting, ringing, time-out or priority",
    "peakedness_change": "Calls come in bursts",
    "redial_change": "Redials change with the service given",
    "calibration_change": "Correction from how past weeks really went",
    "queue_targets_change": "Queues have targets of their own",
    "carry_over_change": "Intervals affect one another, as work and slack carry over",
    "uncertainty_change": "The forecast is not exact",
}


def _day_columns(week: Week, daily: pd.DataFrame) -> list[Column]:
    has_shrinkage = bool((daily["rostered_hours"] > daily["agent_hours"]).any())
    return [
        WEEKDAY,
        Column("calls", "Calls forecast", COUNT),
        Column("agent_hours", "Hours on the phones", DECIMAL),
        Column("rostered_hours", "Hours to roster", DECIMAL, on_page=has_shrinkage),
        Column("erlang_c_hours", "Hours by Erlang C", DECIMAL),
        Column("peak_agents", "Most agents at once", COUNT),
        Column("predicted_sl1", f"Expected within {week.tau}", PERCENT),
        Column("predicted_sl7", "Expected to hang up", SHARE, on_page=False),
        Column("chance", "Chance of meeting the target", CHANCE),
        Column("confident_hours", f"Hours for a {PERCENT(daily['confidence'].max())} chance", DECIMAL),
    ]


def by_day(week: Week, daily: pd.DataFrame) -> Table:
    return Table(
        "The plan, day by day", daily, _day_columns(week, daily), sheet="Staffing by day", page_rows=14
    )


def by_team_and_day(week: Week, daily: pd.DataFrame) -> Table:
    columns = [TEAM, *_day_columns(week, daily)]
    title = "Each team's plan, day by day"
    return Table(title, separate_teams(daily), columns, sheet="Staffing by team and day")


def by_team(daily: pd.DataFrame) -> Table:
    teams = separate_teams(daily)
    hours = teams.groupby("team")[["agent_hours", "erlang_c_hours"]].sum(min_count=1)
    chances = teams.pivot(index="team", columns="day", values="chance")
    rows = hours.join(chances.rename(columns=DAY)).sort_values("agent_hours", ascending=False).reset_index()
    columns = [
        TEAM,
        Column("agent_hours", "Hours on the phones", DECIMAL),
        Column("erlang_c_hours", "Hours by Erlang C", DECIMAL),
        *(Column(DAY(day), DAY(day), CHANCE, on_page=at < 7) for at, day in enumerate(chances.columns)),
    ]
    title = "Each team's hours, and its chance of meeting the target by day"
    note = "The largest teams come first."
    return Table(title, rows, columns, sheet="Staffing by team", page_rows=PAGE_ROWS, note=note)


def from_erlang_c(week: Week, rows: pd.DataFrame) -> Table:
    running = week.hours(rows["erlang_c_agents"])
    steps: list[tuple[str, float | None, float]] = [("Erlang C", None, running)]
    for key, why in CHANGES.items():
        change = week.hours(rows[key].fillna(0))
        running += change
        if change:
            steps.append((why, change, running))
    steps.append(("Our plan", None, week.hours(rows["agents"])))
    columns = [
        Column("step", "Step"),
        Column("change", "Change in hours", SIGNED),
        Column("hours", "Hours", DECIMAL),
    ]
    table = pd.DataFrame(steps if len(steps) > 2 else [], columns=["step", "change", "hours"])
    title = "From Erlang C to our plan"
    return Table(title, table, columns, sheet="Erlang C against ours", page_rows=PAGE_ROWS)


def by_interval(
    week: Week, plan: pd.DataFrame, title: str = "The plan, interval by interval", sheet: str = "Staffing"
) -> Table:
    columns = [
        TEAM,
        START,
        Column("calls", "Calls forecast", DECIMAL),
        Column("aht_s", "Handle time planned for", SECONDS),
        Column("agents", "Agents on the phones", COUNT),
        Column("rostered", "Agents to roster", COUNT),
        Column("rostered_fractional", "Agents to roster, not rounded", RATIO),
        Column("confident_agents", "Agents on the phones, for the higher chance", COUNT),
        Column("erlang_c_agents", "Agents by Erlang C", COUNT),
        Column("predicted_sl1", f"Expected within {week.tau}", SHARE),
        Column("predicted_sl7", "Expected to hang up", SHARE),
    ]
    return Table(title, plan, columns, sheet=sheet)


def against_recent_weeks(checks: pd.DataFrame) -> Table:
    rows = checks[checks["measure"].isin(list(_CHECKED))]
    rows = rows.assign(order=rows["measure"].map(list(_CHECKED).index), label=rows["measure"].map(_CHECKED))
    is_need = rows["basis"] == "needed"
    rows["label"] = rows["label"].where(~is_need, rows["label"] + " (against those needed)")
    is_sooner = rows["weeks_ahead"] == 0
    rows["label"] = rows["label"].where(~is_sooner, rows["label"] + ", before next week")
    rows["order"] += is_sooner * len(_CHECKED)
    rows = pd.concat(
        [whole_centre(rows).sort_values("order"), separate_teams(rows).sort_values(["team", "order"])]
    )
    columns = [
        Column("team", "Team", on_page=False),
        Column("label", "Figure"),
        Column("planned", "Planned", COUNT),
        Column("recent", "A recent week", COUNT),
        Column("notes", "Why they differ"),
    ]
    note = "A recent week is the median of the last four of each weekday, without holidays."
    title, shown = "The plan beside recent weeks", len(whole_centre(rows))
    return Table(title, rows, columns, sheet="Plan check", page_rows=shown, note=note)


def basis(rows: pd.DataFrame) -> Table:
    columns = [
        TEAM,
        Column("shrinkage", "Allowed for shrinkage", PERCENT),
        Column("unlogged_wrap_s", "After-call work added to each call", SECONDS),
        Column("notes", "Notes"),
        Column("reason", "Why there is no plan"),
    ]
    return Table("What each team's plan rests on", rows, columns, sheet="Staffing basis")


def forecast(week: Week, *, page_rows: int) -> Table:
    rows = whole_centre(week.result("forecast_daily")).sort_values("day")
    columns = [
        WEEKDAY,
        Column("calls", "Calls forecast", COUNT),
        Column("lower", "As few as", COUNT),
        Column("upper", "As many as", COUNT),
        Column("holiday", "Holiday"),
    ]
    note = "Nine days in ten should fall within the range."
    return Table("Calls to expect", rows, columns, sheet="Forecast", page_rows=page_rows, note=note)
