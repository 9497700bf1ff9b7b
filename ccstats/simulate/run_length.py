"""How much to simulate for a given number of calls."""

from typing import NamedTuple

MAX_CALLS_ASKED = 1e9


class RunLength(NamedTuple):
    """The number of replications, and how many periods each one counts and warms up for."""

    replications: int
    periods: float
    warm_up: float


def run_length(
    calls: float,
    calls_per_period: float,
    *,
    replications: tuple[int, int] = (8, 200),
    periods: tuple[float, float] = (1, 1),
    warm_up_share: float = 0,
    min_warm_up: float = 0,
) -> RunLength:
    """Choose the replications, their length and their warm-up so that about `calls` calls are counted.

    Replications are first made as long as `periods` allows, since each needs a warm-up of its own, and
    then as many as are needed. The bounds win over `calls`.

    Args:
        calls: The calls wanted in all replications together, after their warm-ups.
        calls_per_period: The calls expected in one period. For a centre that opens and closes, the period is
            the day or week that is simulated. For a steady state, it is a second.
        replications: The fewest, which a confidence interval needs, and the most, which limits the work.
        periods: The shortest and the longest replication.
        warm_up_share: The warm-up as a share of a replication's length.
        min_warm_up: The shortest warm-up, in periods.

    Returns:
        The replications, and the length and warm-up of each in periods.

    Example:
        >>> run_length(100_000, 4_000).replications
        25
        >>> run_length(100_000, 0.5, replications=(10, 10), periods=(3600, 1e6), warm_up_share=0.2)
        RunLength(replications=10, periods=20000.0, warm_up=4000.0)
    """
    length = _within(calls / replications[0] / calls_per_period if calls_per_period else 0, periods)
    count = _within(calls / max(length * calls_per_period, 1), replications)
    return RunLength(int(count), length, max(warm_up_share * length, min_warm_up))


def _within(value: float, bounds: tuple[float, float]) -> float:
    return float(min(max(value, bounds[0]), bounds[1]))
