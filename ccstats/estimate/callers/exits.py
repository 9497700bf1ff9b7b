"""Where waiting calls leave the queue without hanging up: time-outs, overflow and offers of a call-back.

The log calls them all diverted, but their waits tell them apart. Each exit's share is of the calls that
were still waiting, by the product-limit estimate: an answer or a hang-up only hides what would have come.
"""

import numpy as np
import pandas as pd

from ..uncertainty import Floats

MIN_CALLS = 10
COLUMNS = ["kind", "after_s", "share", "share_se", "calls"]

_AT_ONCE_S = 0.5
_MAX_POINTS, _MAX_GRADUAL_STEPS = 4, 4
# A point has this share of all exits within a second of it, and this many times the density around it.
_MIN_POINT_SHARE, _MIN_PEAK = 0.05, 4
_AROUND_S = 10
_MAX_PAST_A_TIME_OUT = 0.02


def fit_exits(
    waits: pd.DataFrame, greetings_s: Floats | float = 0, longest_ring_s: float = 0
) -> pd.DataFrame:
    """The exits in the order of their waits, with the columns of the table `queue_exits`.

    `waits` has rows of `wait_s` until the call was offered or left, with the numbers `abandoned`, `censored`
    and, among the censored, `diverted`. `greetings_s` is each row's greeting.
    """
    wait_s, diverted = waits["wait_s"].to_numpy(float), waits["diverted"].to_numpy(float)
    if diverted.sum() < MIN_CALLS:
        return pd.DataFrame(columns=COLUMNS)
    others = waits["abandoned"].to_numpy(float) + waits["censored"].to_numpy(float) - diverted
    # An overflow on joining the queue spares the calls that find an agent free at that same moment.
    at_once = np.abs(wait_s - greetings_s) <= 1
    left_s = np.where(at_once, greetings_s + np.float64(_AT_ONCE_S), wait_s)
    times_s, place = np.unique(np.append(left_s, wait_s), return_inverse=True)
    leaving = np.bincount(place[: len(wait_s)], diverted, len(times_s))
    overflowing = np.bincount(place[: len(wait_s)], diverted * at_once, len(times_s))
    at_risk = np.cumsum(np.bincount(place, np.append(diverted, others))[::-1])[::-1]
    seen = leaving > 0

    rows = []
    for is_point, members in _groups(times_s[seen], leaving[seen].astype(float)):
        at_s, calls, risk = (column[seen][members] for column in (times_s, leaving, at_risk))
        stay = float(np.prod(1 - calls / risk))
        se = stay * np.sqrt(np.sum(calls / risk / np.maximum(risk - calls, 1)))
        # Calls offered just before a time-out are still ringing after it.
        later = np.append(at_risk, 0)[np.searchsorted(times_s, at_s[-1] + longest_ring_s + 1, side="right")]
        kind = "offer" if is_point else "gradual"
        if overflowing[seen][members].sum() > calls.sum() / 2:
            kind = "overflow"
        elif later <= _MAX_PAST_A_TIME_OUT * calls.sum():
            kind, stay, se = "time_out", 0.0, max(later, 1) / calls.sum()
        rows.append((kind, round(float(np.average(at_s, weights=calls)), 1), 1 - stay, se, int(calls.sum())))
    exits = pd.DataFrame(rows, columns=COLUMNS).sort_values("after_s", ignore_index=True)
    return exits[(exits["kind"] == "time_out").shift(fill_value=False).cumsum() == 0]


def _groups(times_s: Floats, calls: Floats) -> list[tuple[bool, np.ndarray]]:
    """The points at which exits pile up, and the rest in steps of equal numbers. Each flags its `times_s`."""

    def within(reach_s: float, numbers: Floats) -> Floats:
        sums = np.append(0, np.cumsum(numbers))
        first, last = (
            np.searchsorted(times_s, times_s - reach_s),
            np.searchsorted(times_s, times_s + reach_s, "right"),
        )
        return np.asarray(sums[last] - sums[first])

    groups, rest = [], calls.copy()
    for _ in range(_MAX_POINTS):
        near = within(1, rest)
        around = (within(_AROUND_S, rest) - near) * 3 / (2 * _AROUND_S - 2)
        is_point = near >= np.maximum(_MIN_PEAK * around, max(MIN_CALLS, _MIN_POINT_SHARE * calls.sum()))
        if not is_point.any():
            break
        members = (np.abs(times_s - times_s[np.argmax((near + rest) * is_point)]) <= 1) & (rest > 0)
        groups.append((True, members))
        rest[members] = 0
    steps = min(int(rest.sum() // MIN_CALLS), _MAX_GRADUAL_STEPS)
    step = (np.cumsum(rest) - rest / 2) * steps // max(rest.sum(), 1)
    gradual = ((step == number) & (rest > 0) for number in range(steps))
    return groups + [(False, members) for members in gradual if members.any()]
