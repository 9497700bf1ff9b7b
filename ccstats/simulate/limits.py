"""The sizes that a simulation may have, and the checks on its numbers."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from numpy.typing import ArrayLike

from ccstats.errors import InputError
from ccstats.queueing.checks import checked

MAX_CALLS = 12_000_000
"""In one replication, which holds about 250 bytes for each call."""
MAX_EVENTS = 5e9
"""Calls and back-office jobs in all replications together: twenty minutes or so."""
MAX_CELLS = 20_000_000
"""Replications × intervals × (types + pools), each of which keeps a row of sums."""
MAX_AGENTS = 100_000
MAX_SHIFTS = 5_000_000
MAX_DURATION_S = 1e9


def check_range(name: str, value: ArrayLike, minimum: float, maximum: float, *, whole: bool = False) -> None:
    values = checked(name, value, minimum=minimum, maximum=maximum)
    if whole and np.any(values % 1):
        raise InputError(f"{name} must be a whole number, not {values[values % 1 > 0].flat[0]:g}.")


def check_share(name: str, value: ArrayLike) -> None:
    check_range(name, value, 0, 1)


def check_duration(name: str, value: ArrayLike, *, positive: bool = False) -> None:
    check_range(name, value, 0.001 if positive else 0, MAX_DURATION_S)


@contextmanager
def errors_about(part: str, name: str) -> Iterator[None]:
    """Start the message of any InputError inside with the part of the centre that it is about."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{part} {name!r}: {error}") from None
