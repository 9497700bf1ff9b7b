"""For teams with several pools: the agents of each pool, the cost of other mixes, and training that pays."""

import pandas as pd

from ..blocks import Block, Caveat, Column, Paragraph, Section, Table
from ..columns import QUEUE, TEAM, TIME
from ..units import COUNT, DECIMAL, MOMENT, PERCENT, POINTS, SECONDS, SHARE, counted, listed, sentences
from ..week import Week, team_name
from .reasons import declined, for_teams

TITLE = "Skills"

_TEAMS_ON_PAGE = 3
_NOTABLE_SHARE = 0.02  # a saving in cost, or a lack of hours, this large goes to the top of the report
_DESIGNS = {
    "current": "Today's pools",
    "recommended": "Recommended",
    "dedicated": "One skill each",
    "flexible": "All skills each",
    "week": "Today's pools, whole week",
}
_POOL = Column("pool", "Pool")
_DESIGN = Column("label", "Mix")
_AGENTS = Column("agents", "Agents", COUNT)
_SOURCE = Column("source", "Source")


def section(week: Week) -> Section | None:
    pools = week.result("pools")
    pools = pools[pools.duplicated("team", keep=False)]
    mixes = week.result("skill_mix")
    if pools.empty:
        return None
    planned = _labelled(mixes.dropna(subset="design"))
    current = planned[planned["design"] == "current"].sort_values(["cost", "team"], ascending=[False, True])
    teams = list(current["team"][:_TEAMS_ON_PAGE])
    training = week.result("cross_training").sort_values(["rank", "saving"], ascending=[True, False])
    blocks: list[Block] = [_introduction(pools)]
    for team in teams:
        designs = planned[planned["team"] == team]
        said = sentences(_week_of(week, team), _mixes_of(designs), _training_of(training, team))
        blocks.append(Paragraph(team_name(team), said))
    if teams:
        blocks += [_costs(week, planned, teams), *map(Caveat, current["notes"][:_TEAMS_ON_PAGE].dropna())]
    blocks += [*declined(mixes, "There is no plan by pool"), *_sheets(week, pools, training)]
    return Section(TITLE, blocks, action=_action(training), caution=_caution(week, current["team"]))


def _labelled(rows: pd.DataFrame) -> pd.DataFrame:
    """Add each design's name, and put a team's designs in the order of _DESIGNS."""
    order = rows["design"].map({design: place for place, design in enumerate(_DESIGNS)})
    rows = rows.assign(label=rows["design"].map(_DESIGNS), order=order)
    return rows.sort_values(["team", "order"], kind="stable")


def _introduction(pools: pd.DataFrame) -> str:
    origin = "as configured" if (pools["source"] == "configured").all() else "inferred from who answered what"
    return (
        "Not every agent answers every queue. Agents with the same skills form a pool, and there are "
        f"{len(pools)}{for_teams(pools['team'])}, {origin}."
    )


def _hours(week: Week, team: str) -> tuple[pd.Series, float]:
    """Agent hours by pool, and those of the team's plan as one pool."""
    by_pool, daily = week.result("pool_staffing"), week.result("staffing_daily")
    hours = by_pool[by_pool["team"] == team].groupby("pool")["agent_hours"].sum().sort_values(ascending=False)
    return hours, daily.loc[daily["team"] == team, "agent_hours"].sum()


def _week_of(week: Week, team: str) -> str:
    hours, as_one = _hours(week, team)
    parts = listed([f"{COUNT(value)} from “{pool}”" for pool, value in hours.items()])
    said = (
        f"For every queue to meet the target next week, plan {counted(hours.sum(), 'agent hour')}: {parts}."
    )
    if (extra := hours.sum() - as_one) >= 0.5:
        said += f" That is {COUNT(extra)} more than the staffing plan, which takes the team as one pool."
    return said


def _mixes_of(designs: pd.DataFrame) -> str:
    cost = designs.set_index("design")["cost"]
    saving = 1 - cost["recommended"] / cost["current"]
    hour = f"In the busiest hour, from {MOMENT(designs['hour_start'].iloc[0])},"
    if saving < 0.005:
        return f"{hour} we found no mix of skills that is much cheaper than today's."
    return f"{hour} the recommended mix costs {PERCENT(saving)} less than today's pools."


def _training_of(training: pd.DataFrame, team: str) -> str:
    for step in training[training["team"] == team].itertuples():
        what = f"teach “{step.skill}” to {COUNT(step.agents)} of the “{step.pool}” agents then on the phones"
        if step.saving > 0:
            return f"The training that pays most is to {what}, which saves {PERCENT(step.saving_share)}."
        return (
            f"No single step of training saves an agent. The best for service is to {what}: "
            f"the share answered in time rises by {POINTS(step.sl1_gain)}."
        )
    return "We found no single step of training that saves an agent or improves service."


def _action(training: pd.DataFrame) -> str:
    for step in training[training["saving_share"] >= _NOTABLE_SHARE].itertuples():
        return (
            f"Teach “{step.skill}” to agents in “{step.pool}”: with {COUNT(step.agents)} of them on the "
            f"phones, the team's busiest hour costs {PERCENT(step.saving_share)} less."
        )
    return ""


def _caution(week: Week, teams: pd.Series) -> str:
    hours = {team: _hours(week, team) for team in teams}
    short = [team for team, (by_pool, one) in hours.items() if by_pool.sum() > one * (1 + _NOTABLE_SHARE)]
    if not short:
        return ""
    return f"The staffing plan{for_teams(short)} is too low unless all agents have all skills: see {TITLE}."


def _costs(week: Week, planned: pd.DataFrame, teams: list[str]) -> Table:
    keys = ["team", "design"]
    pools = week.result("skill_mix_pools").sort_values(["agents", "pool"], ascending=[False, True])
    pools["pools"] = pools["agents"].astype(str) + " in “" + pools["pool"] + "”"
    service = week.result("skill_mix_service").groupby(keys)["sl1"].min()
    rows = planned.join(pools.groupby(keys)["pools"].agg(", ".join), on=keys).join(service, on=keys)
    rows = rows.sort_values("team", key=lambda names: ~names.isin(teams), kind="stable")
    columns = [
        Column("team", "Team", on_page=len(teams) > 1),
        _DESIGN,
        _AGENTS,
        Column("cost", "Cost", DECIMAL),
        Column("sl1", f"Worst queue: within {week.tau}", PERCENT),
        Column("pools", "Pools"),
    ]
    note = (
        "An agent with one skill costs 1, and each further skill is taken to add "
        f"{PERCENT(rows['premium'].iloc[0])} (“premium” under [skills]). "
        "Each mix met the target in a simulation of the forecast calls."
    )
    shown = int(rows["team"].isin(teams).sum())
    return Table(
        "Skill mixes for the busiest hour", rows, columns, sheet="Skill mixes", page_rows=shown, note=note
    )


def _sheets(week: Week, pools: pd.DataFrame, training: pd.DataFrame) -> list[Block]:
    def of_pooled_teams(table: str, *order: str) -> pd.DataFrame:
        rows = week.result(table)
        return rows[rows["team"].isin(pools["team"])].sort_values(["team", *order])

    def sheet(name: str, rows: pd.DataFrame, *columns: Column) -> Table:
        return Table(name, rows, [TEAM, *columns], sheet=name)

    routes = of_pooled_teams("pool_routes", "queue", "position")
    members = of_pooled_teams("agent_pools", "pool", "agent")
    staffing = of_pooled_teams("pool_staffing", "interval_start", "pool")
    mix_pools = _labelled(week.result("skill_mix_pools"))
    mix_service = _labelled(week.result("skill_mix_service"))
    calls = Column("calls", "Calls answered", COUNT)
    on_duty = Column("share_on_duty", "Share of hours", SHARE)
    route = [Column("position", "Tried", COUNT), _POOL, Column("share_answered", "Answered", SHARE)]
    mix = [_POOL, Column("queues", "Queues"), _AGENTS, Column("occupancy", "Occupancy", SHARE)]
    service = [
        Column("sl1", f"Within {week.tau}", SHARE),
        Column("sl7", "Hung up", SHARE),
        Column("asa_s", "Speed of answer", SECONDS),
    ]
    gains = [
        Column("saving", "Saving", DECIMAL),
        Column("saving_share", "Of today's cost", SHARE),
        Column("sl1_gain", "Gain in service level", POINTS),
    ]
    return [
        sheet("Pools", pools, _POOL, _AGENTS, calls, on_duty, _SOURCE),
        sheet("Overflow order", routes, QUEUE, *route, _SOURCE),
        sheet("Agents by pool", members, _POOL, Column("agent", "Agent"), calls, _SOURCE),
        sheet("Staffing by pool", staffing, TIME, _POOL, _AGENTS, Column("rostered", "Rostered", COUNT)),
        sheet("Skill mix pools", mix_pools, _DESIGN, *mix),
        sheet("Skill mix service", mix_service, _DESIGN, QUEUE, Column("call_type", "Planned as"), *service),
        sheet("Cross-training", training, _POOL, Column("skill", "Learns"), _AGENTS, *gains),
    ]
