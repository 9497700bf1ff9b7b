"""Finds cheap designs with the guide, tries them in the simulator, and confirms the best on fresh seeds."""

from collections.abc import Callable, Sequence

import numpy as np

from ccstats.errors import InputError
from ccstats.queueing.checks import checked
from ccstats.queueing.staffing import Integers
from ccstats.simulate import Estimate, Results

from .guide import Guide
from .moves import tabu_search
from .problem import MOST_TYPES, Mix, Problem
from .steady_state import MOST_CALLS, calls_counted, simulate_steady_state

TRIAL_CALLS = 300_000
CONFIRMATION_LENGTH = 4
"""How many times longer than a trial a confirmation runs."""
_TRIAL_CONFIDENCE = 0.88  # a little more margin than the longer confirmation will ask for
_CAUTION_STEP = 0.15  # standard deviations of the guide's error
_FINAL_CAUTION = 0.6
_MOST_CONFIRMATIONS = 12

Proposer = Callable[[float], Integers | None]
"""Given a caution, the cheapest design that the guide expects to pass, if there is one."""


def derived_seed(seed: int, *purpose: int) -> int:
    """Seeds for different purposes share no random numbers."""
    checked("seed", seed, minimum=0)
    return int(np.random.SeedSequence(seed, spawn_key=purpose).generate_state(1, np.uint64)[0])


class Search:
    """All trials share one seed, so they meet the same callers. Each confirmation has a seed of its own."""

    def __init__(self, problem: Problem, *, seed: int, calls: float) -> None:
        checked("calls", calls, minimum=1000, maximum=MOST_CALLS / CONFIRMATION_LENGTH)
        self.problem, self.guide = problem, Guide(problem)
        self._seed, self._calls, self._confirmations = seed, calls, 0
        self._confirmed: dict[tuple[int, ...], Mix] = {}

    def likeliest(self, designs: Integers, caution: float = 0) -> Integers | None:
        """The cheapest design that is expected to pass, and among equals the one with most to spare."""
        slack = self.guide.slack(designs, caution).min(axis=1)
        if not (slack >= 0).any():
            return None
        return designs[np.where(slack >= 0, designs @ self.problem.wages - 1e-6 * slack, np.inf).argmin()]

    def using(
        self,
        pools: Sequence[int],
        *,
        trials: int,
        starts: Sequence[Integers] = (),
        most_pools: int = MOST_TYPES,
    ) -> Mix:
        """The cheapest design found that staffs only these pools."""
        origins = [*starts, self._own_pools(pools)]

        def propose(caution: float) -> Integers | None:
            found = [tabu_search(self.guide, origin, pools, most_pools, caution) for origin in origins]
            passed = [np.array(design) for design in self.guide.seen() if not np.delete(design, pools).any()]
            best = self.likeliest(np.array([*found, *passed]), caution)
            origins[:] = origins if best is None else [best]
            return best

        mix = self.settle(propose, trials)
        if mix is None:
            raise InputError(
                "No design could be confirmed: the simulation is too short for targets this strict. "
                "Simulate more calls, or relax the targets."
            )
        return mix

    def likely_cost(self, pools: Sequence[int]) -> float:
        """What `using` would come to if the guide were right."""
        return float(
            tabu_search(self.guide, self._own_pools(pools), pools, len(pools), 0) @ self.problem.wages
        )

    def settle(self, propose: Proposer, trials: int) -> Mix | None:
        """Try proposals, more boldly after a pass and less after a failure, then confirm the best."""
        caution = 0.0
        for _ in range(trials):
            design = propose(caution)
            if design is None or caution < -2.5 * _CAUTION_STEP:
                break
            if tuple(design) in self.guide.seen():
                caution -= _CAUTION_STEP
            else:
                caution = min(caution, 0) if self._passes_trial(design) else caution + _CAUTION_STEP
        for failures in range(_MOST_CONFIRMATIONS):
            design = propose(_FINAL_CAUTION * 1.4**failures)
            if design is None:
                return None
            if mix := self._confirm(design):
                return mix
        return None

    def confirm_against(self, design: Integers, other: Integers) -> tuple[Mix | None, Estimate]:
        """The design, if it is confirmed, and its gain in sl1 over the other with the same callers."""
        seed = self._fresh_seed()
        results, baseline = (self._simulate(each, seed, CONFIRMATION_LENGTH) for each in (design, other))
        self._judge(design, results)
        return self._confirmed.get(tuple(design)), results.difference(baseline, "sl1")

    def _passes_trial(self, design: Integers) -> bool:
        results = self._simulate(design, derived_seed(self._seed, 0), 1)
        values = self.problem.cautious_values(results, _TRIAL_CONFIDENCE)
        self.guide.learn(design, values, settled=False)
        return not self.problem.misses(values).any()

    def _confirm(self, design: Integers) -> Mix | None:
        if tuple(design) not in self._confirmed:
            self._judge(design, self._simulate(design, self._fresh_seed(), CONFIRMATION_LENGTH))
        return self._confirmed.get(tuple(design))

    def _judge(self, design: Integers, results: Results) -> None:
        values = self.problem.cautious_values(results)
        self.guide.learn(design, values, settled=True)
        if not self.problem.misses(values).any():
            self._confirmed[tuple(design)] = self.problem.describe(design, results)

    def _fresh_seed(self) -> int:
        self._confirmations += 1
        return derived_seed(self._seed, self._confirmations)

    def _simulate(self, design: Integers, seed: int, length: int) -> Results:
        problem = self.problem
        calls = length * calls_counted(problem.types, self._calls)
        centre = problem.centre(design)
        return simulate_steady_state(
            centre, seed=seed, calls=calls, tau_s=problem.tau_s, short_s=problem.short_s
        )

    def _own_pools(self, pools: Sequence[int]) -> Integers:
        """A rough design: each type's load and a safety margin, in the first pool that can take it."""
        erlangs, design = self.problem.erlangs, np.zeros(len(self.problem.pools))
        first = np.array(pools)[self.problem.able[list(pools)].argmax(axis=0)]
        np.add.at(design, first, erlangs + np.sqrt(erlangs) / 2)
        return np.ceil(design).astype(np.int64)
