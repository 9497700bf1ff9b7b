"""Checks the inputs that the operational models share, and turns them into rates per second."""

from ccstats.errors import InputError

from ..checks import checked
from ..patience import Balking, Exponential, NoAbandonment, Patience

HOUR_S = 3600.0
MAX_AGENTS = 10_000
MAX_DURATION_S = 1e6


def rate_per_s(name: str, per_hour: float, *, may_be_zero: bool = False) -> float:
    """Check a rate per hour, and give it per second."""
    return float(checked(name, per_hour, minimum=0 if may_be_zero else 0.001, maximum=1e7)) / HOUR_S


def seconds(name: str, value_s: float, *, may_be_zero: bool = False) -> float:
    """Check a duration in seconds."""
    return float(checked(name, value_s, minimum=0 if may_be_zero else 0.01, maximum=MAX_DURATION_S))


def share(name: str, value: float, *, margin: float = 0) -> float:
    """Check a share, which must be at least `margin` away from 0 and from 1."""
    return float(checked(f"{name} (a share, such as 0.8)", value, minimum=margin, maximum=1 - margin))


def whole(name: str, value: float, *, least: int = 1, most: int = MAX_AGENTS) -> int:
    """Check a whole number."""
    return int(checked(name, value, minimum=least, maximum=most, whole=True))


def markov_patience(patience: Patience) -> tuple[float, float]:
    """The share of delayed callers who join the queue, and the rate per second at which each then leaves."""
    if isinstance(patience, NoAbandonment):
        return 1.0, 0.0
    if isinstance(patience, Exponential | Balking):
        [(joining, mean_s)] = patience.phases
        return joining, 1 / seconds("The mean patience", mean_s)
    raise InputError("This model needs a patience without memory: none, exp:MEAN or balk:SHARE,MEAN.")


def require_stable(arrivals_per_s: float, capacity_per_s: float, patience: Patience) -> None:
    """Raise an InputError if the callers who never hang up arrive as fast as the agents can answer."""
    if arrivals_per_s * patience.share_never_leaving >= capacity_per_s * (1 - 1e-9):
        raise InputError(
            f"The queue grows without end: {arrivals_per_s * HOUR_S:.6g} calls an hour arrive, and the "
            f"agents can handle {capacity_per_s * HOUR_S:.6g}. Add agents, or lower the load."
        )
