"""The fewest agents that meet the targets in one queue."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .checks import checked
from .patience import NO_ABANDONMENT, Patience
from .single_queue import checked_queues, evaluate
from .targets import Targets

Integers = NDArray[np.int64]


@dataclass(frozen=True)
class StaffingSteps:
    """How Erlang C's agents become the agents needed: erlang_c + patience + peakedness + redials = agents.

    The effects are added in that order. Each field is a whole number of agents, or an array of them.

    Attributes:
        erlang_c: The agents for Poisson calls that never hang up.
        patience: The change because callers hang up.
        peakedness: The change because calls come in bursts.
        redials: The change because some who hang up ring again.
        agents: The agents needed.
    """

    erlang_c: Any
    patience: Any
    peakedness: Any
    redials: Any
    agents: Any


def required_agents(
    calls_per_hour: ArrayLike,
    aht_s: ArrayLike,
    targets: Targets,
    *,
    patience: Patience = NO_ABANDONMENT,
    tau_s: ArrayLike = 20,
    short_s: ArrayLike = 5,
    peakedness: ArrayLike = 1,
    redial_probability: ArrayLike = 0,
) -> Any:
    """The fewest whole agents whose `performance` meets the targets. Numbers may be arrays, which broadcast.

    Args:
        calls_per_hour: The rate of first attempts.
        aht_s: The mean handle time, in seconds.
        targets: The limits that must all hold.
        patience: How long callers will wait before they hang up.
        tau_s: The wait in seconds that counts as in time.
        short_s: The longest wait in seconds after which a hang-up is a short abandon.
        peakedness: The variance of the load over its mean: 1 for Poisson calls, more for bursts.
        redial_probability: The chance that a caller who hangs up rings again.

    Returns:
        An int, or an array of them: 0 for no calls, else at least 1. When callers hang up, it may be less
        than the offered load.

    Example:
        >>> from ccstats.queueing import Exponential, Targets, required_agents
        >>> required_agents(2000, 180, Targets(sl1=0.8))
        107
        >>> required_agents([0, 200, 2000], 180, Targets(sl1=0.8), patience=Exponential(180)).tolist()
        [0, 12, 99]
    """
    queues, shape = checked_queues(calls_per_hour, aht_s, 0, tau_s, short_s, peakedness, redial_probability)

    def enough(rows: Integers, agents: Integers) -> Any:
        return targets.met_by(evaluate(queues.rows(rows)._replace(agents=agents.astype(float)), patience))

    # Start from the square-root rule. Impatient callers need about the load itself.
    spread = np.sqrt(queues.erlangs * queues.peakedness)
    guess = np.ceil(queues.erlangs + spread * 0.7 * patience.share_never_leaving)
    agents = least_enough(enough, guess.astype(np.int64), np.ceil(spread / 4).astype(np.int64))
    return agents.reshape(shape) if shape else int(agents[0])


def least_enough(enough: Callable[[Integers, Integers], Any], guess: Integers, stride: Integers) -> Integers:
    """For each row, the least whole number from 1 up for which `enough(rows, numbers)` holds.

    Strides double away from the guess until the answer is bracketed, and bisection finds it.
    A guess of 0 is taken as the answer.
    """
    unknown = np.iinfo(np.int64).max // 2
    too_few, suffices = np.zeros_like(guess), np.where(guess > 0, unknown, 0)
    rows = np.flatnonzero(guess > 0)
    trial, stride = guess[rows], np.maximum(stride, 1)
    while rows.size:
        met = enough(rows, trial)
        suffices[rows[met]], too_few[rows[~met]] = trial[met], trial[~met]
        rows = rows[suffices[rows] - too_few[rows] > 1]
        low, high, step = too_few[rows], suffices[rows], stride[rows]
        middle = (low + high) // 2
        trial = np.where(
            high == unknown, low + step, np.where(low == 0, np.maximum(high - step, middle), middle)
        )
        stride = stride * 2
    return suffices


def rostered_agents(agents: ArrayLike, shrinkage: ArrayLike) -> Any:
    """The people to roster so that enough of them are on the phones.

    Args:
        agents: The number needed on the phones.
        shrinkage: The share of rostered time that is spent off the phones, such as 0.3.

    Returns:
        agents / (1 − shrinkage), rounded up: an int, or an array of them.

    Example:
        >>> from ccstats.queueing import rostered_agents
        >>> rostered_agents(99, shrinkage=0.3)
        142
    """
    on_phones = checked("agents", agents, minimum=0)
    lost = checked("shrinkage (a share, such as 0.3)", shrinkage, minimum=0, maximum=0.99)
    # Rounding first keeps 21 / 0.7, which is 30.000000000000004, at 30.
    rostered = np.ceil(np.round(on_phones / (1 - lost), 8)).astype(np.int64)
    return rostered if rostered.shape else int(rostered)


def explain_staffing(
    calls_per_hour: ArrayLike,
    aht_s: ArrayLike,
    targets: Targets,
    *,
    patience: Patience = NO_ABANDONMENT,
    tau_s: ArrayLike = 20,
    short_s: ArrayLike = 5,
    peakedness: ArrayLike = 1,
    redial_probability: ArrayLike = 0,
) -> StaffingSteps:
    """Show why `required_agents` differs from Erlang C's answer for the same calls.

    Erlang C loses no calls, so against an abandonment target alone it gives the fewest stable agents.

    Args:
        calls_per_hour: The rate of first attempts.
        aht_s: The mean handle time, in seconds.
        targets: The limits that must all hold.
        patience: How long callers will wait before they hang up.
        tau_s: The wait in seconds that counts as in time.
        short_s: The longest wait in seconds after which a hang-up is a short abandon.
        peakedness: The variance of the load over its mean: 1 for Poisson calls, more for bursts.
        redial_probability: The chance that a caller who hangs up rings again.

    Returns:
        Erlang C's agents, the change that each effect brings, and the agents needed.

    Example:
        >>> from ccstats.queueing import Exponential, Targets, explain_staffing
        >>> explain_staffing(2000, 180, Targets(sl1=0.8), patience=Exponential(180), peakedness=2)
        StaffingSteps(erlang_c=107, patience=-8, peakedness=4, redials=0, agents=103)
    """
    queues, shape = checked_queues(calls_per_hour, aht_s, 0, tau_s, short_s, peakedness, redial_probability)
    calls = queues.calls_per_hour.reshape(shape)

    def staff(**effects: Any) -> Any:
        return required_agents(calls, aht_s, targets, tau_s=tau_s, short_s=short_s, **effects)

    erlang_c = staff()
    impatient = staff(patience=patience)
    peaked = staff(patience=patience, peakedness=peakedness) if (queues.peakedness != 1).any() else impatient
    agents = peaked
    if queues.redial_probability.any():
        agents = staff(patience=patience, peakedness=peakedness, redial_probability=redial_probability)
    return StaffingSteps(erlang_c, impatient - erlang_c, peaked - impatient, agents - peaked, agents)
