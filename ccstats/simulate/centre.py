"""A centre: call types and pools of agents over a number of intervals."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ccstats.errors import InputError

from .call_type import CallType, routes_of
from .limits import MAX_CALLS, MAX_CELLS, check_duration, check_range, errors_about
from .policies import RatioPolicy
from .pool import Pool


@dataclass(frozen=True, kw_only=True)
class Centre:
    """A centre over a number of intervals. It starts empty, and its last agents stay to clear the queue.

    Time 0 is the start of the first interval.

    Attributes:
        types: The call types.
        pools: The pools of agents.
        interval_s: The length of an interval in seconds.
        intervals: Their number. If None, it is the length of whatever is given by interval, or else 1.
        closed: Whether each interval is closed. Redials and repeat calls wait for the centre to open again.
        trunks: Lines, held in the voice menu, in the queue and while talking. A call that finds none is
            `blocked`. None is no limit.
        day_cv: The coefficient of variation of a lognormal factor on every rate, drawn for each 24 hours.
        day_correlation: The correlation of that factor's logarithm from one day to the next.
        busyness: Given factors on every rate: a row for each replication, with a value for each interval.
            The rows are used in turn.
        ratio_policy: A rule that sets the priority of two call types as the run goes.

    Example:
        >>> from ccstats.simulate import CallType, Centre, Pool
        >>> sales = CallType(name="sales", calls_per_hour=[120, 200, 160], aht_s=180)
        >>> centre = Centre(types=[sales], pools=[Pool(name="agents", agents=[8, 12, 10])], interval_s=3600)
        >>> centre.interval_count, centre.end_s
        (3, 10800.0)
    """

    types: Sequence[CallType]
    pools: Sequence[Pool]
    interval_s: float = 1800.0
    intervals: int | None = None
    closed: ArrayLike = False
    trunks: int | None = None
    day_cv: float = 0.0
    day_correlation: float = 0.0
    busyness: ArrayLike | None = None
    ratio_policy: RatioPolicy | None = None

    def __post_init__(self) -> None:
        type_names = _distinct("call type", [kind.name for kind in self.types])
        pool_names = _distinct("pool", [pool.name for pool in self.pools])
        _check_intervals(self)
        check_range("day_cv", self.day_cv, 0, 10)
        check_range("day_correlation", self.day_correlation, -1, 1)
        check_range("trunks", self.trunks or 0, 0, MAX_CALLS, whole=True)
        if self.trunks is not None and any(pool.shift_end == "preempt" for pool in self.pools):
            raise InputError('Trunks cannot be limited where shift_end is "preempt". Use "finish".')
        for kind in self.types:
            with errors_about("Call type", kind.name):
                _check_references(self, kind, pool_names, type_names)
        for pool in self.pools:
            with errors_about("Pool", pool.name):
                _check_known("call type", pool.prefers, type_names)
        if policy := self.ratio_policy:
            _check_known("call type", (policy.first, policy.second), type_names)
            if any(kind.split for kind in self.types if kind.name in (policy.first, policy.second)):
                raise InputError("The call types of a ratio policy need one route each, not a split.")

    @property
    def interval_count(self) -> int:
        """The number of intervals, whether it was given or follows from the lists."""
        if self.intervals is not None:
            return int(self.intervals)
        return max((np.size(values) for values in self.profiles().values()), default=1)

    @property
    def end_s(self) -> float:
        """The end of the last interval, in seconds."""
        return float(self.interval_count * self.interval_s)

    def profiles(self) -> dict[str, ArrayLike]:
        """Return every value that is given by interval, under the name that error messages use for it."""
        found: dict[str, ArrayLike] = {"list of closed intervals": self.closed}
        for kind in self.types:
            found[f"calls_per_hour of {kind.name!r}"] = kind.calls_per_hour
            found[f"aht_s of {kind.name!r}"] = kind.aht_s
        for pool in self.pools:
            found[f"agents of {pool.name!r}"] = pool.agents
            if pool.back_office and pool.back_office.threshold is not None:
                found[f"threshold of {pool.name!r}"] = pool.back_office.threshold
        return {name: values for name, values in found.items() if np.ndim(values) > 0}

    def routes(self, kind: CallType) -> list[tuple[float, list[tuple[str, ...]]]]:
        """Return each route of the call type `kind`, as its share and the pools of each stage."""
        return routes_of(kind, [pool.name for pool in self.pools])


def _check_intervals(centre: Centre) -> None:
    check_duration("interval_s", centre.interval_s, positive=True)
    if centre.intervals is not None:
        check_range("intervals", centre.intervals, 1, MAX_CELLS, whole=True)
    count = centre.interval_count
    check_duration("The length of the run in seconds", centre.end_s, positive=True)
    if centre.busyness is not None:
        check_range("busyness", centre.busyness, 0, 1e9)
        if np.shape(centre.busyness)[1:] != (count,) or not np.size(centre.busyness):
            raise InputError(f"busyness needs one or more rows of {count} values.")
    for name, values in centre.profiles().items():
        if np.shape(values) != (count,):
            raise InputError(f"The {name} has {np.size(values)} values. Give one number, or {count} of them.")


def _check_references(centre: Centre, kind: CallType, pool_names: list[str], type_names: list[str]) -> None:
    for _, stages in centre.routes(kind):
        _check_known("pool", _distinct("pool on a route", [n for stage in stages for n in stage]), pool_names)
    _check_known("pool", [*kind.aht_by_pool_s, *kind.overflow_after_s, *kind.overflow_at_queue], pool_names)
    if kind.replay and np.any(np.asarray(kind.replay.arrivals_s) >= centre.end_s):
        raise InputError(f"replayed calls arrive after the run ends at {centre.end_s:g} s. Add intervals.")
    if kind.call_back:
        _check_known("call type", [kind.call_back.to], type_names)
        if centre.types[type_names.index(kind.call_back.to)].call_back:
            raise InputError("call-backs must go to a call type that offers none itself.")


def _distinct(part: str, names: list[str]) -> list[str]:
    """Return the names, or refuse them if there are none or one is repeated."""
    if not names:
        raise InputError(f"At least one {part} is needed.")
    name, count = Counter(names).most_common(1)[0]
    if count > 1:
        raise InputError(f"The {part} {name!r} appears {count} times. Name it once.")
    return names


def _check_known(part: str, names: Iterable[str], known: list[str]) -> None:
    for name in names:
        if name not in known:
            raise InputError(f"there is no {part} {name!r}. Use one of: {', '.join(known)}.")
