"""The fewest agents whose expected service meets the targets, in every interval or over every day."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ccstats.queueing import Targets
from ccstats.queueing.patience import Floats
from ccstats.queueing.staffing import Integers, least_enough

from .outlook import RosterLoad, TeamInputs, abandonment, settled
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
        roster = _each_interval(demand, inputs.targets, np.maximum(agents, floor), floor)
        if by_day:
            roster = _trim_days(demand, inputs, roster, floor)
        agents, abandoning = roster.agents, abandonment(roster.tally)
    # Whole agents can flip back and forth for ever, so from here on they are only added.
    while True:
        tally = settled(inputs, agents, abandoning)
        short = _worst_of_short_days(tally, inputs) if by_day else ~tally.meets(inputs.targets)
        if not short.any():
            return PlannedAgents(agents, tally)
        agents, abandoning = agents + short, abandonment(tally)


def _each_interval(demand: RosterLoad, targets: Targets, guess: Integers, floor: Any) -> PlannedAgents:
    least = np.broadcast_to(floor, guess.shape)
    outcomes = Tally.empty(len(guess))

    def enough(rows: Integers, agents: Integers) -> Any:
        met = agents >= least[rows]
        if met.any():
            tally = demand.tally(agents[met], rows[met])
            met[met] = good = tally.meets(targets)
            # Each success has fewer agents than the last, so the final one is the answer's.
            outcomes.counts[:, rows[met]] = tally.counts[:, good]
        return met

    return PlannedAgents(least_enough(enough, guess, np.ones_like(guess)), outcomes)


def _trim_days(demand: RosterLoad, inputs: TeamInputs, roster: PlannedAgents, floor: Any) -> PlannedAgents:
    """Take one agent from as many intervals as each day can bear, those that lose least first."""
    targets, fewer = inputs.targets, np.maximum(roster.agents - 1, 0)
    leaner = demand.tally(fewer)
    allowed = (fewer >= np.maximum(floor, 1)) & leaner.is_stable
    allowed &= leaner.measure("occupancy") <= (targets.occupancy or 1)
    losses, days = leaner.counts - roster.tally.counts, roster.tally.by(inputs.day).counts
    harm = (roster.tally.slack(targets) - leaner.slack(targets)) * leaner.count("offered")
    trimmed = np.zeros(len(fewer), bool)
    for day in range(days.shape[1]):
        rows = np.flatnonzero(allowed & (inputs.day == day))
        rows = rows[np.argsort(harm[rows], kind="stable")]
        bearable = Tally(days[:, [day]] + np.cumsum(losses[:, rows], axis=1)).meets(targets)
        trimmed[rows[np.logical_and.accumulate(bearable)]] = True
    return PlannedAgents(roster.agents - trimmed, Tally(roster.tally.counts + losses * trimmed))


def _worst_of_short_days(tally: Tally, inputs: TeamInputs) -> Any:
    short = ~tally.by(inputs.day).meets(inputs.targets)
    slack = np.where(tally.is_stable, tally.slack(inputs.targets), -np.inf)
    worst = np.zeros(len(slack), bool)
    for day in np.flatnonzero(short):
        worst[np.argmin(np.where(inputs.day == day, slack, np.inf))] = True
    return worst | (tally.measure("occupancy") > (inputs.targets.occupancy or 1) + 1e-9)
