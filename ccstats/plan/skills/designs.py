"""The cheapest mix of skills, set beside the pools that a centre has today."""

from collections.abc import Mapping, Sequence
from typing import Any

from ccstats.queueing import Targets
from ccstats.simulate import CallType

from .mix import cheapest_mix
from .problem import Mix
from .training import Training, cross_training


def compare_designs(
    types: Sequence[CallType],
    pools: Mapping[str, int],
    targets: Targets | Mapping[str, Targets],
    *,
    trials: int = 25,
    max_pools: int | None = None,
    **options: Any,
) -> tuple[dict[str, Mix], tuple[Training, ...] | None]:
    """Search for the cheapest mix, and recommend today's pools or one step of training if they cost less.

    Args:
        types: The call types, whose routes name today's pools.
        pools: The agents in each of today's pools. Without any, only the search is made.
        targets: For all types, or for each by name.
        trials: The most designs that the search simulates.
        max_pools: The most pools in its design; by default twice the number of types.
        **options: What `cheapest_mix` and `cross_training` share. `premium` and `seed` are required.

    Returns:
        The designs by name (recommended, dedicated, flexible and current), and the steps of training,
        best first. Without agents today there is no current design, and the steps are None.
    """
    today = cross_training(types, pools, targets, **options) if any(pools.values()) else None
    designs = vars(cheapest_mix(types, targets, trials=trials, max_pools=max_pools, **options).against(today))
    return (designs | {"current": today.current}, today.training) if today else (designs, None)
