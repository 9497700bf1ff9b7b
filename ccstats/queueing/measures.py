"""The service measures, each defined once as a ratio of counts. Every model gives its counts to this module.

    sl1        service level: answered within tau_s, of offered
    sl2        the same, leaving out short abandons
    sl3        the same, leaving out all who abandon within tau_s
    sl4        the same, of answered calls only
    sl5        the service level that callers would get if they never hung up
    sl6        waited tau_s or less, however the wait ended, of offered
    sl7        abandoned, of offered
    asa_s      average speed of answer: the mean wait of answered calls
    occupancy  the share of the agents' time on duty that is spent on calls
    p_wait     found every agent busy, of offered

The warehouse's KPI views state the same ratios in SQL, and a test holds the two together.
"""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np
from scipy.special import expit, logit

SERVICE_LEVELS = ("sl1", "sl2", "sl3", "sl4", "sl5", "sl6")
UPPER_LIMITS = ("sl7", "asa_s", "occupancy")
MEASURES = (*SERVICE_LEVELS, *UPPER_LIMITS)
"""The measures that can be targets."""

TOLERANCE = 1e-9
"""The shortfall that is put down to rounding. It lets 17 erlangs on 20 agents meet an occupancy of 0.85."""

# The numerator, the denominator, and what is left out of the denominator.
_RATIOS = {
    "sl1": ("answered_in_tau", "offered", None),
    "sl2": ("answered_in_tau", "offered", "abandoned_short"),
    "sl3": ("answered_in_tau", "offered", "abandoned_in_tau"),
    "sl4": ("answered_in_tau", "answered", None),
    "sl5": ("reachable_in_tau", "offered", None),
    "sl6": ("left_in_tau", "offered", None),
    "sl7": ("abandoned", "offered", None),
    "asa_s": ("answered_wait_s", "answered", None),
    "occupancy": ("busy_s", "duty_s", None),
    "p_wait": ("delayed", "offered", None),
}


def fraction(measure: str, count: Callable[[str], Any]) -> tuple[Any, Any]:
    """The numerator and denominator of a measure. Unlike their ratio, they add up over periods.

    Args:
        measure: One of `MEASURES`, or p_wait.
        count: Gives a count by its name, as a number or an array. It is asked only for those that are needed.
    """
    part, whole, left_out = _RATIOS[measure]
    return count(part), count(whole) - count(left_out) if left_out else count(whole)


def steady_state_measures(measures: Iterable[str], **counts: Any) -> dict[str, Any]:
    """The measures of a steady state, from its counts per offered call and its agent time per second.

    Shares stay between 0 and 1 despite rounding, and a share of nobody is 0. A mean wait of nobody is NaN.
    Numbers give floats, and arrays give arrays.
    """
    counts["offered"] = 1.0
    values = {}
    with np.errstate(divide="ignore", invalid="ignore"):
        for measure in measures:
            part, whole = fraction(measure, counts.__getitem__)
            if measure == "asa_s":
                value = np.divide(part, whole)
            else:
                value = np.where(part > 0, part / np.maximum(whole, part), 0.0)
            values[measure] = value if value.ndim else float(value)
    return values


def slack(limits: Mapping[str, float], values: Mapping[str, Any]) -> Any:
    """How far the tightest limit is kept, as a share of the bad service that it allows.

    It is 1 for perfect service, 0 at the limit, negative beyond it, and NaN if a value is. An sl1 of 0.85
    against a limit of 0.8 has a slack of 0.25, since 15% are late where 20% may be.
    """
    used = [
        (1 - values[measure]) / (1 - limit) if measure in SERVICE_LEVELS else values[measure] / limit
        for measure, limit in limits.items()
    ]
    return 1 - np.max(used, axis=0)


def meets(limits: Mapping[str, float], values: Mapping[str, Any]) -> Any:
    """Whether the values keep every limit: a bool, or an array of them. NaN keeps none."""
    met = slack(limits, values) >= -TOLERANCE
    return met if met.ndim else bool(met)


def with_slope(sl4: Any, slope: float, odds: float = 1) -> Any:
    """The calibrated sl4: the log-odds that an answered call was answered in time, times `slope`.

    The odds are then multiplied by `odds`. Where no call is answered, sl4 may be NaN, and the result is 0.
    """
    return expit(slope * logit(np.fmin(np.fmax(sl4, 0), 1)) + np.log(odds))
