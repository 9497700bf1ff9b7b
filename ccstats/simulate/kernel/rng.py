"""Random numbers inside the event loop.

Each is a function of a key and a purpose, not of the order of events, so a caller makes the same choices
under any staffing.
"""

import math
from typing import Any

import numpy as np

from .tools import compiled

# The purposes.
NEXT_KEY, CHILD_KEY, SPARE, TO_AGENT, ROUTE, JOIN, ACCEPT, RETURN, DELAY, WRAP, BREAK, RESUME = range(1, 13)
DELAY_IN_SLOT = 13  # plus the slot
RING, EXIT, PHASE = range(1 << 40, (1 << 40) + 3)  # beyond any slot


@compiled
def scramble(key: Any, purpose: int) -> Any:
    """Derive 64 random bits from a key, with the output function of the SplitMix64 generator."""
    bits = key + np.uint64(purpose) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@compiled
def uniform(key: Any, purpose: int) -> float:
    return (scramble(key, purpose) >> np.uint64(11)) * 2.0**-53


@compiled
def exponential(key: Any, purpose: int) -> float:
    return -math.log(1.0 - uniform(key, purpose))
