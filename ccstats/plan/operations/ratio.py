"""How do we hold two classes at an agreed abandonment ratio?"""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ccstats.errors import InputError
from ccstats.queueing import Patience
from ccstats.queueing.operations.inputs import HOUR_S, share
from ccstats.simulate import CallType, Centre, Pool, RatioPolicy, Results, estimate_mean

from .days import DEFAULT_CALLS, by_hour, simulate_days


@dataclass(frozen=True)
class RatioOutcome:
    """What one policy gives for the classes A and B.

    Attributes:
        policy: Its name, such as "rule 1" or "A first".
        ratio: The share of A who abandon over that of B, in all days together.
        ratio_margin: The half-width of its 95% interval.
        day_p10: One day in ten has a lower ratio than this.
        day_p90: One day in ten has a higher one.
        sl7_a: The share of A who abandon.
        sl7_b: The same for B.
        asa_a_s: The mean wait of A's answered calls, in seconds.
        asa_b_s: The same for B.
    """

    policy: str
    ratio: float
    ratio_margin: float
    day_p10: float
    day_p90: float
    sl7_a: float
    sl7_b: float
    asa_a_s: float
    asa_b_s: float


@dataclass(frozen=True)
class RatioControl:
    """How well a ratio can be held.

    Attributes:
        rules: The outcomes of the three rules of `RatioPolicy`.
        bounds: Those of strict priority for A, no priority, and strict priority for B.
        reachable: Whether the target lies between the two strict priorities.
    """

    rules: tuple[RatioOutcome, ...]
    bounds: tuple[RatioOutcome, ...]
    reachable: bool


def hold_ratio(
    calls_per_hour: ArrayLike,
    aht_s: float,
    agents: ArrayLike,
    *,
    ratio: float,
    share_a: float,
    patience: Patience,
    seed: int,
    patience_b: Patience | None = None,
    hours: int = 8,
    calls: float = DEFAULT_CALLS,
) -> RatioControl:
    """Simulate how well the rules of `RatioPolicy`, started afresh each day, hold an abandonment ratio.

    Args:
        calls_per_hour: Both classes together: one rate, or one for each hour of the day.
        aht_s: The mean handle time, in seconds.
        agents: One number, or one for each hour.
        ratio: The target for the share of class A who abandon over that of class B.
        share_a: The share of the calls that are of class A.
        patience: How long a caller waits before hanging up.
        seed: Fixes the random numbers.
        patience_b: The patience of class B, if it differs.
        hours: The length of the day, if neither calls nor agents are given by the hour.
        calls: About how many calls to simulate for each policy.

    Returns:
        The ratio and service under each rule and under fixed priorities.
    """
    demand, staff = by_hour(calls_per_hour, agents, hours)
    share("The share of class A", share_a, margin=0.001)
    patience_b = patience_b or patience
    if max(patience.share_never_leaving, patience_b.share_never_leaving) == 1:
        raise InputError("An abandonment ratio needs callers who hang up. Give a patience, such as exp:180.")
    first = CallType(name="a", calls_per_hour=demand * share_a, aht_s=aht_s, patience=patience)
    second = replace(first, name="b", calls_per_hour=demand * (1 - share_a), patience=patience_b)

    def outcome(name: str, priority: int = 0, rule: int = 0) -> RatioOutcome:
        centre = Centre(
            types=[replace(first, priority=priority), second],
            pools=[Pool(name="agents", agents=staff)],
            interval_s=HOUR_S,
            ratio_policy=RatioPolicy(first="a", second="b", ratio=ratio, rule=rule) if rule else None,
        )
        return _outcome(name, simulate_days(centre, seed=seed, calls=calls))

    rules = tuple(outcome(f"rule {rule}", rule=rule) for rule in (1, 2, 3))
    bounds = outcome("A first", 1), outcome("no priority"), outcome("B first", -1)
    return RatioControl(rules, bounds, bounds[0].ratio <= ratio <= bounds[-1].ratio)


def _outcome(policy: str, days: Results) -> RatioOutcome:
    sl7_a, sl7_b = (days.measure("sl7", of=name).value for name in ("a", "b"))
    asa_a_s, asa_b_s = (days.measure("asa_s", of=name).value for name in ("a", "b"))
    ratio = sl7_a / sl7_b if sl7_b > 0 else math.inf if sl7_a > 0 else math.nan
    counts = np.array([days.samples(name, of=of) for name in ("abandoned", "offered") for of in ("a", "b")])
    with np.errstate(divide="ignore", invalid="ignore"):
        # The delta method: the ratio's relative error is a signed sum of those of its four counts.
        margin = ratio * estimate_mean([1, -1, -1, 1] @ (counts / counts.mean(axis=1, keepdims=True))).upper
        daily = counts[0] * counts[3] / (counts[1] * counts[2])
    daily = daily[~np.isnan(daily)]
    low, high = np.quantile(daily, [0.1, 0.9], method="nearest").tolist() if daily.size else (math.nan,) * 2
    return RatioOutcome(policy, ratio, margin, low, high, sl7_a, sl7_b, asa_a_s, asa_b_s)
