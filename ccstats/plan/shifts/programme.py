"""A mixed-integer programme over a menu of shifts, solved by HiGHS.

Searches are limited by counts of nodes, never by the clock, so the same input gives the same plan.
"""

import ctypes
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from ccstats.errors import CcstatsError
from ccstats.queueing.patience import Floats

from .options import ShiftMenu
from .rules import Flags, Integers

_WHOLE = 1e-6
_NODES = 30
# Of plans that cost the same, the one with fewer people is easier to roster.
_TIE_BREAK = 1e-3
_ONE_SOLVE_AT_A_TIME = threading.Lock()
_C_LIBRARY = ctypes.CDLL("ucrtbase" if os.name == "nt" else None)


class Programme:
    """Minimises the cost of whole agents on shifts, within the menu's limits, plus what is added to it."""

    def __init__(self, menu: ShiftMenu) -> None:
        self._menu = menu
        self._unit = float(menu.costs.max())
        self._costs = [menu.costs / self._unit + _TIE_BREAK]
        self._tops = [np.full(len(menu), np.inf)]
        self._entries: list[tuple[np.ndarray, ...]] = []
        self._floors = np.zeros(0)
        for limit in menu.limits:
            self.add_terms(self.add_rows(-limit.most), np.flatnonzero(limit.members), -1)

    @property
    def penalty(self) -> float:
        """A price for an agent missing in a period, above that of any shift that would fill the gap.

        Under limits, rows need such a way out: rounding may use up a head count.
        """
        return 50 * self._unit

    def add_variables(self, costs: ArrayLike, tops: ArrayLike = np.inf) -> Integers:
        """Real variables from 0 to `tops`. Returns their numbers, in the shape of the arguments."""
        costs, tops = np.broadcast_arrays(costs, tops)
        first = sum(map(len, self._costs))
        self._costs.append(costs.ravel() / self._unit)
        self._tops.append(tops.ravel())
        return first + np.arange(costs.size).reshape(costs.shape)

    def add_rows(self, floors: ArrayLike) -> Integers:
        """Sums that must reach `floors`. Returns their numbers."""
        rows = len(self._floors) + np.arange(np.size(floors))
        self._floors = np.append(self._floors, floors)
        return rows

    def add_terms(self, rows: ArrayLike, variables: ArrayLike, weights: ArrayLike = 1) -> None:
        """Add weight × variable to each row; the arguments broadcast."""
        self._entries.append(tuple(part.ravel() for part in np.broadcast_arrays(rows, variables, weights)))

    def add_cover(self, periods: Integers, floors: ArrayLike, group: int = 0) -> Integers:
        """A row for each of `periods`, holding the group's agents on duty in it."""
        rows = self.add_rows(np.broadcast_to(floors, len(periods)))
        shifts, positions = np.nonzero(
            self._menu.on_duty[:, periods] & (self._menu.group_of == group)[:, None]
        )
        self.add_terms(rows[positions], shifts)
        return rows

    def solve(self, *, thorough: bool = True, gap: float = 1e-4) -> Integers:
        """The schedule. A week is rounded from its relaxation and, if `thorough`, improved day by day.

        Branching on a whole week takes seconds and gains a percent or so over that.
        """
        rows, variables, weights = map(np.concatenate, zip(*self._entries, strict=True))
        costs, tops = np.concatenate(self._costs), np.concatenate(self._tops)
        matrix = sparse.csc_array((weights.astype(float), (rows, variables)), (len(self._floors), len(costs)))
        matrix.eliminate_zeros()
        search = _Search(self._menu, costs, tops, matrix, self._floors)
        values = search.rounded()
        days = np.array([shift.day for shift in self._menu.shifts])
        for day in np.unique(days) if thorough else ():
            values = search.improved(values, days == day, gap)
        return values[: len(self._menu)].round().astype(np.int64)


class _Search:
    def __init__(
        self, menu: ShiftMenu, costs: Floats, tops: Floats, matrix: sparse.csc_array, floors: Floats
    ):
        self.menu, self.costs, self.tops, self.matrix, self.floors = menu, costs, tops, matrix, floors

    def rounded(self) -> Floats:
        """Dive: keep the whole parts, round up the fullest fractions that do not overlap, and solve again."""
        count = len(self.menu)
        lower, upper = np.zeros(len(self.costs)), self.tops.copy()
        # Cover by unbroken shifts alone comes out whole by itself, so those with breaks are settled first.
        broken = np.array([bool(shift.breaks) for shift in self.menu.shifts])
        while (values := self._best(lower, upper)) is not None:
            whole = np.floor(values[:count] + _WHOLE)
            fractions = values[:count] - whole
            split = fractions > _WHOLE
            if not split.any():
                return values
            settling = broken if (split & broken).any() else np.ones(count, dtype=bool)
            lower[:count] = np.where(settling, whole, lower[:count])
            if not self.menu.limits:
                # Shifts with breaks that the relaxation has no use for only slow the next solve.
                upper[:count] = np.where(broken & ~split, whole, upper[:count])
            taken = np.zeros(len(self.menu.timeline), dtype=bool)
            for shift in sorted(np.flatnonzero(split & settling), key=lambda shift: -fractions[shift]):
                if not (taken & self.menu.on_duty[shift]).any():
                    lower[shift] += 1
                    taken |= self.menu.on_duty[shift]
                    if not self.menu.allows(lower[:count].astype(np.int64)):
                        lower[shift] = upper[shift] = lower[shift] - 1
        raise CcstatsError("HiGHS found no schedule. Check that wages and volumes are of a usual size.")

    def improved(self, values: Floats, shifts: Flags, gap: float) -> Floats:
        """Branch and bound over `shifts`, with the others as they are."""
        held = np.append(~shifts, np.zeros(len(values) - len(shifts), dtype=bool))
        found = self._best(np.where(held, values, 0), np.where(held, values, self.tops), gap)
        return found if found is not None and self.costs @ found < self.costs @ values else values

    def _best(self, lower: Floats, upper: Floats, gap: float = 0) -> Floats | None:
        """With a `gap`, agents are whole, and the cost may be that share above the least possible."""
        free = upper > lower
        if not free.any():
            return lower.copy()
        wanted = self.floors - self.matrix @ lower
        with _no_output():
            result = milp(
                self.costs[free],
                constraints=LinearConstraint(self.matrix[:, free], wanted),
                bounds=Bounds(0, (upper - lower)[free]),
                integrality=(np.flatnonzero(free) < len(self.menu)) & (gap > 0),
                options={"node_limit": _NODES, "mip_rel_gap": gap, "presolve": gap > 0},
            )
        if result.x is None:
            return None
        values = lower.copy()
        values[free] += result.x
        return values


@contextmanager
def _no_output() -> Iterator[None]:
    """HiGHS prints some debugging lines from C++ whatever its options say, which would spoil JSON output."""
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
