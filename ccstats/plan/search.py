"""The fewest agents whose expected service meets the targets, in every interval or over every day."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ccstats.queueing.patience import Floats
from ccstats.queueing.staffing import Integers, least_enough

from .outlook import RosterLoad, TeamInputs, abandonment, settled
from .scorecard import Scorecard
from .tally import Tally

_FREE_ROUNDS = 2


@dataclass(frozen=True)
class PlannedAgents:
    agents: Integers
    tally: Tally
    """Its expected outcomes by interval."""


def fewest_agents(
    inputs: TeamInputs, guess: Integers, abandoning: Floats, *, by_day: bool = False, floor: Any = 0
) -> PlannedAgents:
    """Alternate between the demand that a roster causes and the roster that this demand needs.

    `abandoning` is a first guess at each interval's abandonment. With `by_day`, intervals may miss the
    service targets as long as their day meets them.
    """
    agents = guess
    for _ in range(_FREE_ROUNDS):
        demand = RosterLoad(inputs, agents, abandoning)
        agents, card = _each_interval(demand, np.maximum(agents, floor), floor)
        if by_day:
            agents, card = _trim_days(demand, inputs, agents, card, floor)
        abandoning = abandonment(card.tally)
    # Whole agents can flip back and forth for ever, so from here on they are only added.
    while True:
        demand, tally = settled(inputs, agents, abandoning)
        card = demand.scorecard(agents, known=tally)
        short = _worst_of_short_days(card, inputs) if by_day else ~card.meets()
        if not short.any():
            planned = PlannedAgents(agents, tally)
            return planned if by_day else _level_openings(inputs, planned, floor)
        agents, abandoning = agents + short, abandonment(tally)


def _level_openings(inputs: TeamInputs, planned: PlannedAgents, floor: Any) -> PlannedAgents:
    """Move an agent to a day's first interval where only its backlog makes the second the day's peak."""
    agents, least = planned.agents.copy(), np.broadcast_to(floor, planned.agents.shape)
    for day in np.unique(inputs.day):
        rows = np.flatnonzero(inputs.day == day)
        if len(rows) > 2 and agents[rows[1]] > max(agents[rows[0]] + 1, *agents[rows[2:]], least[rows[1]]):
            agents[rows[:2]] += (1, -1)
    while (moved := agents != planned.agents).any():
        demand, tally = settled(inputs, agents, abandonment(planned.tally))
        short = ~demand.scorecard(agents, known=tally).meets()
        if not short.any():
            return PlannedAgents(agents, tally)
        undone = moved & np.isin(inputs.day, inputs.day[short])
        agents = np.where(undone, planned.agents, agents) if undone.any() else planned.agents
    return planned


def _each_interval(demand: RosterLoad, guess: Integers, floor: Any) -> tuple[Integers, Scorecard]:
    least, outcomes = np.broadcast_to(floor, guess.shape), Scorecard.empty(demand.targets, len(guess))

    def enough(rows: Integers, agents: Integers) -> Any:
        met = agents >= least[rows]
        if met.any():
            card = demand.scorecard(agents[met], rows[met])
            met[met] = good = card.meets()
            # Each success has fewer agents than the last, so the final one is the answer's.
            outcomes.counts[..., rows[met]] = card.counts[..., good]
        return met

    return least_enough(enough, guess, np.ones_like(guess)), outcomes


def _trim_days(
    demand: RosterLoad, inputs: TeamInputs, agents: Integers, card: Scorecard, floor: Any
) -> tuple[Integers, Scorecard]:
    """Take one agent from as many intervals as each day can bear, those that lose least first."""
    fewer = np.maximum(agents - 1, 0)
    leaner = demand.scorecard(fewer)
    allowed = (fewer >= np.maximum(floor, 1)) & leaner.tally.is_stable
    allowed &= leaner.tally.measure("occupancy") <= (inputs.targets.occupancy or 1)
    losses, days = leaner.counts - card.counts, card.by(inputs.day)
    tightest = days.slacks().argmin(axis=0)[inputs.day], np.arange(len(fewer))
    offered = np.array([tally.count("offered") for _, tally in leaner.goals()])
    harm = ((card.slacks() - leaner.slacks()) * offered)[tightest]
    trimmed = np.zeros(len(fewer), bool)
    for day in range(days.counts.shape[-1]):
        rows = np.flatnonzero(allowed & (inputs.day == day))
        rows = rows[np.argsort(harm[rows], kind="stable")]
        bearable = replace(
            card, counts=days.counts[..., [day]] + np.cumsum(losses[..., rows], axis=-1)
        ).meets()
        trimmed[rows[np.logical_and.accumulate(bearable)]] = True
    return agents - trimmed, replace(card, counts=card.counts + losses * trimmed)


def _worst_of_short_days(card: Scorecard, inputs: TeamInputs) -> Any:
    worst = card.tally.measure("occupancy") > (inputs.targets.occupancy or 1) + 1e-9
    for targets, tally in card.goals():
        slack = np.where(tally.is_stable, tally.slack(targets), -np.inf)
        for day in np.flatnonzero(~tally.by(inputs.day).meets(targets)):
            worst[np.argmin(np.where(inputs.day == day, slack, np.inf))] = True
    return worst
