"""Checks the numbers handed to a model."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ccstats.errors import InputError


def checked(
    name: str,
    value: ArrayLike,
    *,
    minimum: float | None = None,
    above: float | None = None,
    maximum: float | None = None,
    below: float | None = None,
) -> NDArray[np.float64]:
    """`value` as an array of floats, or an InputError that names the first one out of range."""
    numbers = np.asarray(value, dtype=float)
    fine = np.isfinite(numbers)
    wanted = []
    for words, holds, limit in (
        ("at least", np.greater_equal, minimum),
        ("above", np.greater, above),
        ("at most", np.less_equal, maximum),
        ("below", np.less, below),
    ):
        if limit is not None:
            fine &= holds(numbers, limit)
            wanted.append(f"{words} {limit:,.12g}")
    if not fine.all():
        requirement = f"a number {' and '.join(wanted)}" if wanted else "a finite number"
        raise InputError(f"{name} must be {requirement}, not {numbers[~fine].flat[0]:.12g}.")
    return numbers
