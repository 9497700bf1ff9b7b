"""Priority between a team's queues, from who was answered first when calls of two of them were waiting."""

import numpy as np
import pandas as pd

from ccstats.notes import Note

from ..uncertainty import Z_95, Floats, ratio_of_sums

# A call counts as waiting if it did so for this long before and after. One that was ringing does not.
_MARGIN_S = 15
_MIN_CONTESTS, _MIN_DAYS = 30, 3
# A queue goes first if its newer calls win this often, and the other queue's newer calls this seldom.
_MIN_WINS, _MAX_LOSSES = 0.7, 0.25
# An agent serves a queue with at least this share of the calls that its size would give them.
_MIN_FAIR_SHARE = 0.25

_NO_WAITS = Note("no_waits", "the data has no single calls with their waits")
_TOO_FEW = Note("too_few_contests", "its calls seldom waited at the same time as another queue's")
_NO_ORDER = Note("no_single_order", "calls overtake each other, but no one order of the queues explains it")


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
    days = held.any(axis=1)
    known = (rows["contests"] + held.sum(axis=(0, 2)) >= _MIN_CONTESTS) & (days.sum(axis=1) >= _MIN_DAYS)
    for own in np.flatnonzero(known):
        share = ratio_of_sums(won[own].sum(axis=0)[days[own]], held[own].sum(axis=0)[days[own]])
        rows.loc[own, ["overtakes", "overtakes_se"]] = share
    sizes = calls["queue"].value_counts().reindex(queues, fill_value=0).to_numpy()
    levels = _levels(won.sum(axis=2), held.sum(axis=2), sizes)
    if levels is None:
        return rows.assign(reason=[_NO_ORDER if is_known else _TOO_FEW for is_known in known])
    known |= levels != levels[sizes.argmax()]
    reasons = [None if is_known else _TOO_FEW for is_known in known]
    return rows.assign(level=np.where(known, levels, np.nan), reason=reasons)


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


def _levels(won: Floats, held: Floats, sizes: Floats) -> Floats | None:
    """Each queue's level, with the largest queue at 0. None if no order fits the contests."""
    wins = won / np.maximum(held, 1)
    clear = (held + held.T >= _MIN_CONTESTS) & (wins - 0.5 > Z_95 * 0.5 / np.sqrt(np.maximum(held, 1)))
    before = clear & (wins >= _MIN_WINS) & (wins.T <= _MAX_LOSSES)
    alike = (held + held.T >= _MIN_CONTESTS) & (np.maximum(wins, wins.T) <= _MAX_LOSSES)
    levels = np.zeros(len(sizes))
    for _ in sizes:
        levels = np.max(before * (levels + 1), axis=1)
    # A queue that never clearly won or lost joins the largest that it takes turns with, or else the largest.
    ranked = before.any(axis=0) | before.any(axis=1)
    for own in np.flatnonzero(~ranked) if ranked.any() else ():
        levels[own] = levels[np.argmax(ranked * sizes * (1 + sizes.sum() * alike[own]))]
    above = levels[:, None] > levels
    fits = won[above].sum() >= _MIN_WINS * held[above].sum() and not (before & ~above).any()
    if not fits or won[~above].sum() > _MAX_LOSSES * held[~above].sum():
        return None
    return levels - levels[sizes.argmax()]
