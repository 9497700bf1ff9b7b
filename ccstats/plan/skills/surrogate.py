"""A quick stand-in for the simulator, which estimates each call type's slack under a design.

A loss network gives the share of a type that would find its pools busy. A single M/M/s+G queue with
as many agents as can answer that type shows how large that share may be before a target fails. Slack
is the log of the allowed share over the estimated one, so a design is expected to pass if it is positive.
"""

from collections.abc import Collection, Mapping, Sequence

import numpy as np

from ccstats.queueing.erlang import log_erlang_b
from ccstats.queueing.measures import UPPER_LIMITS
from ccstats.queueing.multiskill.streams import through_pool
from ccstats.queueing.patience import Floats
from ccstats.queueing.staffing import Integers
from ccstats.simulate import CallType

from ..service_model import ServiceModel
from .corrections import Corrections
from .problem import Problem, busy_s, mean_of

_MAX_SLACK = 2.5  # beyond this a simulation sees too few late calls to tell designs apart
# The loads at which the single queue is solved, in standard deviations above its agents.
_LOAD_GRID = np.concatenate([-np.geomspace(9, 0.03, 18), np.geomspace(0.03, 6, 8)])


class Surrogate:
    """Estimates slack by formulas, and corrects them with each design that is simulated."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._peakedness = np.array([kind.peakedness for kind in problem.types], dtype=float)
        max_agents = 2 * problem.erlangs.sum() + 20
        self._queues = [
            _EquivalentQueue(kind, limits, max_agents, problem)
            for kind, limits in zip(problem.types, problem.limits, strict=True)
        ]
        self._corrections = Corrections(length_scale=3 * np.sqrt(1 + problem.erlangs.mean()))

    def seen(self) -> Collection[tuple[int, ...]]:
        """Return the designs that have been simulated."""
        return self._corrections.errors.keys()

    def learn(self, design: Integers, values: Sequence[Mapping[str, float]], *, confirmed: bool) -> None:
        """Make the estimate for this design agree with its simulated values."""
        error = self.observed_slack(design, values) - self.formula_slack(design[None])[0]
        self._corrections.add(design, error, confirmed=confirmed)

    def observed_slack(self, design: Floats | Integers, values: Sequence[Mapping[str, float]]) -> Floats:
        """Convert a design's simulated measures to a slack for each call type."""
        able = design @ self.problem.has_skill
        by_type = zip(self._queues, able, values, strict=True)
        slack = np.array([queue.slack_at(agents, found) for queue, agents, found in by_type])
        # The slack is interpolated, so make sure that its sign agrees with the simulation's pass or fail.
        missed = self.problem.misses(values)
        return np.where(missed, np.clip(slack, -3, -1e-3), np.clip(slack, 1e-3, _MAX_SLACK))

    def slack(self, designs: Integers, caution: float = 0) -> Floats:
        """Return the corrected slack by design and call type, less `caution` standard deviations."""
        slack = self.formula_slack(designs) + self._corrections.at(designs, caution)
        missing = self.problem.agents_missing(designs)[:, None]
        return np.where(missing > 0, np.minimum(slack, 0) - missing, slack)

    def formula_slack(self, designs: Integers, erlangs: Floats | None = None) -> Floats:
        """Return the slack before any correction. `erlangs` may give each design its own row of loads."""
        problem = self.problem
        loads = np.maximum(problem.erlangs if erlangs is None else erlangs, 1e-9)
        offered = np.broadcast_to(loads, (len(designs), len(problem.types)))
        load, variance = offered.copy(), offered * self._peakedness
        for pool in np.flatnonzero(designs.any(axis=0)):
            rows = np.flatnonzero(designs[:, pool])
            agents = designs[rows, pool].astype(float)
            load[rows], variance[rows] = through_pool(
                agents, load[rows], variance[rows], problem.has_skill[pool]
            )
        able = designs @ problem.has_skill.astype(float)
        allowed = [queue.allowed(agents) for queue, agents in zip(self._queues, able.T, strict=True)]
        return np.minimum(np.stack(allowed, 1) - np.log(np.maximum(load / offered, 1e-300)), _MAX_SLACK)


class _EquivalentQueue:
    """Converts between one type's service in a single queue and the share that the same agents would lose.

    Both are tabulated over a grid of agents and loads.
    """

    def __init__(
        self, kind: CallType, limits: Mapping[str, float], max_agents: float, problem: Problem
    ) -> None:
        agents = np.unique(np.round(np.geomspace(1, max_agents, 9)))[:, None]
        z = kind.peakedness
        erlangs = agents * np.exp(_LOAD_GRID * np.sqrt(np.minimum(z / agents, 1)))
        aht_s = mean_of(busy_s(kind))
        model = ServiceModel(
            patience=kind.patience,
            peakedness=z,
            call_flow=kind.call_flow,
            tau_s=problem.tau_s if kind.tau_s is None else kind.tau_s,
            short_s=problem.short_s,
        )
        result = model.performance(erlangs * 3600 / aht_s, aht_s, agents)
        self._log_agents, self._log_loss = np.log(agents[:, 0]), log_erlang_b(agents / z, erlangs / z)
        self._log_shortfall = {
            measure: np.maximum.accumulate(_log_shortfall(measure, getattr(result, measure)), axis=1)
            for measure in limits
        }
        self._at_limit = {measure: self._log_loss_at(measure, limit) for measure, limit in limits.items()}
        self._allowed = np.min(list(self._at_limit.values()), axis=0)

    def allowed(self, agents: Floats) -> Floats:
        """Return the log of the largest share lost at which this many agents meet the targets."""
        return np.interp(np.log(np.maximum(agents, 1)), self._log_agents, self._allowed)

    def slack_at(self, agents: float, values: Mapping[str, float]) -> float:
        """Return the least slack of any target, given the values of the measures."""
        slacks = (self._at_limit[name] - self._log_loss_at(name, value) for name, value in values.items())
        return min(float(np.interp(np.log(max(agents, 1)), self._log_agents, slack)) for slack in slacks)

    def _log_loss_at(self, measure: str, value: float) -> Floats:
        wanted = _log_shortfall(measure, np.array(value))
        rows = zip(self._log_shortfall[measure], self._log_loss, strict=True)
        return np.array([np.interp(wanted, shortfall, log_loss) for shortfall, log_loss in rows])


def _log_shortfall(measure: str, values: Floats) -> Floats:
    """Put a measure on a scale that rises with the load, about as the log of the share lost does."""
    return np.log(np.clip(values if measure in UPPER_LIMITS else 1 - values, 1e-300, 1e12))
