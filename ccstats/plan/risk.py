"""The chance that a day meets its targets, and the agents that make it likely.

Every source of doubt is expressed as doubt about the day's load, which is taken to be lognormal. A day
then meets its targets if its load stays under the most that its roster can bear.
"""

from dataclasses import replace

import numpy as np
from scipy.special import ndtr, ndtri

from ccstats.queueing.patience import Floats
from ccstats.queueing.staffing import Integers

from .outlook import RosterLoad, TeamInputs, abandonment
from .search import PlannedAgents, fewest_agents

_FURTHEST_SDS = 2.6
_HALVINGS = 7
# At its steepest, service level falls by about this times √erlangs points for each percent of load.
_STEEPNESS = 0.35
_SD_PER_MEAN_ERROR = np.sqrt(np.pi / 2)


def day_load_sd(inputs: TeamInputs, roster: PlannedAgents) -> Floats:
    """For each day, the standard deviation of the logarithm of its load."""
    calls = np.maximum(inputs.column("first_attempts"), 1e-9)
    day_calls = np.bincount(inputs.day, calls)

    def mean(values: Floats) -> Floats:
        return np.bincount(inputs.day, calls * values) / day_calls

    forecast = (
        mean(inputs.column("day_cv")) ** 2 + mean(calls * inputs.column("interval_cv") ** 2) / day_calls
    )
    # Sampling noise: in the number of calls (2z - 1), their lengths (cv²) and their timing (0.5).
    chance = (2 * inputs.model.peakedness - 1 + inputs.handle_cv**2 + 0.5) / day_calls
    service_sd = np.hypot(inputs.model_error * _SD_PER_MEAN_ERROR, _patience_sd(inputs, roster))
    erlangs = mean(calls * inputs.column("aht_s")) / inputs.interval_s
    return np.sqrt(np.log1p(forecast + chance + service_sd**2 / (_STEEPNESS**2 * np.maximum(erlangs, 1))))


def chance_of_targets(inputs: TeamInputs, roster: PlannedAgents, load_sd: Floats) -> Floats:
    """For each day, the chance that it meets the targets as a whole. It is never given as 0 or 1."""
    if inputs.out_of_reach:
        return np.full(len(load_sd), 0.01)
    demand = RosterLoad(inputs.changed(day_cv=0.0), roster.agents, abandonment(roster.tally))
    bearable_sds, step = np.zeros(len(load_sd)), _FURTHEST_SDS / 2
    for _ in range(_HALVINGS):
        card = demand.scorecard(roster.agents, load=_load(bearable_sds, load_sd)[inputs.day])
        bearable_sds += np.where(card.by(inputs.day).meets(), step, -step)
        step /= 2
    return quoted_chance(bearable_sds + inputs.chance_shift)


def quoted_chance(sds: Floats) -> Floats:
    """The chance of staying under so many standard deviations, in whole percent from 1 to 99."""
    return np.clip(ndtr(sds).round(2), 0.01, 0.99)


def confident_agents(
    inputs: TeamInputs, roster: PlannedAgents, load_sd: Floats, confidence: float
) -> Integers:
    """The roster, with the agents added that let each day meet its targets with this probability."""
    load = _load(ndtri(confidence) - inputs.chance_shift, load_sd)[inputs.day]
    busy_day = inputs.changed(day_cv=0.0, first_attempts=inputs.column("first_attempts") * load)
    guess = np.round(roster.agents * np.maximum(load, 1) ** 0.8).astype(np.int64)
    return fewest_agents(busy_day, guess, abandonment(roster.tally), by_day=True, floor=roster.agents).agents


def _load(sds: Floats, load_sd: Floats) -> Floats:
    return np.exp(sds * load_sd - load_sd**2 / 2)


def _patience_sd(inputs: TeamInputs, roster: PlannedAgents) -> Floats:
    """What one standard error of patience does to each day's service level."""
    if inputs.patience_cv < 0.02:
        return np.zeros(inputs.day.max() + 1)
    # Making callers more patient has the same effect as shrinking every other time by that factor.
    speed = 1 + inputs.patience_cv
    model, flow = inputs.model, inputs.model.call_flow
    flow = replace(
        flow,
        greeting_s=flow.greeting_s / speed,
        ring_quantiles_s=tuple(ring_s / speed for ring_s in flow.ring_quantiles_s),
        exits=tuple(replace(way_out, after_s=way_out.after_s / speed) for way_out in flow.exits),
        rounding_s=flow.rounding_s / speed,
    )
    delays = tuple((share, mean_s / speed) for share, mean_s in model.redial_delays)
    faster = replace(
        inputs.changed(aht_s=inputs.column("aht_s") / speed),
        interval_s=inputs.interval_s / speed,
        model=replace(model, tau_s=model.tau_s / speed, call_flow=flow, redial_delays=delays),
    )
    tally = RosterLoad(faster, roster.agents, abandonment(roster.tally)).tally(roster.agents)
    return np.nan_to_num(tally.by(inputs.day).measure("sl1") - roster.tally.by(inputs.day).measure("sl1"))
