"""Agents on duty in the past week, against those that it needed."""

import pandas as pd

from ..blocks import PAGE_ROWS, Block, Caveat, Chart, Column, Section, Series, Table
from ..columns import START, TEAM, TIME
from ..periods import when, worst_stretches
from ..units import COUNT, DECIMAL, PERCENT, SECONDS, SHARE, counted
from ..week import Week, each_team, separate_teams, weighted_mean, whole_centre
from .reasons import declined, for_teams

INFERRED = (
    "are inferred from who answered when, because the data has no roster or log-ins. "
    "An agent who was ready but took no calls cannot be seen. Load a roster to measure them instead."
)


def section(week: Week) -> Section | None:
    review = week.past("staffing_review")
    rows = whole_centre(review)
    if rows.empty or (pd.isna(week.totals["agent_hours"]) and rows["needed"].isna().all()):
        return None
    columns = [
        TEAM,
        START,
        Column("offered", "Calls offered", COUNT),
        Column("agents", "Agents on duty", DECIMAL),
        Column("needed", "Agents needed", COUNT),
        Column("occupancy", "Time spent on calls", SHARE),
    ]
    series = [Series("agents", "On duty", "step"), Series("needed", "Needed", "dashed step")]
    note = (
        "Needed is the fewest agents that would have met the target with the calls that really came. "
        "A plan must allow for not knowing them."
    )
    blocks: list[Block] = [
        _summary(week, review),
        Chart("Agents on duty and needed", rows, TIME, series, DECIMAL, note=note),
        *_caveats(week),
        _by_team(week, review),
        Table("Agents on duty and needed, by interval", review, columns, sheet="Agents needed"),
        _by_agent(week),
    ]
    return Section("Agents this week", blocks)


def _summary(week: Week, review: pd.DataFrame) -> str:
    rows = whole_centre(review)
    hours, occupancy = week.totals["agent_hours"], week.totals["occupancy"]
    # One team's spare agents do not answer another's calls.
    compared = each_team(review).dropna(subset=["agents", "needed"])
    said = []
    if pd.notna(hours):
        about = "about " if week.totals["agents_inferred"] else ""
        busy = f", and spent {PERCENT(occupancy)} of that time handling calls" if pd.notna(occupancy) else ""
        said.append(f"Agents were on the phones for {about}{counted(hours, 'hour')}{busy}.")
    if rows["needed"].notna().any():
        needed = counted(week.hours(rows["needed"]), "agent hour")
        said.append(f"With hindsight, {needed} would have met the target in every interval.")
    if len(compared):
        said += _shortage(week, compared)
    return " ".join(said)


def _shortage(week: Week, rows: pd.DataFrame) -> list[str]:
    short = rows["needed"] - rows["agents"]
    lacking, spare = week.hours(short.clip(lower=0)), week.hours(-short.clip(upper=0))
    said = [
        f"Cover was {counted(lacking, 'hour')} short at some times, with {COUNT(spare)} to spare at others."
    ]
    shortest = rows[rows["team"] == short.clip(lower=0).groupby(rows["team"]).sum().idxmax()]
    for stretch in worst_stretches(shortest, short[shortest.index], week.interval_minutes):
        mean = stretch[["agents", "needed"]].mean()
        said.append(
            f"The largest shortage{for_teams(stretch['team'])} was on {when(stretch, week.interval_minutes)},"
            f" with on average {DECIMAL(mean['agents'])} on duty and {DECIMAL(mean['needed'])} needed."
        )
    return said


def _caveats(week: Week) -> list[Caveat]:
    duty = week.past("agents_on_duty")
    inferred = duty["team"][duty["source"].isin(["inferred", "mixed"])]
    notes = declined(week.result("duty_fit"), "Agents on duty are unknown")
    if len(inferred):
        is_all = (duty["source"] == "inferred").all()
        whose = "Agents on duty" if is_all else f"Some agents on duty{for_teams(inferred)}"
        notes.append(Caveat(f"{whose} {INFERRED}"))
    return notes


def _by_team(week: Week, review: pd.DataFrame) -> Table:
    totals = []
    for team, rows in separate_teams(review).groupby("team"):
        occupancy = weighted_mean(rows["occupancy"], rows["agents"])
        totals.append((team, week.hours(rows["agents"]), week.hours(rows["needed"]), occupancy))
    teams = pd.DataFrame(totals, columns=["team", "hours", "needed", "occupancy"])
    teams = teams.loc[(teams["hours"] - teams["needed"]).sort_values().index]
    order = "The teams most short of agents come first." if teams["hours"].notna().any() else ""
    columns = [
        TEAM,
        Column("hours", "Hours on the phones", COUNT),
        Column("needed", "Hours needed", COUNT),
        Column("occupancy", "Time spent on calls", SHARE),
    ]
    return Table("Team by team", teams, columns, sheet="Teams", page_rows=PAGE_ROWS, note=order)


def _by_agent(week: Week) -> Table:
    columns = [
        Column("agent", "Agent"),
        Column("days", "Days with calls", COUNT),
        Column("answered", "Calls answered", COUNT),
        Column("aht_s", "Average handle time", SECONDS),
        Column("short_calls", "Calls with under 10 s of talk", COUNT),
        Column("logged_in_hours", "Hours logged in", DECIMAL),
        Column("idle_hours", "Hours idle", DECIMAL),
        Column("paused_hours", "Hours paused", DECIMAL),
    ]
    return Table("Each agent's week", week.script("agents"), columns, sheet="Agents")
