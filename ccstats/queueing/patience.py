"""Patience laws: how long a caller will wait in the queue before hanging up."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ccstats.errors import InputError

Floats = NDArray[np.float64]


class Patience(ABC):
    """The distribution of a caller's patience T: the seconds in the queue after which the caller hangs up.

    This is the base class of the patience laws. S(t) = P(T > t) is the survival function.
    """

    @abstractmethod
    def survival(self, t_s: ArrayLike) -> Floats:
        """P(T > t): the share of callers who will wait longer than `t_s` seconds."""

    @abstractmethod
    def integrated_survival(self, t_s: ArrayLike) -> Floats:
        """E[min(T, t)]: the mean seconds in the queue if an agent would answer after `t_s` seconds."""

    @abstractmethod
    def time_at_survival(self, share: ArrayLike) -> Floats:
        """The least t in seconds with P(T > t) <= `share`. A uniform share gives a random patience."""

    @property
    @abstractmethod
    def knots_s(self) -> tuple[float, ...]:
        """The times in seconds at which to split an integral over S, so that each piece is smooth."""

    @property
    def share_never_leaving(self) -> float:
        """The share of callers who would wait for ever."""
        return 0.0

    def sample(self, rng: np.random.Generator, size: int) -> Floats:
        """Draw `size` patience times, in seconds, with the generator `rng`."""
        return self.time_at_survival(1 - rng.random(size))


@dataclass(frozen=True)
class NoAbandonment(Patience):
    """Callers wait for ever, as Erlang C assumes: S(t) = 1.

    Example:
        >>> from ccstats.queueing import NoAbandonment
        >>> NoAbandonment().survival([0, 3600]).tolist()
        [1.0, 1.0]
    """

    def survival(self, t_s: ArrayLike) -> Floats:
        return np.ones(np.shape(t_s))

    def integrated_survival(self, t_s: ArrayLike) -> Floats:
        return np.array(t_s, dtype=float)

    def time_at_survival(self, share: ArrayLike) -> Floats:
        return np.where(np.asarray(share) >= 1, 0.0, np.inf)

    def sample(self, rng: np.random.Generator, size: int) -> Floats:
        return np.full(size, np.inf)

    @property
    def knots_s(self) -> tuple[float, ...]:
        return ()

    @property
    def share_never_leaving(self) -> float:
        return 1.0


NO_ABANDONMENT = NoAbandonment()


class ExponentialMixture(Patience):
    """S(t) = Σ share·exp(−t/mean). Whatever the shares leave over balks at time 0."""

    @property
    @abstractmethod
    def phases(self) -> tuple[tuple[float, float], ...]:
        """The share of callers and their mean patience in seconds, for each exponential phase."""

    def __post_init__(self) -> None:
        for share, mean_s in self.phases:
            if not 0 <= share <= 1:
                raise InputError(f"A share of callers must lie between 0 and 1: {self}.")
            if not 0 < mean_s < math.inf:
                raise InputError(f"A mean patience must be a positive number of seconds: {self}.")

    def survival(self, t_s: ArrayLike) -> Floats:
        t = np.asarray(t_s, dtype=float)
        return np.asarray(sum(share * np.exp(t / -mean_s) for share, mean_s in self.phases))

    def integrated_survival(self, t_s: ArrayLike) -> Floats:
        t = np.asarray(t_s, dtype=float)
        return np.asarray(sum(-share * mean_s * np.expm1(t / -mean_s) for share, mean_s in self.phases))

    def time_at_survival(self, share: ArrayLike) -> Floats:
        wanted = np.asarray(share, dtype=float)
        phases = [phase for phase in self.phases if phase[0] > 0]
        if not phases:
            return np.zeros(wanted.shape)
        shares, means_s = np.array(phases).T
        log_wanted = np.log(np.maximum(wanted, np.finfo(float).tiny))[..., None]
        # Start where the last phase alone falls to the wanted share. That is not past the root, and log S
        # is convex, so Newton's method climbs to it.
        t = np.maximum((means_s * (np.log(shares) - log_wanted)).max(axis=-1), 0)
        if len(phases) == 1:
            return np.where(wanted > 0, t, np.inf)
        for _ in range(50):
            terms = np.exp(np.log(shares) - t[..., None] / means_s - log_wanted)
            total = terms.sum(axis=-1)
            step = np.maximum(np.log(total) * total / (terms / means_s).sum(axis=-1), 0)
            t = t + step
            if np.all(step <= 1e-11 * (1 + t)):
                break
        return np.where(wanted > 0, t, np.inf)

    def sample(self, rng: np.random.Generator, size: int) -> Floats:
        shares, means_s = np.array(self.phases).T
        phase = np.searchsorted(np.cumsum(shares), rng.random(size), side="right")
        return np.append(means_s, 0.0)[phase] * rng.standard_exponential(size)

    @property
    def knots_s(self) -> tuple[float, ...]:
        return tuple(mean_s * multiple for _, mean_s in self.phases for multiple in (3, 10, 25))


@dataclass(frozen=True)
class Exponential(ExponentialMixture):
    """Callers hang up at a constant rate, as Erlang A assumes: S(t) = exp(−t/mean_s).

    Attributes:
        mean_s: The mean patience, in seconds.

    Example:
        >>> from ccstats.queueing import Exponential
        >>> Exponential(mean_s=180).survival([0, 60, 180]).round(3).tolist()
        [1.0, 0.717, 0.368]
    """

    mean_s: float

    @property
    def phases(self) -> tuple[tuple[float, float], ...]:
        return ((1.0, self.mean_s),)


@dataclass(frozen=True)
class Balking(ExponentialMixture):
    """Some callers hang up as soon as they must wait: S(t) = (1 − share)·exp(−t/mean_s).

    Attributes:
        share: The share of delayed callers who hang up at once.
        mean_s: The mean patience of the others, in seconds.

    Example:
        >>> from ccstats.queueing import Balking
        >>> Balking(share=0.2, mean_s=180).survival([0, 60, 180]).round(3).tolist()
        [0.8, 0.573, 0.294]
    """

    share: float
    mean_s: float

    @property
    def phases(self) -> tuple[tuple[float, float], ...]:
        return ((1 - self.share, self.mean_s),)


@dataclass(frozen=True)
class Hyperexponential(ExponentialMixture):
    """Two kinds of caller: S(t) = share_1·exp(−t/mean_1_s) + (1 − share_1)·exp(−t/mean_2_s).

    Attributes:
        share_1: The share of callers of the first kind.
        mean_1_s: Their mean patience, in seconds.
        mean_2_s: The mean patience of the others, in seconds.

    Example:
        >>> from ccstats.queueing import Hyperexponential
        >>> patience = Hyperexponential(share_1=0.25, mean_1_s=25, mean_2_s=900)
        >>> patience.survival([0, 60, 180]).round(3).tolist()
        [1.0, 0.724, 0.614]
    """

    share_1: float
    mean_1_s: float
    mean_2_s: float

    @property
    def phases(self) -> tuple[tuple[float, float], ...]:
        return ((self.share_1, self.mean_1_s), (1 - self.share_1, self.mean_2_s))


@dataclass(frozen=True)
class StepHazard(Patience):
    """Callers hang up at a rate that changes in steps with the time waited.

    Attributes:
        breaks_s: The waits at which the rate changes, in seconds, positive and rising.
        hazards_per_hour: Hang-ups per hour of waiting: before the first break, then after each. The last rate
            continues for ever.

    Example:
        >>> from ccstats.queueing import StepHazard
        >>> patience = StepHazard(breaks_s=(10,), hazards_per_hour=(72, 12))
        >>> patience.survival([0, 10, 180]).round(3).tolist()
        [1.0, 0.819, 0.465]
    """

    breaks_s: tuple[float, ...]
    hazards_per_hour: tuple[float, ...]

    def __post_init__(self) -> None:
        object.__setattr__(self, "breaks_s", tuple(map(float, self.breaks_s)))
        object.__setattr__(self, "hazards_per_hour", tuple(map(float, self.hazards_per_hour)))
        if len(self.hazards_per_hour) != len(self.breaks_s) + 1:
            raise InputError("A step hazard needs one more hazard than it has breaks.")
        if not np.all(np.diff((0, *self.breaks_s)) > 0) or not np.all(np.isfinite(self.breaks_s)):
            raise InputError("The breaks of a step hazard must be positive and rising.")
        if not all(0 <= hazard < math.inf for hazard in self.hazards_per_hour):
            raise InputError("Hazards must be finite and not negative.")

    @cached_property
    def _steps(self) -> tuple[Floats, Floats, Floats, Floats]:
        """Each step's start and hazard per second, and the cumulative hazard and ∫S at its start."""
        starts = np.array((0.0, *self.breaks_s))
        hazards = np.array(self.hazards_per_hour) / 3600
        hazards[hazards < 1e-18] = 0  # their reciprocals would overflow
        widths = np.diff(starts)
        cumulative = np.append(0, np.cumsum(hazards[:-1] * widths))
        areas = np.exp(-cumulative[:-1]) * _area_under_decay(hazards[:-1], widths)
        return starts, hazards, cumulative, np.append(0, np.cumsum(areas))

    def survival(self, t_s: ArrayLike) -> Floats:
        starts, hazards, cumulative, _ = self._steps
        t = np.asarray(t_s, dtype=float)
        step = np.searchsorted(starts, t, side="right") - 1
        return np.exp(-cumulative[step] - hazards[step] * (t - starts[step]))

    def integrated_survival(self, t_s: ArrayLike) -> Floats:
        starts, hazards, cumulative, areas = self._steps
        t = np.asarray(t_s, dtype=float)
        step = np.searchsorted(starts, t, side="right") - 1
        return areas[step] + np.exp(-cumulative)[step] * _area_under_decay(hazards[step], t - starts[step])

    def time_at_survival(self, share: ArrayLike) -> Floats:
        starts, hazards, cumulative, _ = self._steps
        with np.errstate(divide="ignore", invalid="ignore"):
            wanted = -np.log(np.minimum(np.asarray(share, dtype=float), 1))
            step = np.maximum(np.searchsorted(cumulative, wanted, side="left") - 1, 0)
            return np.where(wanted > 0, starts[step] + (wanted - cumulative[step]) / hazards[step], 0.0)

    @property
    def knots_s(self) -> tuple[float, ...]:
        starts, hazards, _, _ = self._steps
        ends = np.append(starts[1:], np.inf)
        inner = [
            start + multiple / hazard
            for start, end, hazard in zip(starts, ends, hazards, strict=True)
            for multiple in (3, 10, 25)
            if hazard > 0 and start + multiple / hazard < end
        ]
        return (*self.breaks_s, *inner)

    @property
    def share_never_leaving(self) -> float:
        _, hazards, cumulative, _ = self._steps
        return float(np.exp(-cumulative[-1])) if hazards[-1] == 0 else 0.0


def _area_under_decay(hazard_per_s: Floats, width_s: Floats) -> Floats:
    positive = hazard_per_s > 0
    return np.where(
        positive, -np.expm1(-hazard_per_s * width_s) / np.where(positive, hazard_per_s, 1), width_s
    )


_LAWS: dict[str, type] = {
    "none": NoAbandonment,
    "exp": Exponential,
    "balk": Balking,
    "hyper": Hyperexponential,
}


def parse_patience(text: str) -> Patience:
    """Read a patience law as the command line writes it.

    Args:
        text: `none`, `exp:MEAN`, `balk:SHARE,MEAN` or `hyper:SHARE,MEAN1,MEAN2`, with means in seconds.

    Returns:
        The law.

    Example:
        >>> from ccstats.queueing import parse_patience
        >>> parse_patience("balk:0.2,180")
        Balking(share=0.2, mean_s=180.0)
    """
    name, _, rest = text.strip().lower().partition(":")
    try:
        law = _LAWS[name.strip()]
        numbers = [float(number) for number in rest.split(",")] if rest else []
        readable = len(numbers) == len(fields(law))
    except (KeyError, ValueError):
        readable = False
    if not readable:
        raise InputError(
            f"Cannot read the patience {text!r}. Write none, exp:MEAN, balk:SHARE,MEAN or "
            "hyper:SHARE,MEAN1,MEAN2, with means in seconds; for example exp:180."
        )
    return law(*numbers)
