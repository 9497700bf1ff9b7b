"""Sparse Markov chains, for the models that a birth-death process cannot hold."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ccstats.errors import InputError

from ..patience import Floats

MAX_STATES = 500_000


class Chain:
    """A Markov chain in continuous time, built move by move. States that no move mentions are left out."""

    def __init__(self, size: int, remedy: str = "") -> None:
        if size > MAX_STATES:
            raise InputError(f"This centre needs a Markov chain of over {MAX_STATES:,} states. {remedy}")
        self.size = size
        self._moves: list[tuple[Any, ...]] = []

    def add(self, sources: ArrayLike, targets: ArrayLike, rates: ArrayLike) -> None:
        """Add moves; the arguments broadcast. Those with a rate of 0 are dropped, wherever they lead."""
        source, target, rate = np.broadcast_arrays(sources, targets, rates)
        real = (rate > 0) & (source != target)
        self._moves.append((source[real], target[real], rate[real]))

    def generator(self) -> Any:
        from scipy import sparse

        sources, targets, rates = (np.concatenate(part) for part in zip(*self._moves, strict=True))
        moves = sparse.csr_array((rates, (sources, targets)), shape=(self.size, self.size), dtype=float)
        return moves - sparse.diags_array(moves.sum(axis=1))

    def stationary(self) -> Floats:
        """The long-run share of each state, by inverse iteration, which needs no guess at a likely state."""
        from scipy import sparse
        from scipy.sparse.linalg import splu

        rates = self.generator()
        leaving = -rates.diagonal()
        shifted = sparse.diags_array(np.where(leaving > 0, 1e-12 * leaving, 1)) - rates.T
        # The matrix is diagonally dominant, and pivoting would only fill it in.
        factors = splu(shifted.tocsc(), permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0)
        shares = (leaving > 0).astype(float)
        for _ in range(3):
            shares = np.abs(factors.solve(shares * leaving))
            shares /= shares.sum()
        return shares
