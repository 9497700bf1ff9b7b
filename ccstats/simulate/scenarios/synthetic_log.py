"""Runs a dated scenario, and shapes the result as a telephone system would export it."""

import datetime as dt
import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ccstats.errors import InputError
from ccstats.queueing.patience import Floats
from ccstats.schema import (
    DAY_NAMES,
)

from .. import Centre, Shift, simulate_log
from ..limits import MAX_CELLS, MAX_SHIFTS
from .calendar import Curve, DatedPool, DatedType, Hours, ScenarioFile, ShiftPattern, seconds_of_day

# Added to the seed, so that rosters and caller ids have random numbers of their own.
_ROSTER_STREAM, _CALLER_STREAM = 1, 2


@dataclass(frozen=True)
class SyntheticLog:
    """A simulated centre's records.

    Attributes:
        calls: One row for each call, in the layout of the format `calls`.
        roster: The agent, start and end of each stretch on duty.
    """

    calls: pd.DataFrame
    roster: pd.DataFrame


class _Clock:
    """Converts between local times and seconds from the start, across clock changes."""

    def __init__(self, scenario: ScenarioFile) -> None:
        self.zone = scenario.timezone
        self.start = dt.datetime.combine(scenario.start, dt.time(0), self.zone)
        # The day before the start is included, since its nights run into the first day.
        self.days = [scenario.start + dt.timedelta(day) for day in range(-1, scenario.days)]
        self.interval_s = 60 * scenario.interval_minutes
        end_s, _ = self.span_s(scenario.start + dt.timedelta(scenario.days), Hours())
        self.middles_s = (np.arange(math.ceil(end_s / self.interval_s)) + 0.5) * self.interval_s

    def span_s(self, day: dt.date, hours: Hours) -> tuple[float, float]:
        """When `hours` start and end on `day`, in seconds from the start of the run."""
        start = dt.datetime.combine(day, dt.time(0), self.zone) + dt.timedelta(0, seconds_of_day(hours.start))
        end = start + dt.timedelta(seconds=hours.length_s)
        return start.timestamp() - self.start.timestamp(), end.timestamp() - self.start.timestamp()

    def intervals(self, day: dt.date, hours: Hours) -> slice:
        """The intervals whose middles fall within `hours` on `day`."""
        return slice(*np.searchsorted(self.middles_s, self.span_s(day, hours)))

    def texts(self, seconds: pd.Series) -> np.ndarray:
        """ISO times with offsets. pandas's own formatting would take longer than the simulation."""
        utc = pd.to_datetime(int(self.start.timestamp()) + seconds.to_numpy("int64"), unit="s")
        local = utc.tz_localize("UTC").tz_convert(self.zone).tz_localize(None)
        offsets, which = np.unique((local - utc).total_seconds().astype(int) // 60, return_inverse=True)
        labels = [f"{'-' if m < 0 else '+'}{abs(m) // 60:02}:{abs(m) % 60:02}" for m in offsets]
        return np.char.add(np.datetime_as_string(local.to_numpy(), "s"), np.array(labels, str)[which])


def dated_centre(scenario: ScenarioFile, seed: int) -> Centre:
    """The centre that `scenario` describes, with absences and breaks drawn from `seed`."""
    clock = _Clock(scenario)
    if len(clock.middles_s) * (len(scenario.types) + len(scenario.curves)) > MAX_CELLS:
        raise InputError("The scenario has too many intervals. Use fewer days or longer intervals.")
    curves = [(curve.name, _curve_factors(curve, clock)) for curve in scenario.curves]
    rates = [_calls_per_hour(scenario, kind, curves, clock) for kind in scenario.types]
    rng = np.random.default_rng([seed, _ROSTER_STREAM])
    numbers = itertools.count(1)
    return scenario.centre(
        types=[kind.call_type(calls_per_hour=rate) for kind, rate in zip(scenario.types, rates, strict=True)],
        pools=[pool.pool(shifts=_shifts(scenario, pool, clock, numbers, rng)) for pool in scenario.pools],
        interval_s=clock.interval_s,
        closed=~np.any(rates, axis=0),
        day_cv=scenario.day_cv,
        day_correlation=scenario.day_correlation,
    )


def _curve_factors(curve: Curve, clock: _Clock) -> Floats:
    factors = np.zeros(len(clock.middles_s))
    for day in clock.days:
        within = clock.intervals(day, curve)
        knots_s = np.linspace(*clock.span_s(day, curve), len(curve.shape))
        level = curve.days.get(DAY_NAMES[day.weekday()], 0)
        factors[within] = level * np.interp(clock.middles_s[within], knots_s, curve.shape)
    return factors


def _calls_per_hour(
    scenario: ScenarioFile, kind: DatedType, curves: list[tuple[str, Floats]], clock: _Clock
) -> Floats:
    own = [factors for name, factors in curves if name in kind.curves] or [np.ones(len(clock.middles_s))]
    rates = kind.calls_per_hour * np.sum(own, axis=0)
    for incident in scenario.incidents:
        if not incident.types or kind.name in incident.types:
            rates[clock.intervals(incident.day, incident)] *= incident.volume
    return rates


def _shifts(
    scenario: ScenarioFile, pool: DatedPool, clock: _Clock, numbers: Iterator[int], rng: np.random.Generator
) -> list[Shift]:
    """Each stretch on duty of the pool's named agents, who take their numbers from `numbers`."""
    if scenario.days * sum(p.agents * (1 + len(p.breaks_minutes)) for p in pool.shifts) > MAX_SHIFTS:
        raise InputError(f"Pool {pool.name!r} has more than {MAX_SHIFTS:,} shifts. Use fewer days.")
    # Sorting keeps the highest absence of a day that has several incidents.
    absences = dict(sorted((incident.day, incident.absence) for incident in scenario.incidents))
    shifts = []
    for pattern in pool.shifts:
        agents = [f"agent-{next(numbers):02}" for _ in range(pattern.agents)]
        for day, agent in itertools.product(clock.days, agents):
            absent = rng.random() < max(pool.absence, absences.get(day, 0))
            stretches = _around_breaks(pattern, *clock.span_s(day, pattern), rng)
            if DAY_NAMES[day.weekday()] in pattern.days and not absent:
                shifts += [Shift(agent, start_s, end_s) for start_s, end_s in stretches if start_s < end_s]
    return shifts


def _around_breaks(pattern: ShiftPattern, start_s: float, end_s: float, rng: np.random.Generator) -> Floats:
    """The start and end of each stretch of work."""
    breaks_s = 60 * np.array(pattern.breaks_minutes)
    stretch_s = (end_s - start_s - breaks_s.sum()) / (len(breaks_s) + 1)
    worked_s = stretch_s * (np.arange(1, len(breaks_s) + 1) + rng.uniform(-0.4, 0.4, len(breaks_s)))
    back_s = start_s + worked_s + np.cumsum(breaks_s)
    return np.column_stack([np.append(start_s, back_s), np.append(back_s - breaks_s, end_s)])


def synthetic_log(scenario: ScenarioFile, seed: int) -> SyntheticLog:
    """Simulate `scenario` once from `seed`, with times in whole seconds as a telephone system logs them."""
    clock = _Clock(scenario)
    log = simulate_log(dated_centre(scenario, seed), seed=seed)
    calls = log.calls
    # Round the instants down, not the durations, so that an agent's calls never overlap.
    instants = np.floor(calls[["arrived_s", "wait_s", "talk_s", "wrap_s"]].cumsum(axis=1))
    durations = instants.diff(axis=1).astype("Int64")
    table = {
        "call_id": np.arange(1, len(calls) + 1),
        "queue": calls["queue"],
        "arrived_at": clock.texts(instants["arrived_s"]),
        "outcome": calls["outcome"],
        **{name: durations[name] for name in ("wait_s", "talk_s", "wrap_s")},
        "agent": calls["agent"],
        "caller": _caller_ids(scenario, calls["caller"].to_numpy(), seed),
    }
    if any(kind.menu_s for kind in scenario.types):
        table["menu_s"] = calls["menu_s"].round().astype("Int64")
    if any(kind.priority for kind in scenario.types):
        table["priority"] = calls["priority"]
    start, end = clock.texts(log.roster["start_s"]), clock.texts(np.ceil(log.roster["end_s"]))
    roster = pd.DataFrame({"agent": log.roster["agent"], "start": start, "end": end})
    return SyntheticLog(pd.DataFrame(table), roster)


def _caller_ids(scenario: ScenarioFile, origins: np.ndarray, seed: int) -> pd.Series:
    """An id for each call. `origins` numbers its first attempt, whose id the later attempts share."""
    rng = np.random.default_rng([seed, _CALLER_STREAM])
    count = origins.max(initial=0) + 1
    withheld = rng.random(count) < scenario.callers.withheld
    population = scenario.callers.population
    people = 1 + rng.integers(population, size=count) if population else np.arange(count)
    return ("caller-" + pd.Series(people[origins]).astype(str)).mask(withheld[origins])
