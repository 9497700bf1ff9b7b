"""A mixed-integer programme over shift options, solved by HiGHS.

Searches are limited by counts of nodes, never by the clock, so the same input gives the same plan.
"""

import ctypes
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from ccstats.errors import CcstatsError
from ccstats.queueing.patience import Floats

from .options import ShiftMenu
from .rules import Flags, Integers

_WHOLE = 1e-6  # a value this close to a whole number counts as whole
_MAX_NODES = 30
# Of plans that cost the same, the one with fewer people is easier to roster.
_TIE_BREAK = 1e-3
_ONE_SOLVE_AT_A_TIME = threading.Lock()
_C_LIBRARY = ctypes.CDLL("ucrtbase" if os.name == "nt" else None)


class Programme:
    """Minimises the cost of whole agents on shifts within their limits, plus the variables and rows added."""

    def __init__(self, options: ShiftMenu) -> None:
        self._options = options
        self._unit = float(options.costs.max())
        self._costs = [options.costs / self._unit + _TIE_BREAK]
        self._maxima = [np.full(len(options), np.inf)]
        self._entries: list[tuple[np.ndarray, ...]] = []
        self._floors = np.zeros(0)
        for limit in options.limits:
            self.add_terms(self.add_rows(-limit.most), np.flatnonzero(limit.members), -1)

    @property
    def penalty(self) -> float:
        """The price of an agent missing in a period, above that of any shift that would fill the gap.

        With limits on agents, a row may be impossible to meet, so it needs a variable at this price.
        """
        return 50 * self._unit

    def add_variables(self, costs: ArrayLike, maxima: ArrayLike = np.inf) -> Integers:
        """Add real variables from 0 to `maxima`. Returns their numbers, in the shape of the arguments."""
        costs, maxima = np.broadcast_arrays(costs, maxima)
        first = sum(map(len, self._costs))
        self._costs.append(costs.ravel() / self._unit)
        self._maxima.append(maxima.ravel())
        return first + np.arange(costs.size).reshape(costs.shape)

    def add_rows(self, floors: ArrayLike) -> Integers:
        """Add constraints, each an empty sum that must reach its floor. Returns their numbers."""
        rows = len(self._floors) + np.arange(np.size(floors))
        self._floors = np.append(self._floors, floors)
        return rows

    def add_terms(self, rows: ArrayLike, variables: ArrayLike, weights: ArrayLike = 1) -> None:
        """Add weight × variable to each row; the arguments broadcast."""
        self._entries.append(tuple(part.ravel() for part in np.broadcast_arrays(rows, variables, weights)))

    def add_cover(self, periods: Integers, floors: ArrayLike, group: int = 0) -> Integers:
        """Add a row for each of `periods` that sums the group's agents on duty. Returns their numbers."""
        rows = self.add_rows(np.broadcast_to(floors, len(periods)))
        in_group = self._options.group_of == group
        shifts, positions = np.nonzero(self._options.on_duty[:, periods] & in_group[:, None])
        self.add_terms(rows[positions], shifts)
        return rows

    def solve(self, *, thorough: bool = True, gap: float = 1e-4) -> Integers:
        """Return the agents by shift: the linear relaxation rounded and, if `thorough`, improved day by day.

        Branching on a whole week takes seconds and gains a percent or so over that.
        """
        rows, variables, weights = map(np.concatenate, zip(*self._entries, strict=True))
        costs, maxima = np.concatenate(self._costs), np.concatenate(self._maxima)
        matrix = sparse.csc_array((weights.astype(float), (rows, variables)), (len(self._floors), len(costs)))
        matrix.eliminate_zeros()
        solver = _Solver(self._options, costs, maxima, matrix, self._floors)
        values = solver.rounded()
        days = np.array([shift.day for shift in self._options.shifts])
        for day in np.unique(days) if thorough else ():
            values = solver.improved(values, days == day, gap)
        return values[: len(self._options)].round().astype(np.int64)


@dataclass(frozen=True, eq=False)
class _Solver:
    """A finished programme: minimise costs·x, with 0 ≤ x ≤ maxima and matrix·x ≥ floors."""

    options: ShiftMenu
    costs: Floats
    maxima: Floats
    matrix: sparse.csc_array
    floors: Floats

    def rounded(self) -> Floats:
        """Round the relaxation: round up the largest fractions that do not overlap, and solve again."""
        count = len(self.options)
        lower, upper = np.zeros(len(self.costs)), self.maxima.copy()
        # Fix the shifts with breaks first. Cover by the others alone then comes out in whole numbers.
        has_breaks = np.array([bool(shift.breaks) for shift in self.options.shifts])
        while (values := self._best(lower, upper)) is not None:
            whole = np.floor(values[:count] + _WHOLE)
            fractions = values[:count] - whole
            split = fractions > _WHOLE
            if not split.any():
                return values
            fixing = has_breaks if (split & has_breaks).any() else np.ones(count, dtype=bool)
            lower[:count] = np.where(fixing, whole, lower[:count])
            if not self.options.limits:
                # Also cap those that are whole already, most of them at 0, which speeds up the next solve.
                upper[:count] = np.where(has_breaks & ~split, whole, upper[:count])
            taken = np.zeros(len(self.options.timeline), dtype=bool)
            for shift in sorted(np.flatnonzero(split & fixing), key=lambda shift: -fractions[shift]):
                if not (taken & self.options.on_duty[shift]).any():
                    lower[shift] += 1
                    taken |= self.options.on_duty[shift]
                    if not self.options.allows(lower[:count].astype(np.int64)):
                        lower[shift] = upper[shift] = lower[shift] - 1
        raise CcstatsError("HiGHS found no schedule. Check that wages and volumes are of a usual size.")

    def improved(self, values: Floats, shifts: Flags, gap: float) -> Floats:
        """Return a cheaper solution if branch and bound over `shifts` finds one, with the others fixed."""
        held = np.append(~shifts, np.zeros(len(values) - len(shifts), dtype=bool))
        found = self._best(np.where(held, values, 0), np.where(held, values, self.maxima), gap)
        return found if found is not None and self.costs @ found < self.costs @ values else values

    def _best(self, lower: Floats, upper: Floats, gap: float = 0) -> Floats | None:
        """Solve within bounds, or return None. With a `gap` (the accepted excess cost), agents are whole."""
        free = upper > lower
        if not free.any():
            return lower.copy()
        wanted = self.floors - self.matrix @ lower
        with _no_output():
            result = milp(
                self.costs[free],
                constraints=LinearConstraint(self.matrix[:, free], wanted),
                bounds=Bounds(0, (upper - lower)[free]),
                integrality=(np.flatnonzero(free) < len(self.options)) & (gap > 0),
                options={"node_limit": _MAX_NODES, "mip_rel_gap": gap, "presolve": gap > 0},
            )
        if result.x is None:
            return None
        values = lower.copy()
        values[free] += result.x
        return values


@contextmanager
def _no_output() -> Iterator[None]:
    """Silence standard output. HiGHS prints debugging lines whatever its options say, which spoils JSON."""
    with _ONE_SOLVE_AT_A_TIME:
        saved, nowhere = os.dup(1), os.open(os.devnull, os.O_WRONLY)
        os.dup2(nowhere, 1)
        try:
            yield
        finally:
            _C_LIBRARY.fflush(None)  # Or C would keep the lines in its buffer, and print them at exit.
            os.dup2(saved, 1)
            os.close(saved)
            os.close(nowhere)
