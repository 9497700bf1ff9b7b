"""Simulates a team's model under a roster. It needs none of the evaluator's approximations."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtri

from ccstats.errors import InputError
from ccstats.queueing.checks import checked
from ccstats.queueing.measures import fraction
from ccstats.queueing.patience import Floats
from ccstats.queueing.staffing import Integers
from ccstats.simulate import CallType, Centre, Estimate, Pool, Replay, Results, simulate
from ccstats.simulate.results import estimate_ratio
from ccstats.simulate.run_length import run_length

from .outlook import agents_by_part
from .service_model import Calibration
from .tally import Tally
from .team_model import TeamModel

_DEFAULT_CALLS = 300_000
_CLEARING_S = 1800  # how long the last agents stay after closing, if callers are waiting
_RAMP_STEP_S = 600
_FINEST_S = 300
_MAX_HANDLE_CV = 3
_GOLDEN_RATIO = (math.sqrt(5) - 1) / 2


@dataclass(frozen=True, eq=False)
class SimulatedService:
    """What a roster gave in each replication, by the team's intervals.

    Attributes:
        results: The simulator's own results, whose intervals are shorter and include the nights.
        interval_of_slot: For each of those, the team's interval, or −1 while it is closed.
        type_of_queue: The call type that each queue's calls are part of.
        calibration: For its slope and odds, which the simulator cannot apply itself.
    """

    results: Results
    interval_of_slot: Integers
    type_of_queue: dict[str, str]
    calibration: Calibration

    def tallies(self, queue: str | None = None) -> list[Tally]:
        """Each replication's counts for the team or a `queue`. A simulation has no sl5.

        A queue without targets of its own is counted with the others of its priority. Service levels count
        up to the team's threshold.
        """
        is_open = self.interval_of_slot >= 0
        starts = np.flatnonzero(np.diff(self.interval_of_slot[is_open], prepend=-1))
        kind = None if queue is None else self.type_of_queue[queue]

        def summed(by_slot: Floats) -> Floats:
            return np.add.reduceat(by_slot[:, is_open], starts, axis=1)

        counts = {name: summed(values) for name, values in self.results.sums(of=kind).items()}
        for name, measure in (("busy_s", "mean_busy"), ("duty_s", "mean_present")):
            counts[name] = (
                summed(self.results.samples(measure, by_interval=True)) * len(starts) / is_open.sum()
            )
        if self.calibration.moves_answers:
            gained = _gained_in_time(counts["answered_in_tau"], counts["answered"], self.calibration)
            counts |= {name: counts[name] + gained for name in ("answered_in_tau", "left_in_tau")}
        counts |= {"stable": counts["offered"], "reachable_in_tau": np.nan * counts["offered"]}
        runs = range(len(counts["offered"]))
        return [Tally.from_counts({name: values[run] for name, values in counts.items()}) for run in runs]

    def tally(self, queue: str | None = None) -> Tally:
        """The mean counts of the team or a `queue`."""
        return Tally(np.mean([each.counts for each in self.tallies(queue)], axis=0))

    def estimate(self, measure: str, queue: str | None = None) -> Estimate:
        """A `measure` over all intervals, for the team or a `queue`, with its 95% interval."""
        sums = np.sum([fraction(measure, each.count) for each in self.tallies(queue)], axis=2)
        return estimate_ratio(sums[:, 0], sums[:, 1])


def _gained_in_time(in_time: Floats, answered: Floats, calibration: Calibration) -> Floats:
    """Move the same share of each replication's late or timely answers across the threshold."""
    before = (in_time.sum(axis=0) / np.maximum(answered.sum(axis=0), 1)).clip(1e-9, 1 - 1e-9)
    change = calibration.in_time(before) - before
    return change * np.where(change > 0, (answered - in_time) / (1 - before), in_time / before)


def simulate_team(
    team: TeamModel,
    roster: ArrayLike | pd.DataFrame,
    *,
    seed: int,
    replications: int | None = None,
    arrivals: pd.DataFrame | None = None,
    shrinkage: float = 0.0,
) -> SimulatedService:
    """Simulate the intervals of a team's forecast under a roster, with the model that its plans use.

    Args:
        team: The team's model.
        roster: The people on duty, as `expected_service` takes them; or their stretches on duty, as a frame
            with starts_at, ends_at and, if a row stands for several people, agents.
        seed: Fixes the random numbers.
        replications: How often to run the whole period. By default, enough for about 300,000 calls.
        arrivals: First attempts to use instead of the forecast's, with arrived_at and, if known, queue and
            handle_s as logged. The model adds redials. Calls outside the team's intervals are left out.
        shrinkage: The share of the people on duty who are not on the phones.

    Returns:
        The counts by replication and interval. Each replication has its own errors of the forecast.
    """
    if team.demand.empty or team.demand["aht_s"].isna().any():
        raise InputError(f"The team {team.name!r} cannot be simulated, since {team.no_plan_reason}.")
    inputs, model = team.inputs, team.service_model
    given = on_duty_by_part(team, roster) if isinstance(roster, pd.DataFrame) else roster
    on_phones = agents_by_part(inputs, given) * (1 - checked("shrinkage", shrinkage, minimum=0, below=1))
    slots = _Slots.of(team, on_phones.shape[1], ramps=inputs.smooth and arrivals is None)
    types, type_of_queue = _call_types(team, slots)
    if arrivals is not None:
        types = _replayed(team, slots, types, type_of_queue, arrivals)
    calls = inputs.column("first_attempts").sum() if arrivals is None else len(arrivals)
    count = replications or run_length(_DEFAULT_CALLS, calls).replications
    centre = Centre(
        types=types,
        pools=[Pool(name="agents", agents=slots.agents(on_phones))],
        interval_s=slots.length_s,
        closed=slots.interval < 0,
        busyness=_busyness(team, count, seed)[:, slots.interval] if arrivals is None else None,
    )
    results = simulate(centre, seed=seed, replications=count, tau_s=model.tau_s, short_s=model.short_s)
    return SimulatedService(results, slots.interval, type_of_queue, model.calibration)


def on_duty_by_part(team: TeamModel, stretches: pd.DataFrame) -> Floats:
    """The mean people on duty in each five minutes or so of the team's intervals, for `expected_service`."""
    parts = max(round(team.interval_s / _FINEST_S), 1)
    edges_s = team.inputs.start_s[:, None] + np.linspace(0, team.interval_s, parts + 1)
    people = stretches["agents"].to_numpy(float) if "agents" in stretches else np.ones(len(stretches))
    times_s = np.append(_seconds(team, stretches["starts_at"]), _seconds(team, stretches["ends_at"]))
    order = np.argsort(times_s)
    times_s, present = times_s[order], np.cumsum(np.append(people, -people)[order])
    worked_s = np.cumsum(np.append(0, present[:-1] * np.diff(times_s)))
    worked_s = np.interp(edges_s, times_s, worked_s) if len(stretches) else 0 * edges_s
    return (np.diff(worked_s) * parts / team.interval_s).round(6).clip(0).ravel()


def round_fairly(agents: Floats) -> Floats:
    """Round the fractional agents that shrinkage leaves, some up and some down, so that the mean is kept.

    Consecutive periods with equal numbers are rounded alike, so that no agent comes and goes for nothing.
    """
    run = np.cumsum(np.diff(agents, prepend=np.nan) != 0)
    return np.floor(agents + run * _GOLDEN_RATIO % 1)


def _seconds(team: TeamModel, times: pd.Series) -> Floats:
    """Seconds from the team's first interval. Times without a zone are taken to be in the team's."""
    start, times = team.demand["interval_start"].min(), pd.to_datetime(times)
    if (times.dt.tz is None) != (start.tz is None):
        times = times.dt.tz_localize(
            start.tz, ambiguous=np.ones(len(times), bool), nonexistent="shift_forward"
        )
    return (times - start).dt.total_seconds().to_numpy(float)


@dataclass(frozen=True)
class _Slots:
    """The simulator's equal steps of time, from the team's first interval to its last."""

    length_s: float
    interval: Integers
    """The team's interval that each lies in; −1 while it is closed."""
    progress: Floats
    """How far through that interval its middle is, from 0 to 1."""

    @classmethod
    def of(cls, team: TeamModel, parts: int, *, ramps: bool) -> "_Slots":
        starts_s, interval_s = team.inputs.start_s.round().astype(np.int64), round(team.interval_s)
        parts = math.lcm(parts, interval_s // int(np.gcd.reduce([interval_s, *starts_s])))
        parts *= math.ceil(max(interval_s / _RAMP_STEP_S, 2) / parts) if ramps else 1
        length_s = interval_s / parts
        middles_s = (np.arange(round((starts_s[-1] + interval_s) / length_s)) + 0.5) * length_s
        rows = np.searchsorted(starts_s, middles_s) - 1
        progress = (middles_s - starts_s[rows]) / interval_s
        return cls(length_s, np.where(progress < 1, rows, -1), progress)

    def agents(self, by_part: Floats) -> Floats:
        """Whole agents by slot. The last ones before each closing stay to clear the queue."""
        every = np.arange(len(self.interval))
        latest = np.maximum.accumulate(np.where(self.interval >= 0, every, 0))
        agents = by_part[self.interval[latest], (self.progress[latest] * by_part.shape[1]).astype(int)]
        return round_fairly(agents.round(8)) * ((every - latest - 1) * self.length_s < _CLEARING_S)


def _call_types(team: TeamModel, slots: _Slots) -> tuple[list[CallType], dict[str, str]]:
    """A type for each queue with targets of its own, and one for the rest of each level of priority."""
    inputs, model, rows = team.inputs, team.service_model, slots.interval
    calls = inputs.column("first_attempts")[rows] + inputs.ramp[rows] * (slots.progress - 0.5)
    aht_s = inputs.column("aht_s") * model.load_factor
    logged = np.clip(1 - team.unlogged_wrap_s / inputs.column("aht_s").mean(), 0, 1)
    # A calibration has taken in what the real handle times do, so drawing them would count that twice.
    handle_cv = None if team.model_name == "calibrated" else team.handle_cv.value
    whole = CallType(
        name="calls",
        calls_per_hour=np.maximum(calls, 0) * (rows >= 0) * 3600 / team.interval_s,
        peakedness=max(model.calibrated_peakedness, 0.5),
        aht_s=np.maximum(aht_s - model.call_flow.ring_s, 1)[rows],
        handle_cv=1 if handle_cv is None else min(handle_cv * logged, _MAX_HANDLE_CV),
        handle_law="gamma" if handle_cv is None else "lognormal",
        patience=model.patience,
        redial_probability=model.redial_probability,
        redial_delay_s=team.redial_delay_s.value or CallType.redial_delay_s,
        redial_delays=model.redial_delays,
        call_flow=model.call_flow,
    )
    shares = team.queue_shares
    type_of_queue = {
        name: f"queue {name}" if name in team.queue_targets else f"level {team.priorities.get(name, 0)}"
        for name in shares
    }
    if len(set(type_of_queue.values())) < 2:
        return [whole], dict.fromkeys(shares, whole.name)
    usual_s = team.aht_s.or_else(1)
    work = {
        name: share * (team.queues[name].aht_s.or_else(usual_s) + team.unlogged_wrap_s)
        for name, share in shares.items()
    }
    types = []
    for kind in dict.fromkeys(type_of_queue.values()):
        names = [name for name in shares if type_of_queue[name] == kind]
        share = np.sum([shares[name] for name in names], axis=0)
        of_work = np.sum([work[name] for name in names], axis=0) / np.sum([*work.values()], axis=0)
        longer = np.where(share > 0, of_work / np.maximum(share, 1e-300), 1)
        own = replace(
            whole,
            name=kind,
            calls_per_hour=share[rows] * np.asarray(whole.calls_per_hour),
            aht_s=np.maximum(longer[rows] * np.asarray(whole.aht_s), 1),
            priority=team.priorities.get(names[0], 0),
        )
        if len(names) == 1:
            callers = team.queue_inputs(names[0]).callers(model)
            own = replace(own, patience=callers.patience, call_flow=callers.call_flow)
        types.append(own)
    return types, type_of_queue


def _replayed(
    team: TeamModel,
    slots: _Slots,
    types: list[CallType],
    type_of_queue: dict[str, str],
    arrivals: pd.DataFrame,
) -> list[CallType]:
    """The same types with the given calls. A call of an unknown queue joins the last level of priority."""
    model, times_s = team.service_model, _seconds(team, arrivals["arrived_at"])
    within = (times_s >= 0) & (times_s < len(slots.interval) * slots.length_s)
    within[within] = slots.interval[(times_s[within] // slots.length_s).astype(int)] >= 0
    given = arrivals.reindex(columns=["queue", "handle_s"])
    kinds = given["queue"].astype(object).map(type_of_queue).to_numpy(object)
    kinds = np.where(pd.isna(kinds), min(types, key=lambda kind: kind.priority).name, kinds)
    handle_s = (given["handle_s"].astype(float).to_numpy() + team.unlogged_wrap_s) * model.load_factor
    handle_s = np.maximum(handle_s - model.call_flow.ring_s, 0)
    return [
        replace(kind, calls_per_hour=0, replay=Replay(times_s[own], handle_s[own]))
        for kind in types
        for own in [within & (kinds == kind.name)]
    ]


def _busyness(team: TeamModel, replications: int, seed: int) -> Floats:
    """The forecast's errors, by replication and interval. Busy and quiet ones come in equal measure."""
    inputs, rng = team.inputs, np.random.default_rng(seed)

    def factors(cv: Floats, shared_by: Integers) -> Floats:
        ranks = rng.random((replications, shared_by.max() + 1)).argsort(axis=0)
        normals = ndtri((ranks + rng.uniform(1e-9, 1, ranks.shape)) / replications)
        variance = np.log1p(cv**2)
        return np.exp(np.sqrt(variance) * normals[:, shared_by] - variance / 2)

    by_day = factors(inputs.column("day_cv"), inputs.day)
    return by_day * factors(inputs.column("interval_cv"), np.arange(len(inputs.day)))
