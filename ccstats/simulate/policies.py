"""Operating policies that a centre may use: blending, announcements, call-backs and online priorities."""

from collections.abc import Sequence
from dataclasses import dataclass

from ccstats.errors import InputError

from .limits import MAX_AGENTS, MAX_DURATION_S, check_duration, check_range, check_share


@dataclass(frozen=True, kw_only=True)
class BackOffice:
    """An endless supply of exponential jobs, such as e-mails, that a call does not interrupt.

    An agent who finds no call starts a job if at most `threshold` of the pool would then be busy.
    """

    job_s: float
    threshold: float | Sequence[float] | None = None
    """One number, or one for each interval; None is no limit. At each decision 7.3 is 8 with chance 0.3."""
    target_sl1: float | None = None
    """Adapt the threshold at each interval, from the whole pool, so that the run meets this level."""
    between_calls: float = 1.0
    """The chance of turning to jobs after a call. The agent then goes on with them until a call waits."""
    in_break: float = 0.0
    """The chance of doing jobs during a call's break."""

    def __post_init__(self) -> None:
        check_duration("job_s", self.job_s, positive=True)
        check_share("between_calls", self.between_calls)
        check_share("in_break", self.in_break)
        if self.threshold is not None:
            check_range("threshold", self.threshold, 0, MAX_AGENTS)
        if self.target_sl1 is not None:
            check_range("target_sl1", self.target_sl1, 0.001, 1)
            if self.threshold is not None:
                raise InputError("Back-office work takes a threshold or a target_sl1, not both.")


@dataclass(frozen=True, kw_only=True)
class CallBreak:
    """After the first `aht_s` of a call come a break and a last stage, both exponential with these means."""

    break_s: float
    resume_s: float

    def __post_init__(self) -> None:
        check_duration("break_s", self.break_s, positive=True)
        check_duration("resume_s", self.resume_s)


@dataclass(frozen=True, kw_only=True)
class Announcement:
    """How a caller who must wait reacts to finding n of the same type waiting. The last entry continues.

    A caller who balks has abandoned after 0 s.
    """

    joining: Sequence[float] = ()
    """The chance of joining, for n = 0, 1, ..."""
    delays_s: Sequence[float] = ()
    """The delay announced, for n = 0, 1, ... A caller with less patience balks."""
    patience_weight: float = 1.0
    """A joiner's patience becomes weight·patience + (1 − weight)·delay."""

    def __post_init__(self) -> None:
        check_share("joining", self.joining)
        check_range("delays_s", self.delays_s, 0, MAX_DURATION_S)
        check_share("patience_weight", self.patience_weight)


@dataclass(frozen=True, kw_only=True)
class CallBack:
    """An offer to ring back. A caller who accepts is `diverted`, and starts a call of the type `to`."""

    to: str
    share: float
    """The share of callers who accept."""
    after_s: float = 0.0
    """The wait after which the offer is made."""
    at_queue: int = 1
    """The offer is only for callers who brought the queue to at least this length."""

    def __post_init__(self) -> None:
        check_share("share", self.share)
        check_duration("after_s", self.after_s)
        check_range("at_queue", self.at_queue, 1, MAX_AGENTS, whole=True)


@dataclass(frozen=True, kw_only=True)
class RatioPolicy:
    """Steers the abandoned share of `first` over that of `second` to `ratio` (Jouini 2014).

    While the ratio so far is too high, arrivals of `first` get priority and those of `second` do not.
    While it is too low, rule 1 reverses that, rule 2 gives priority to both, and rule 3 to neither.
    """

    first: str
    second: str
    ratio: float
    rule: int = 1

    def __post_init__(self) -> None:
        check_range("ratio", self.ratio, 0, 1e6)
        check_range("rule", self.rule, 1, 3, whole=True)
        if self.first == self.second:
            raise InputError("A ratio policy needs two different call types.")
