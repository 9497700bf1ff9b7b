"""Runs replications of a centre."""

from dataclasses import dataclass

import numpy as np

from ccstats.errors import InputError
from ccstats.queueing.patience import Floats

from .centre import Centre
from .draws import Streams, check_size, draw_callers, expected_calls
from .kernel.state import GAUGE, TALLY, State
from .layout import KernelLayout
from .limits import MAX_CALLS, MAX_CELLS, MAX_EVENTS, check_duration, check_range
from .results import Results
from .slots import by_slot, slot_edges_s

# A run is stopped as endless at about this many attempts for each caller.
_MAX_ATTEMPTS_EACH = 200


@dataclass(frozen=True)
class Replication:
    """The arrays that the kernel fills in one replication."""

    state: State
    timetable: np.ndarray
    history: np.ndarray
    """The gauges at the start of each slot, and at the end of the last."""
    tallies: np.ndarray
    answered_by: Floats


def simulate(
    centre: Centre,
    *,
    seed: int,
    replications: int = 10,
    warm_up_s: float = 0.0,
    tau_s: float = 20.0,
    short_s: float = 5.0,
) -> Results:
    """Run a centre several times, and keep sums by replication, interval, call type and pool.

    Args:
        centre: What to simulate.
        seed: Fixes the random numbers. With one seed, centres that differ in agents, routes or policies meet
            the same callers.
        replications: The number of independent runs. Confidence intervals need at least two.
        warm_up_s: Seconds to run before time 0, with the first interval's rates and agents. They are not
            counted.
        tau_s: The service level counts calls answered within this many seconds.
        short_s: A hang-up within this many seconds is a short one.

    Returns:
        The sums, from which `Results.measure` gives any measure with its confidence interval.

    Example:
        >>> from ccstats.queueing import Exponential
        >>> from ccstats.simulate import CallType, Centre, Pool, simulate
        >>> sales = CallType(name="sales", calls_per_hour=200, aht_s=180, patience=Exponential(180))
        >>> day = Centre(types=[sales], pools=[Pool(name="agents", agents=12)], interval_s=8 * 3600)
        >>> level = simulate(day, seed=1, replications=50).measure("sl1")
        >>> print(f"{level.value:.2f} ({level.lower:.2f} to {level.upper:.2f})")
        0.80 (0.79 to 0.81)
    """
    layout = prepare(centre, seed, replications, warm_up_s, tau_s=tau_s, short_s=short_s)
    tallies, history, answered_by = [], [], []
    for number in range(replications):
        replication = replicate(layout, Streams(seed, number))
        tallies.append(replication.tallies[1:])
        history.append(replication.history[1:])
        answered_by.append(replication.answered_by)
    return Results(
        type_names=tuple(kind.name for kind in centre.types),
        pool_names=tuple(pool.name for pool in centre.pools),
        interval_s=float(centre.interval_s),
        answered_by=np.array(answered_by),
        _tallies=np.array(tallies),
        _history=np.array(history),
    )


def prepare(
    centre: Centre, seed: int, replications: int, warm_up_s: float, *, tau_s: float, short_s: float
) -> KernelLayout:
    """Refuse a run that is too large, and convert the centre to the kernel's records."""
    check_range("seed", seed, 0, 2.0**128, whole=True)
    check_range("replications", replications, 1, 1e6, whole=True)
    check_duration("warm_up_s, tau_s or short_s", (warm_up_s, tau_s, short_s))
    cells = replications * centre.interval_count * (len(centre.types) + len(centre.pools))
    if cells > MAX_CELLS:
        raise InputError(
            f"Replications × intervals × (types + pools) is {cells:,}, and the most is {MAX_CELLS:,}. "
            "Use fewer replications or longer intervals."
        )
    edges_s = slot_edges_s(centre, warm_up_s)
    calls = sum(expected_calls(kind, edges_s).sum() for kind in centre.types)
    check_size(calls)
    events = replications * (calls + _max_jobs(centre, edges_s, calls))
    if events > MAX_EVENTS:
        raise InputError(
            f"The replications could hold {events:,.0f} calls and jobs, and the most is {MAX_EVENTS:,.0f}. "
            "Use fewer replications or a shorter run."
        )
    return KernelLayout(centre, edges_s, tau_s=tau_s, short_s=short_s)


def _max_jobs(centre: Centre, edges_s: Floats, calls: float) -> float:
    """Return a generous estimate of the back-office jobs in one replication."""
    longest_break_s = max((kind.call_break.break_s for kind in centre.types if kind.call_break), default=0)
    jobs = 0.0
    for pool in centre.pools:
        if pool.back_office:
            on_duty_s = float(by_slot(pool.agents, edges_s) @ np.diff(edges_s))
            on_duty_s += len({shift[0] for shift in pool.shifts}) * (edges_s[-1] - edges_s[0])
            jobs += (on_duty_s + calls * longest_break_s) / pool.back_office.job_s
    return jobs


def replicate(layout: KernelLayout, streams: Streams) -> Replication:
    """Run one replication. If later attempts overfill the table of calls, start again with more room."""
    from .kernel.cache import run_events  # imports numba, which is slow

    centre = layout.centre
    slots = len(layout.edges_s) - 1
    draws = draw_callers(centre, layout.edges_s, streams)
    room = draws.first_attempts * (2 if any(draws.spares) else 1) + 64
    max_room = max(room, min(_MAX_ATTEMPTS_EACH * room // 2 + 100_000, MAX_CALLS))
    while True:
        done = Replication(
            state=layout.fresh_state(draws, streams, room),
            timetable=layout.roster.timetable.copy(),
            history=np.zeros((slots + 1, layout.gauge_count), GAUGE),
            tallies=np.zeros((slots, len(centre.types)), TALLY),
            answered_by=np.zeros((len(centre.types), len(centre.pools))),
        )
        if run_events(done.state, done.timetable, done.history, done.tallies, done.answered_by):
            return done
        if room == max_room:
            raise InputError(
                f"{draws.first_attempts:,} callers made more than {room:,} attempts, because they keep "
                "ringing again. Add agents, or lower redial_probability or repeat_probability."
            )
        room = min(4 * room, max_room)
