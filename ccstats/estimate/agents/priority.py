"""Priority between a team's queues, from who was answered first when calls of two of them were waiting."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ccstats.notes import Note

from ..uncertainty import Floats, ratio_of_sums

# A call counts as waiting if it did so for this long before and after. One that was ringing does not.
_MARGIN_S = 15
_MIN_CONTESTS, _MIN_DAYS = 30, 3
# A queue leaves the level of the largest only if that explains so many more contests.
_MIN_GAIN = 20
# An order does not describe a queue if more of its contests than this go against it.
_MAX_MISFIT = 0.3
# An agent serves a queue with at least this share of the calls that its size would give them.
_MIN_FAIR_SHARE = 0.25

_NO_WAITS = Note("no_waits", "the data has no single calls with their waits")
_TOO_FEW = Note("too_few_contests", "its calls seldom waited at the same time as another queue's")
_NO_ORDER = Note("no_single_order", "its calls go first at some times and not at others")


def infer_priority(calls: pd.DataFrame, queues: tuple[str, ...]) -> pd.DataFrame:
    """The rows of `queue_priority` for one team's `queues`.

    `calls` has queue, day, arrived_s, wait_s, answered and agent. A contest is an answer given while a call
    of another queue waited, by an agent who serves both. In order of arrival the newer call never wins.
    """
    rows = pd.DataFrame({"queue": queues, "level": np.nan, "contests": 0})
    if not calls["answered"].any():
        return rows.assign(reason=[_NO_WAITS] * len(rows))
    won, lost = _contests(calls.sort_values("arrived_s"), queues)
    held = won + lost
    rows["contests"] = held.sum(axis=(1, 2))
    days = held.sum(axis=1) > 0
    seen = rows["contests"].to_numpy() + held.sum(axis=(0, 2))
    for own in np.flatnonzero((rows["contests"] >= _MIN_CONTESTS) & (days.sum(axis=1) >= _MIN_DAYS)):
        share = ratio_of_sums(won[own].sum(axis=0)[days[own]], held[own].sum(axis=0)[days[own]])
        rows.loc[own, ["overtakes", "overtakes_se"]] = share
    sizes = calls["queue"].value_counts().reindex(queues, fill_value=0).to_numpy()
    won, lost = won.sum(axis=2), lost.sum(axis=2)
    levels = _levels(won - lost, np.argsort(-sizes, kind="stable"))
    against = np.where(levels[:, None] > levels, lost, won)
    misfit = np.max(
        [against.sum(side) / np.maximum((won + lost).sum(side), _MIN_CONTESTS) for side in (0, 1)], axis=0
    )
    reasons = [
        _TOO_FEW if count < _MIN_CONTESTS else _NO_ORDER if share > _MAX_MISFIT else None
        for count, share in zip(seen, misfit, strict=True)
    ]
    return rows.assign(level=np.where(pd.isna(reasons), levels, np.nan), reason=reasons)


def _contests(calls: pd.DataFrame, queues: tuple[str, ...]) -> tuple[Floats, Floats]:
    """The contests that newer calls won and lost, by their queue, the older call's queue, and day."""
    queue, day = pd.Index(queues).get_indexer(calls["queue"]), pd.factorize(calls["day"])[0]
    arrived_s, wait_s = calls["arrived_s"].to_numpy(float), calls["wait_s"].to_numpy(float)
    answered, ended_s = calls["answered"].to_numpy(bool), arrived_s + wait_s
    # The shortest waits show any greeting, during which a call cannot be taken.
    settled_s = _MARGIN_S + np.quantile(wait_s[answered], 0.01)
    agent = pd.factorize(calls["agent"], use_na_sentinel=False)[0]
    taken = np.zeros((agent.max() + 1, len(queues)))
    np.add.at(taken, (agent[answered], queue[answered]), 1)
    serves = taken >= _MIN_FAIR_SHARE * np.outer(taken.sum(axis=1), taken.sum(axis=0)) / taken.sum()

    won, lost = np.zeros((2, len(queues), len(queues), day.max() + 1))
    chosen = np.flatnonzero(answered & (wait_s >= settled_s))
    for other in np.unique(queue):
        line = np.flatnonzero(queue == other)
        head = np.searchsorted(np.maximum.accumulate(ended_s[line]), ended_s[chosen] + _MARGIN_S)
        waiting = line[head.clip(max=len(line) - 1)]
        met = (head < len(line)) & (arrived_s[waiting] <= ended_s[chosen] - settled_s)
        met &= (queue[chosen] != other) & serves[agent[chosen], other]
        newer, older = (
            chosen[met & (sign * (arrived_s[chosen] - arrived_s[waiting]) > 1)] for sign in (1, -1)
        )
        np.add.at(won, (queue[newer], other, day[newer]), 1)
        np.add.at(lost, (other, queue[older], day[older]), 1)
    return won, lost


def _levels(gain: Floats, by_size: NDArray[np.intp]) -> Floats:
    """The levels that explain most contests, with the largest queue at 0.

    `gain` is how many more are explained if a row's queue is above a column's. Each queue in turn takes its
    best place among the larger ones: at one of their levels, or at a new one.
    """
    levels = np.zeros(len(by_size))
    for count, own in enumerate(by_size[1:], start=1):
        placed = by_size[:count]
        places = np.arange(levels[placed].min() - 0.5, levels[placed].max() + 1, 0.5)[:, None]
        explained = (places > levels[placed]) @ gain[own, placed] + (places < levels[placed]) @ gain[
            placed, own
        ]
        cost = _MIN_GAIN * ((places[:, 0] != 0) + places[:, 0] % 1)
        levels[own] = places[np.argmax(explained - cost), 0]
        ranks = np.unique(levels, return_inverse=True)[1]
        levels = (ranks - ranks[by_size[0]]).astype(float)
    return levels
