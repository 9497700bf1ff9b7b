"""Each agent's own handle time, and how new agents' handle times settle.

A call's mean handle time is a product of factors for its queue, hour, week and agent, and for a new agent
also exp(excess * 2 ** (-weeks since the first call / half-life)). The agents' log factors are taken to be
normal, which draws an agent with few calls towards the team.
"""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy import sparse

from ccstats.notes import Note

from ..uncertainty import Estimate, Floats

WEEKS = 26
"""How many of the latest weeks are fitted."""
NEW_AFTER_DAYS = 21
"""An agent first seen sooner than this after the log began may only have been on leave."""
_MIN_AGENTS, _MIN_CALLS = 3, 20
_MIN_LEARNERS, _MIN_LEARNER_CALLS, _MIN_LEARNER_WEEKS = 3, 50, 3
_HALF_LIVES_WEEKS = np.array([0.5, 1, 1.5, 2, 3, 4.5, 7])
_ROUNDS = 8
_WIDE_SD = 2.0  # of the log factors that are not shrunk; it only keeps the equations solvable


@dataclass(frozen=True)
class Learning:
    """How much longer a new agent's calls take, and for how long.

    Attributes:
        excess: On the first day, as a share of the agent's settled handle time.
        half_life_weeks: The weeks in which that excess halves, on the log scale; None if none is evident.
        new_agents: The new agents that it was measured on.
    """

    excess: Estimate = Estimate(None, reason="it was not estimated")  # noqa: RUF009 (frozen)
    half_life_weeks: float | None = None
    new_agents: int = 0

    def factor(self, weeks: Floats | float) -> Floats:
        """The factor on an agent's settled handle time, `weeks` after their first call."""
        if self.half_life_weeks is None:
            return np.ones(np.shape(weeks))
        return (1 + self.excess.or_else(0)) ** 0.5 ** (np.asarray(weeks, float) / self.half_life_weeks)


@dataclass(frozen=True)
class OwnHandleTimes:
    """One team's agents.

    Attributes:
        agents: The columns of the table `agent_handle_times`, without the team.
        spread: The standard deviation of the agents' settled log factors: 0.1 is about 10%.
        learning: How new agents settle.
    """

    spread: Estimate
    learning: Learning
    agents: pd.DataFrame = field(default_factory=pd.DataFrame)


def fit_own_handle_times(cells: pd.DataFrame) -> OwnHandleTimes:
    """Estimate the handle time that each of a team's agents would have on the team's mix of calls.

    Args:
        cells: One row for an `agent`, `queue`, `hour` and `week`: the `calls`, the sum of their `handle_s`
            and of its squares, `handle_s2`, and for a new agent the mean `tenure_weeks` (otherwise NaN).
    """
    cells = cells[cells["handle_s"] > 0]
    totals = cells.groupby("agent")[["calls", "handle_s"]].sum()
    if (totals["calls"] >= _MIN_CALLS).sum() < _MIN_AGENTS:
        why = f"fewer than {_MIN_AGENTS} named agents have {_MIN_CALLS} calls with a handle time"
        declined = Estimate(None, reason=Note("few_agents", why))
        return OwnHandleTimes(declined, Learning(declined))
    learners = cells.dropna(subset="tenure_weeks").groupby("agent").agg({"calls": "sum", "week": "nunique"})
    count = int(((learners["calls"] >= _MIN_LEARNER_CALLS) & (learners["week"] >= _MIN_LEARNER_WEEKS)).sum())
    fit = _fit(cells, learns=count >= _MIN_LEARNERS)
    learning = _learning(fit, count)

    # Factors are relative to the team's average call, so that they carry the team's handle time with them.
    agent, calls = pd.factorize(cells["agent"], sort=True)[0], cells["calls"].to_numpy(float)
    usual = np.average(np.exp(fit.agents[agent] + fit.learnt), weights=calls)
    shares = totals["calls"].to_numpy(float) / calls.sum()
    variance = np.diag(fit.covariance) - 2 * fit.covariance @ shares + shares @ fit.covariance @ shares
    factor, tenure = np.exp(fit.agents) / usual, cells.groupby("agent")["tenure_weeks"].max()
    now = factor * learning.factor(tenure.fillna(np.inf).to_numpy(float))
    team_s, relative_se = totals["handle_s"].sum() / calls.sum(), np.sqrt(np.maximum(variance, 0))
    few = Note("few_calls", f"with under {_MIN_CALLS} calls, this is mostly the team's figure")
    agents = pd.DataFrame(
        {
            "calls": totals["calls"],
            "logged_aht_s": totals["handle_s"] / totals["calls"],
            "tenure_weeks": tenure,
            "settled_factor": factor,
            "factor": now,
            "factor_se": now * relative_se,
            "aht_s": team_s * now,
            "aht_se_s": team_s * now * relative_se,
            "reason": [few if each < _MIN_CALLS else None for each in totals["calls"]],
        }
    )
    return OwnHandleTimes(fit.spread, learning, agents.reset_index())


@dataclass(frozen=True)
class _Fit:
    """All on the log scale. The last three have a figure for each half-life that was tried."""

    agents: Floats
    covariance: Floats
    spread: Estimate
    learnt: Floats
    """By cell."""
    excess: Floats
    excess_variance: Floats
    chances: Floats


def _fit(cells: pd.DataFrame, *, learns: bool) -> _Fit:
    """Reweighted least squares for a gamma model, with both variances updated in each round."""
    codes = [pd.factorize(cells[name], sort=True)[0] for name in ("agent", "queue", "hour", "week")]
    rows = np.arange(len(cells))
    design = sparse.hstack([sparse.csr_array((np.ones(len(rows)), (rows, code))) for code in codes]).tocsr()
    size, stint = codes[0].max() + 1, pd.factorize(codes[0] * (codes[3].max() + 1) + codes[3])[0]
    calls, sums, squares = cells[["calls", "handle_s", "handle_s2"]].to_numpy(float).T
    curves = 0.5 ** (cells[["tenure_weeks"]].fillna(np.inf).to_numpy(float) / _HALF_LIVES_WEEKS) * learns
    level, stint_calls = sums.sum() / calls.sum(), np.bincount(stint, calls)
    # Starting from the queues' means keeps the first step short when they differ severalfold.
    fitted = np.log(np.bincount(codes[1], sums) / np.bincount(codes[1], calls) / level)[codes[1]]
    agent_variance, drift, prior = 0.2**2, 0.0, np.full(design.shape[1], _WIDE_SD**-2)
    for _ in range(_ROUNDS):
        mean_s = level * np.exp(fitted)
        cv2 = max(np.sum(squares / mean_s**2 - 2 * sums / mean_s + calls) / calls.sum(), 1e-4)
        # An agent's pace drifts from week to week, so a week's many calls are not that many separate proofs.
        weights = calls / (cv2 + drift * stint_calls[stint])
        response = fitted + np.minimum(sums / calls / mean_s - 1, 20)
        prior[:size] = 1 / agent_variance
        weighted = design.T.multiply(weights).tocsr()
        inverse = np.linalg.inv((weighted @ design).toarray() + np.diag(prior))
        plain, overlap = inverse @ (weighted @ response), weighted @ curves
        # The learning curve is one more column, tried with each half-life in turn.
        shifts = inverse @ overlap
        precision = weights @ curves**2 - np.sum(overlap * shifts, axis=0) + _WIDE_SD**-2
        excess = ((weights * response) @ curves - plain @ overlap) / precision
        evidence = (excess**2 * precision - np.log(precision)) / 2
        chances = np.exp(evidence - evidence.max()) / np.exp(evidence - evidence.max()).sum()
        effects, learnt = plain - shifts @ (chances * excess), curves @ (chances * excess)
        fitted = design @ effects + learnt

        informed = max(size - np.trace(inverse[:size, :size]) / agent_variance, 1e-6)
        # One imaginary agent, 10% from the rest, keeps a small team's spread from collapsing to nothing.
        agent_variance = (effects[:size] @ effects[:size] + 0.1**2) / (informed + 1)
        off = np.bincount(stint, sums / (level * np.exp(fitted)) - calls) / stint_calls
        free = max(len(off) - informed - codes[3].max() - 1, 1)
        drift = max((stint_calls @ off**2 / free - cv2) / stint_calls.mean(), 0)
    sd, best = float(np.sqrt(agent_variance)), chances.argmax()
    covariance = inverse[:size, :size] + np.outer(shifts[:size, best], shifts[:size, best]) / precision[best]
    spread = Estimate(sd, sd * float(np.sqrt(size / 2)) / max(informed, 1))
    return _Fit(effects[:size], covariance, spread, learnt, excess, 1 / precision, chances)


def _learning(fit: _Fit, new_agents: int) -> Learning:
    if new_agents < _MIN_LEARNERS:
        needs = f"{_MIN_LEARNERS} agents who began during the log and worked {_MIN_LEARNER_WEEKS} weeks"
        reason = Note("few_new_agents", f"it takes {needs}, and there are {new_agents}")
        return Learning(Estimate(None, reason=reason), None, new_agents)
    mean = fit.chances @ fit.excess
    sd = np.sqrt(fit.chances @ (fit.excess_variance + (fit.excess - mean) ** 2))
    excess, se = float(np.expm1(mean)), float(np.exp(mean) * sd)
    if mean < 2 * sd:
        reason = Note("no_learning", "new agents' calls were not clearly longer at first")
        return Learning(Estimate(excess, se, reason), None, new_agents)
    return Learning(Estimate(excess, se), float(np.exp(fit.chances @ np.log(_HALF_LIVES_WEEKS))), new_agents)
