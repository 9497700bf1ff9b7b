"""How agents differ in handle time, how new ones learn, and how much of their time is off the phones."""

import pandas as pd

from ..blocks import Block, Column, Paragraph, Section, Table
from ..columns import TEAM
from ..units import COUNT, DECIMAL, PERCENT, RATIO, SECONDS, SHARE, sentences
from ..week import Week
from .reasons import for_teams

_TEAMS_IN_WORDS = 3
_LOST = {
    "roster_and_logins": "Agents{whose} were off the phones for {share} of their rostered time",
    "logins": "Agents{whose} were paused for {share} of their logged-in time",
    "roster": "Agents{whose} missed {share} of their rostered time",
}


def section(week: Week) -> Section | None:
    fits = week.estimate("agent_fit").dropna(subset="spread").sort_values("agents", ascending=False)
    lost = week.estimate("shrinkage_fit").dropna(subset="shrinkage").sort_values("hours", ascending=False)
    if fits.empty and lost.empty:
        return None
    blocks: list[Block] = [week.hindsight("agent_fit")]
    if len(fits):
        said = [_pace(row) for _, row in fits.head(_TEAMS_IN_WORDS).iterrows()]
        how = "This allows for each agent's queues and hours. It says nothing of how well calls were handled."
        blocks.append(Paragraph("Handle times", sentences(*said, how)))
    if len(lost):
        said = [_shrinkage(row) for _, row in lost.head(_TEAMS_IN_WORDS).iterrows()]
        caveats = [f"Note that {reason}." for reason in lost["reason"].dropna().unique()]
        use = "Plans use the shrinkage under [staffing], which should leave out breaks that shifts list."
        blocks.append(Paragraph("Shrinkage", sentences(*said, *caveats, use)))
    return Section("Agents over recent weeks", [*blocks, _by_agent(week), _by_team(fits, lost)])


def _pace(row: pd.Series) -> str:
    whose = for_teams(pd.Series([row["team"]]))
    said = f"Two agents in three{whose} are within {PERCENT(row['spread'])} of the usual handle time."
    if pd.isna(row["learning_half_life_weeks"]):
        return said
    return (
        f"{said} A new agent's calls start {PERCENT(row['learning_excess'])} longer "
        f"(± {PERCENT(2 * row['learning_excess_se'])}), and that halves every "
        f"{DECIMAL(row['learning_half_life_weeks'])} weeks."
    )


def _shrinkage(row: pd.Series) -> str:
    whose = for_teams(pd.Series([row["team"]]))
    said = _LOST[row["source"]].format(whose=whose, share=PERCENT(row["shrinkage"]))
    return f"{said} (± {SHARE(2 * row['shrinkage_se'])})."


def _by_agent(week: Week) -> Table:
    columns = [
        TEAM,
        Column("agent", "Agent"),
        Column("calls", "Calls", COUNT),
        Column("logged_aht_s", "Average handle time", SECONDS),
        Column("aht_s", "On the team's mix of calls", SECONDS),
        Column("aht_se_s", "Its standard error", SECONDS),
        Column("factor", "Against the team", RATIO),
        Column("tenure_weeks", "Weeks since a new agent's first call", DECIMAL),
        Column("reason", "Remark"),
    ]
    rows = week.estimate("agent_handle_times").sort_values(["team", "agent"])
    return Table("Each agent's own handle time", rows, columns, sheet="Agent handle times")


def _by_team(fits: pd.DataFrame, lost: pd.DataFrame) -> Table:
    columns = [
        TEAM,
        Column("spread", "Spread of agents' handle times", SHARE),
        Column("learning_excess", "New agents' calls longer by", SHARE),
        Column("learning_half_life_weeks", "Weeks in which that halves", DECIMAL),
        Column("shrinkage", "Shrinkage", SHARE),
        Column("source", "Shrinkage measured from"),
    ]
    rows = fits.merge(lost, on="team", how="outer")
    return Table("Learning and shrinkage by team", rows, columns, sheet="Learning and shrinkage")
