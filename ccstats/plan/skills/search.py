"""Proposes designs with the surrogate, tries them in the simulator, and confirms the best on new seeds."""

from collections.abc import Callable, Sequence

import numpy as np

from ccstats.errors import InputError
from ccstats.queueing.checks import checked
from ccstats.queueing.staffing import Integers
from ccstats.simulate import Estimate, Results
from ccstats.simulate.run_length import MAX_CALLS_ASKED

from .local_search import tabu_search
from .problem import MAX_TYPES, Mix, Problem
from .steady_state import calls_counted, simulate_steady_state
from .surrogate import Surrogate

TRIAL_CALLS = 300_000
CONFIRMATION_LENGTH = 4
"""How many times longer than a trial a confirmation runs."""
_TRIAL_CONFIDENCE = 0.88  # a little more margin than the longer confirmation will ask for
# A caution is the safety margin asked of the surrogate, in standard deviations of its error.
_CAUTION_STEP, _FINAL_CAUTION = 0.15, 0.6
_MAX_CONFIRMATIONS = 12

Proposer = Callable[[float], Integers | None]
"""Given a caution, the cheapest design that the surrogate expects to pass, if there is one."""


def derived_seed(seed: int, *purpose: int) -> int:
    """Return a seed for one purpose. Different purposes share no random numbers."""
    checked("seed", seed, minimum=0)
    return int(np.random.SeedSequence(seed, spawn_key=purpose).generate_state(1, np.uint64)[0])


class Search:
    """The search for one problem. A trial is a short simulation, and a confirmation a longer one.

    All trials share one seed, so they meet the same callers. Each confirmation has a seed of its own.
    """

    def __init__(self, problem: Problem, *, seed: int, calls: float) -> None:
        checked("calls", calls, minimum=1000, maximum=MAX_CALLS_ASKED / CONFIRMATION_LENGTH)
        self.problem, self.surrogate = problem, Surrogate(problem)
        self._seed, self._calls = seed, calls
        self._confirmations = 0
        self._confirmed: dict[tuple[int, ...], Mix] = {}

    def cheapest_passing(self, designs: Integers, caution: float = 0) -> Integers | None:
        """Return the cheapest of the designs that is expected to pass; among equals, that with most slack."""
        slack = self.surrogate.slack(designs, caution).min(axis=1)
        if not (slack >= 0).any():
            return None
        return designs[np.where(slack >= 0, designs @ self.problem.wages - 1e-6 * slack, np.inf).argmin()]

    def cheapest_in(
        self,
        pools: Sequence[int],
        *,
        trials: int,
        starts: Sequence[Integers] = (),
        max_pools: int = MAX_TYPES,
    ) -> Mix:
        """Return the cheapest confirmed design found that staffs only these pools."""
        origins = [*starts, self._first_guess(pools)]

        def propose(caution: float) -> Integers | None:
            found = [tabu_search(self.surrogate, origin, pools, max_pools, caution) for origin in origins]
            known = [design for design in self.surrogate.seen() if not np.delete(design, pools).any()]
            best = self.cheapest_passing(np.array([*found, *known]), caution)
            if best is not None:
                origins[:] = [best]
            return best

        mix = self.try_and_confirm(propose, trials)
        if mix is None:
            raise InputError(
                "No design could be confirmed: the simulation is too short for targets this strict. "
                "Simulate more calls, or relax the targets."
            )
        return mix

    def estimated_cost(self, pools: Sequence[int]) -> float:
        """Return the cost that `cheapest_in` would reach if the surrogate were right, without simulating."""
        design = tabu_search(self.surrogate, self._first_guess(pools), pools, len(pools), 0)
        return float(design @ self.problem.wages)

    def try_and_confirm(self, propose: Proposer, trials: int) -> Mix | None:
        """Try proposals, with less caution after a pass and more after a failure, then confirm the best.

        Returns None if no design could be confirmed.
        """
        caution = 0.0
        for _ in range(trials):
            design = propose(caution)
            if design is None or caution < -2.5 * _CAUTION_STEP:
                break
            if tuple(design) in self.surrogate.seen():
                caution -= _CAUTION_STEP
            else:
                caution = min(caution, 0) if self._passes_trial(design) else caution + _CAUTION_STEP
        for failures in range(_MAX_CONFIRMATIONS):
            design = propose(_FINAL_CAUTION * 1.4**failures)
            if design is None:
                return None
            if mix := self._confirm(design):
                return mix
        return None

    def confirm_against(self, design: Integers, other: Integers) -> tuple[Mix | None, Estimate]:
        """Return the design's mix if confirmed, and its gain in sl1 over `other` with the same callers."""
        seed = self._fresh_seed()
        results, baseline = (self._simulate(each, seed, CONFIRMATION_LENGTH) for each in (design, other))
        self._judge(design, results)
        return self._confirmed.get(tuple(design)), results.difference(baseline, "sl1")

    def _passes_trial(self, design: Integers) -> bool:
        results = self._simulate(design, derived_seed(self._seed, 0), 1)
        values = self.problem.confidence_bounds(results, _TRIAL_CONFIDENCE)
        self.surrogate.learn(design, values, confirmed=False)
        return not self.problem.misses(values).any()

    def _confirm(self, design: Integers) -> Mix | None:
        if tuple(design) not in self._confirmed:
            self._judge(design, self._simulate(design, self._fresh_seed(), CONFIRMATION_LENGTH))
        return self._confirmed.get(tuple(design))

    def _judge(self, design: Integers, results: Results) -> None:
        """Learn from a confirmation run, and keep the design if it passed."""
        values = self.problem.confidence_bounds(results)
        self.surrogate.learn(design, values, confirmed=True)
        if not self.problem.misses(values).any():
            self._confirmed[tuple(design)] = self.problem.describe(design, results)

    def _fresh_seed(self) -> int:
        self._confirmations += 1
        return derived_seed(self._seed, self._confirmations)

    def _simulate(self, design: Integers, seed: int, length: int) -> Results:
        calls = length * calls_counted(self.problem.types, self._calls)
        tau_s, short_s = self.problem.tau_s, self.problem.short_s
        centre = self.problem.centre(design)
        return simulate_steady_state(centre, seed=seed, calls=calls, tau_s=tau_s, short_s=short_s)

    def _first_guess(self, pools: Sequence[int]) -> Integers:
        """Return a rough design: each type's load and a safety margin, in the first pool that can take it."""
        erlangs = self.problem.erlangs
        design = np.zeros(len(self.problem.pools))
        first = np.array(pools)[self.problem.has_skill[list(pools)].argmax(axis=0)]
        np.add.at(design, first, erlangs + np.sqrt(erlangs) / 2)
        return np.ceil(design).astype(np.int64)
