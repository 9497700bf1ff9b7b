"""The fewest agents that meet the targets in one queue."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .checks import checked
from .patience import NO_ABANDONMENT, Patience
from .single_queue import evaluate, flatten
from .targets import Targets

Integers = NDArray[np.int64]


@dataclass(frozen=True)
class StaffingSteps:
    """From Erlang C's answer to ours: erlang_c + patience + peakedness + redials = agents.

    The effects are added in that order, and each is the change in whole agents that it brings.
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
    """The fewest whole agents whose `performance` meets `targets`: none for no calls, else at least one.

    When callers abandon, this may be less than the offered load.
    """
    queues, shape = flatten(calls_per_hour, aht_s, 0, tau_s, short_s, peakedness, redial_probability)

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
    """People to roster so that `agents` are on the phones when a share `shrinkage` of time is lost."""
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
    """`required_agents`, with Erlang C's answer for the same calls and what accounts for the difference.

    Erlang C loses no calls, so against an abandonment target alone it gives the fewest stable agents.
    """
    queues, shape = flatten(calls_per_hour, aht_s, 0, tau_s, short_s, peakedness, redial_probability)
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
