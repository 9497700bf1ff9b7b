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
    whole: bool = False,
) -> NDArray[np.float64]:
    """`value` as an array of floats. An InputError names the first that is out of range, or not `whole`."""
    numbers = np.asarray(value, dtype=float)
    fine = np.isfinite(numbers)
    bounds = (
        ("at least", np.greater_equal, minimum),
        ("above", np.greater, above),
        ("at most", np.less_equal, maximum),
        ("below", np.less, below),
    )
    for _, holds, limit in bounds:
        if limit is not None:
            fine &= holds(numbers, limit)
    if not fine.all():
        wanted = " and ".join(f"{words} {limit:,.12g}" for words, _, limit in bounds if limit is not None)
        requirement = f"a number {wanted}" if wanted else "a finite number"
        raise InputError(f"{name} must be {requirement}, not {numbers[~fine].flat[0]:.12g}.")
    if whole and (numbers % 1).any():
        raise InputError(f"{name} must be a whole number, not {numbers[numbers % 1 > 0].flat[0]:.12g}.")
    return numbers


def check_choice(name: str, value: str, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise InputError(f"{name} must be {', '.join(choices[:-1])} or {choices[-1]}, not {value!r}.")
