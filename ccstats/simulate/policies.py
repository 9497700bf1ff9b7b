"""Operating policies that a centre may use: blending, announcements, call-backs and online priorities."""

from collections.abc import Sequence
from dataclasses import dataclass

from ccstats.errors import InputError

from .limits import MAX_AGENTS, MAX_DURATION_S, check_duration, check_range, check_share


@dataclass(frozen=True, kw_only=True)
class BackOffice:
    """An endless supply of jobs, such as e-mails, that a call does not interrupt.

    An agent who finds no call starts a job if at most `threshold` of the pool would then be busy.

    Attributes:
        job_s: The mean of a job's exponential length, in seconds.
        threshold: Agents: one number, or one for each interval. None is no limit. A fraction is drawn at each
            decision, so 7.3 is 8 with chance 0.3 and otherwise 7.
        target_sl1: Instead of a threshold, a service level for the run. The threshold starts at the whole
            pool, and is adapted at each interval.
        between_calls: The chance of turning to jobs after a call. The agent then goes on with them until a
            call waits.
        in_break: The chance of doing jobs during a `CallBreak`.
    """

    job_s: float
    threshold: float | Sequence[float] | None = None
    target_sl1: float | None = None
    between_calls: float = 1.0
    in_break: float = 0.0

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
    """A pause in a call, during which the agent is not needed. It follows a first stage of mean `aht_s`.

    Attributes:
        break_s: The mean of the pause's exponential length, in seconds.
        resume_s: The mean of the exponential last stage, after the pause.
    """

    break_s: float
    resume_s: float

    def __post_init__(self) -> None:
        check_duration("break_s", self.break_s, positive=True)
        check_duration("resume_s", self.resume_s)


@dataclass(frozen=True, kw_only=True)
class Announcement:
    """How a caller who must wait reacts to finding n of the same type waiting.

    In each list, the last entry also holds for all longer queues. A caller who balks has abandoned after 0 s.

    Attributes:
        joining: The chance of joining the queue, for n = 0, 1, ...
        delays_s: The delay announced in seconds, for n = 0, 1, ... A caller with less patience balks.
        patience_weight: The patience of a caller who joins becomes weight·patience + (1 − weight)·delay.
    """

    joining: Sequence[float] = ()
    delays_s: Sequence[float] = ()
    patience_weight: float = 1.0

    def __post_init__(self) -> None:
        check_share("joining", self.joining)
        check_range("delays_s", self.delays_s, 0, MAX_DURATION_S)
        check_share("patience_weight", self.patience_weight)


@dataclass(frozen=True, kw_only=True)
class CallBack:
    """An offer to ring back. A caller who accepts is `diverted`, and starts a call of another type.

    Attributes:
        to: The name of the call type in which call-backs queue.
        share: The share of callers who accept.
        after_s: The wait in seconds after which the offer is made.
        at_queue: The offer is only for callers who brought the queue to at least this length.
    """

    to: str
    share: float
    after_s: float = 0.0
    at_queue: int = 1

    def __post_init__(self) -> None:
        check_share("share", self.share)
        check_duration("after_s", self.after_s)
        check_range("at_queue", self.at_queue, 1, MAX_AGENTS, whole=True)


@dataclass(frozen=True, kw_only=True)
class RatioPolicy:
    """Switches the priority of two call types to hold a ratio of their abandoned shares (Jouini 2014).

    While the ratio so far is too high, arrivals of `first` get priority and those of `second` do not.

    Attributes:
        first: The name of the call type whose abandoned share is the numerator.
        second: The name of the one whose share is the denominator.
        ratio: The ratio to hold.
        rule: Who gets priority while the ratio is too low: 1 for `second`, 2 for both, 3 for neither.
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
