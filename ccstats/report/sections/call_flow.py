"""What the phone system does besides queueing: a greeting, ringing, exits, and time that its log omits."""

import pandas as pd

from ..blocks import PAGE_ROWS, Block, Caveat, Column, Paragraph, Section, Table
from ..columns import QUEUE, TEAM
from ..units import COUNT, DECIMAL, PERCENT, SECONDS, SHARE, listed, sentences
from ..week import Week, each_team
from .reasons import declined, for_teams

TITLE = "Greetings, ringing and exits"
_TEAMS_IN_WORDS = 3
_NOTABLE_S = 0.5
_KINDS = {
    "time_out": "Time-out",
    "overflow": "Overflow on joining the queue",
    "offer": "Offer, such as a call-back",
    "gradual": "Leaving at any time",
}


def section(week: Week) -> Section | None:
    fits, exits = week.estimate("call_flow_fit"), week.estimate("queue_exits")
    duty = week.estimate("duty_fit")[["team", "unlogged_wrap_s", "unlogged_wrap_se_s", "wrap_reason"]]
    teams = each_team(_of_scope(fits, "team")).merge(duty, on="team", how="left")
    # An interval report shows none of this.
    if exits.empty and not (teams["calls"].any() or teams["unlogged_wrap_s"].any()):
        return None
    teams, team_exits = teams.sort_values("calls", ascending=False), _of_scope(exits, "team")
    blocks: list[Block] = [week.hindsight("call_flow_fit")]
    for _, row in teams.head(_TEAMS_IN_WORDS).iterrows():
        own_exits = team_exits[team_exits["team"] == row["team"]]
        if said := sentences(_lead_in(row), _unlogged(row), _exits(own_exits)):
            blocks.append(Paragraph(f"What plans allow{for_teams([row['team']]) or ' for'}", said))
    blocks += _caveats(teams)
    return Section(TITLE, [*blocks, _by_team(teams), _by_queue(fits), _by_exit(exits)])


def _of_scope(rows: pd.DataFrame, scope: str) -> pd.DataFrame:
    return rows[rows["scope"] == scope].rename(columns={"name": scope})


def _about(value_s: float, se_s: float) -> str:
    return SECONDS(value_s) + (f" (± {SECONDS(2 * se_s)})" if 2 * se_s >= _NOTABLE_S else "")


def _lead_in(row: pd.Series) -> str:
    parts = []
    if row["greeting_s"] >= _NOTABLE_S:
        parts.append(f"a greeting of {_about(row['greeting_s'], row['greeting_se_s'])}")
    if row["ring_s"] >= _NOTABLE_S:
        parts.append(f"{_about(row['ring_s'], row['ring_se_s'])} of ringing")
    if not parts:
        return "Calls that find an agent free are answered at once." if row["calls"] else ""
    return f"Even a call that finds an agent free waits for {listed(parts)}. More agents cannot shorten that."


def _unlogged(row: pd.Series) -> str:
    if pd.notna(row["wrap_reason"]) or not row["unlogged_wrap_s"] >= _NOTABLE_S:
        return ""
    spent_on = "wrap-up and ringing" if row["ring_s"] >= _NOTABLE_S else "wrap-up"
    time = _about(row["unlogged_wrap_s"], row["unlogged_wrap_se_s"])
    return f"Each call holds an agent for {time} of {spent_on} that its handle time leaves out."


def _exits(exits: pd.DataFrame) -> str:
    said = []
    for row in exits.sort_values("after_s").to_dict("records"):
        after, share = SECONDS(row["after_s"]), PERCENT(row["share"])
        if row["kind"] == "time_out":
            said.append(f"A call still waiting after {after} is sent elsewhere.")
        elif row["kind"] == "overflow":
            said.append(f"Of the calls that find every agent busy, {share} are sent elsewhere at once.")
        elif row["kind"] == "offer":
            said.append(f"At {after}, {share} of those still waiting leave, as for a call-back.")
    if gradual := exits.loc[exits["kind"] == "gradual", "calls"].sum():
        said.append(f"{COUNT(gradual)} calls left the queue at no set time, without hanging up.")
    return sentences(*said, "These calls count as not answered.") if said else ""


def _caveats(teams: pd.DataFrame) -> list[Caveat]:
    statements = {
        "reason": "A greeting or ringing could not be measured",
        "wrap_reason": "Wrap-up that the log omits could not be measured",
        "exits_reason": "Plans leave out time-outs and overflow",
    }
    return [
        caveat
        for column, statement in statements.items()
        for caveat in declined(teams.assign(reason=teams[column]), statement)
    ]


def _by_team(teams: pd.DataFrame) -> Table:
    columns = [
        TEAM,
        Column("greeting_s", "Greeting", SECONDS),
        Column("ring_s", "Ringing", SECONDS),
        Column("unlogged_wrap_s", "Unlogged time, with ringing", SECONDS),
        Column("unlogged_wrap_se_s", "Its standard error in seconds", DECIMAL),
        Column("calls", "Calls that found an agent free", COUNT),
    ]
    page_rows = PAGE_ROWS if len(teams) > _TEAMS_IN_WORDS else 0
    return Table("Unlogged time by team", teams, columns, sheet="Unlogged time", page_rows=page_rows)


def _by_queue(fits: pd.DataFrame) -> Table:
    columns = [
        QUEUE,
        Column("greeting_s", "Greeting", SECONDS),
        Column("greeting_se_s", "Its standard error in seconds", DECIMAL),
        Column("ring_s", "Ringing", SECONDS),
        Column("ring_se_s", "Ringing's standard error in seconds", DECIMAL),
        Column("ring_source", "Ringing is"),
        Column("reason", "Remark"),
    ]
    rows = _of_scope(fits, "queue").sort_values("queue")
    return Table("Greeting and ringing by queue", rows, columns, sheet="Greetings and ringing")


def _by_exit(exits: pd.DataFrame) -> Table:
    columns = [
        QUEUE,
        Column("kind", "Exit"),
        Column("after_s", "After", SECONDS),
        Column("share", "Of the calls still waiting", SHARE),
        Column("share_se", "Its standard error", SHARE),
        Column("calls", "Calls", COUNT),
    ]
    rows = _of_scope(exits, "queue").sort_values(["queue", "after_s"])
    rows = rows.assign(kind=rows["kind"].map(_KINDS))
    return Table("Where calls leave the queue without hanging up", rows, columns, sheet="Exits")
