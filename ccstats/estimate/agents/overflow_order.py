"""Infers the order in which a queue's calls try its pools, from who answered while others were idle."""

import logging
from collections.abc import Collection, Mapping, Sequence
from itertools import combinations

import numpy as np
import pandas as pd
from scipy.special import bdtrc

from ..uncertainty import Floats
from .pools import SIGNIFICANCE

log = logging.getLogger(__name__)

AT_ONCE_S = 5
"""A call answered within this time found an agent free, and only rang."""
_WRAP_UP_S = 20
"""The start of a gap between calls may be wrap-up, and so does not count as idle."""
_LONGEST_IDLE_S = 480
"""A longer gap is a break."""
_CLEAR_PREFERENCE = 0.65


def infer_overflow_order(calls: pd.DataFrame, skills: Mapping[str, Collection[str]]) -> pd.DataFrame:
    """Infer the order in which each queue's calls try its pools.

    A pool comes before another if it took clearly more of the calls that found both with an agent idle.
    Where the log shows no preference, the pool with fewer skills is assumed to come first.

    Args:
        calls: Answered calls: `queue`, `agent`, `pool`, `wait_s`, and the `start_s` and `end_s` of handling.
        skills: Each pool's queues.

    Returns:
        Rows of `queue`, `position` (from 1), `pool` and `source` (inferred or assumed).
    """
    idle_spells = _idle_spells(calls)
    at_once = calls[calls["wait_s"] <= AT_ONCE_S]
    times_s = {key: group.to_numpy() for key, group in at_once.groupby(["queue", "pool"])["start_s"]}

    def passed_over(queue: str, answering: str, idle: str) -> int:
        starts_s, ends_s = idle_spells.get(idle, np.zeros((2, 0)))
        moments_s = times_s.get((queue, answering), np.zeros(0))
        idle_then = np.searchsorted(starts_s, moments_s) > np.searchsorted(ends_s, moments_s, "right")
        return int(idle_then.sum())

    rows = []
    for queue in sorted({queue for queues in skills.values() for queue in queues}):
        pools = sorted((pool for pool in skills if queue in skills[pool]), key=lambda pool: len(skills[pool]))
        ahead_of, shown = dict.fromkeys(pools, 0), set()
        for first, second in combinations(pools, 2):
            kept, reversed_ = passed_over(queue, first, second), passed_over(queue, second, first)
            clear = _is_clear(max(kept, reversed_), kept + reversed_)
            ahead_of[second if clear and reversed_ > kept else first] += 1
            shown |= {first, second} if clear else set()
        for position, pool in enumerate(sorted(pools, key=lambda pool: -ahead_of[pool]), start=1):
            source = "inferred" if pool in shown or len(pools) == 1 else "assumed"
            rows.append((queue, position, pool, source))
    return pd.DataFrame(rows, columns=["queue", "position", "pool", "source"])


def pool_routes(
    order: pd.DataFrame, answers: pd.DataFrame, configured: Mapping[str, Sequence[str]]
) -> pd.DataFrame:
    """The `order` from `infer_overflow_order`, with the pools `configured` for a queue put first.

    Adds each pool's `share_answered` of the queue, from `answers` with `queue`, `pool` and `calls`.
    """
    routes = order.copy()
    for queue in sorted(configured.keys() & set(routes["queue"])):
        for place, pool in enumerate(configured[queue], start=-len(configured[queue])):
            row = (routes["queue"] == queue) & (routes["pool"] == pool)
            if not row.any():
                log.warning(
                    "[skills] routes %r to %r, which is not one of its pools. See pool_routes.", queue, pool
                )
            routes.loc[row, ["position", "source"]] = place, "configured"
    routes = routes.sort_values(["queue", "position"])
    routes["position"] = routes.groupby("queue").cumcount() + 1
    answered = answers.groupby(["queue", "pool"])["calls"].sum()
    shares = answered / answered.groupby("queue").transform("sum")
    return routes.join(shares.rename("share_answered"), on=["queue", "pool"])


def _is_clear(wins: int, contests: int) -> bool:
    return wins > _CLEAR_PREFERENCE * contests and bdtrc(wins - 1, contests, 0.5) < SIGNIFICANCE


def _idle_spells(calls: pd.DataFrame) -> dict[str, Floats]:
    """By pool, the sorted starts and ends of the gaps that ended in a call which had not had to wait."""
    ordered = calls.sort_values(["agent", "start_s"])
    free_from_s = ordered.groupby("agent")["end_s"].shift() + _WRAP_UP_S
    idle = (ordered["start_s"] - free_from_s).between(0, _LONGEST_IDLE_S) & (ordered["wait_s"] <= AT_ONCE_S)
    spells = ordered.assign(free_from_s=free_from_s)[idle].groupby("pool")[["free_from_s", "start_s"]]
    return {pool: np.sort(group.to_numpy(dtype=float).T) for pool, group in spells}
