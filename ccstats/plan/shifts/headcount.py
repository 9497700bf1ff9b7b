"""Staffing when the day's volume is uncertain (Jouini 2014, section II.3)."""

import math
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ccstats.errors import InputError
from ccstats.queueing.checks import checked
from ccstats.queueing.patience import Floats


@dataclass(frozen=True)
class Outcomes:
    """What an uncertain quantity may turn out to be.

    Attributes:
        values: The possible values.
        chances: The chance of each. If empty, all are equally likely.
    """

    values: tuple[float, ...]
    chances: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        checked("Each value", self.values, minimum=0, maximum=1e9)
        checked("Each chance", self.chances, minimum=0, maximum=1)
        if not self.values or len(self.chances) not in (0, len(self.values)):
            raise InputError("Give at least one value, and as many chances as values.")
        if self.chances and abs(sum(self.chances) - 1) > 1e-3:
            raise InputError(f"The chances must add up to 1, not {sum(self.chances):.6g}.")

    @property
    def weights(self) -> Floats:
        """The chance of each value, as an array that adds up to 1."""
        weights = np.array(self.chances or np.ones(len(self.values)), dtype=float)
        return weights / weights.sum()

    def at_risk(self, risk: float) -> float:
        """Return the least value that is exceeded with a chance of at most `risk`.

        If the values are factors on a whole day's calls, shifts planned for it fall short with at most that
        chance.
        """
        checked("risk", risk, minimum=0, below=1)
        values = np.array(self.values)
        return float(values[np.less.outer(values, values) @ self.weights <= risk + 1e-12].min())


@dataclass(frozen=True)
class Headcount:
    """One number of agents for the whole day, and what follows from it.

    Attributes:
        agents: The head count.
        expected_cost: The mean of a day's wages, overtime and penalties.
        cost_sd: The standard deviation of that cost.
        worst_cost: The cost on the worst day that can happen.
        p_short: The chance that some period has fewer agents than its calls need.
        expected_overtime: In agent-periods.
    """

    agents: int
    expected_cost: float
    cost_sd: float
    worst_cost: float
    p_short: float
    expected_overtime: float


@dataclass(frozen=True)
class HeadcountChoices:
    """The best head count by each of four criteria.

    Attributes:
        stochastic: The least expected cost.
        robust: The least cost on the worst day that can happen.
        average_day: The least cost on an average day, which ignores the uncertainty. None if not asked for.
        at_risk: The least expected cost among head counts that fall short with at most the chosen chance.
            None if not asked for.
    """

    stochastic: Headcount
    robust: Headcount
    average_day: Headcount | None
    at_risk: Headcount | None


def single_shift_headcount(
    needed: ArrayLike,
    *,
    busyness: Outcomes,
    back_office: Outcomes,
    wage: float,
    overtime_wage: float,
    shortage_penalty: float,
    needed_on_average_day: ArrayLike | None = None,
    risk: float | None = None,
) -> HeadcountChoices:
    """Choose how many agents work one shift, all day long, when the day's volume is uncertain.

    They take calls first, do back-office work in between, and finish it in overtime. Of equally good head
    counts, the smallest is chosen.

    Args:
        needed: The agents that calls need, with a row for each outcome of `busyness` and a column for each
            period.
        busyness: The possible factors on the day's calls.
        back_office: The possible amounts of back-office work, in agent-periods.
        wage: The cost of an agent for a period.
        overtime_wage: The same in overtime; at least `wage`.
        shortage_penalty: The cost of each agent that calls lack for a period; at least `overtime_wage`.
        needed_on_average_day: The agents needed in each period at the mean volume, to get `average_day`.
        risk: The accepted chance of being short at some time, to get `at_risk`.

    Returns:
        The best head count by each criterion, with its costs.
    """
    need = np.atleast_2d(checked("needed", needed, minimum=0, maximum=100_000))
    checked("wage", wage, above=0, maximum=1e9)
    checked("overtime_wage (more than the wage)", overtime_wage, minimum=wage, maximum=1e9)
    checked("shortage_penalty (more than overtime)", shortage_penalty, minimum=overtime_wage, maximum=1e12)
    if len(need) != len(busyness.values):
        raise InputError("needed must have a row for each outcome of busyness.")
    work, chances = np.array(back_office.values), np.outer(busyness.weights, back_office.weights)

    def costs(agents: int, need: Floats = need, work: Floats = work) -> tuple[Floats, Floats]:
        """Equation II.3.2, and the overtime in it, by busyness and back-office work."""
        short = np.maximum(need - agents, 0).sum(axis=1, keepdims=True)
        spare = np.maximum(agents - need, 0).sum(axis=1, keepdims=True)
        overtime = np.maximum(work - spare, 0)
        return need.shape[1] * wage * agents + shortage_penalty * short + overtime_wage * overtime, overtime

    def headcount(agents: int) -> Headcount:
        cost, overtime = costs(agents)
        mean = float(np.vdot(chances, cost))
        sd = float(np.sqrt(np.vdot(chances, (cost - mean) ** 2)))
        p_short = float(busyness.weights @ (need.max(axis=1) > agents))
        worst = float(cost[chances > 0].max())
        return Headcount(agents, mean, sd, worst, p_short, float(np.vdot(chances, overtime)))

    limit = int(need.max() + work.max() / need.shape[1]) + 1
    best = _argmin_convex(lambda agents: headcount(agents).expected_cost, limit)
    robust = _argmin_convex(lambda agents: headcount(agents).worst_cost, limit)
    average_day = at_risk = None
    if needed_on_average_day is not None:
        usual = np.atleast_2d(np.asarray(needed_on_average_day, dtype=float)), work @ back_office.weights
        average_day = headcount(_argmin_convex(lambda agents: costs(agents, *usual)[0].item(), limit))
    if risk is not None:
        enough = Outcomes(tuple(need.max(axis=1)), busyness.chances).at_risk(risk)
        at_risk = headcount(max(best, math.ceil(enough)))
    return HeadcountChoices(headcount(best), headcount(robust), average_day, at_risk)


def _argmin_convex(cost: Callable[[int], float], limit: int) -> int:
    """Return the smallest number from 0 to `limit` at which a convex cost is least."""
    return bisect_left(range(limit), True, key=lambda agents: cost(agents + 1) >= cost(agents) * (1 - 1e-12))
