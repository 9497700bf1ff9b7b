"""Finds the days from which a weekday has lastingly had other hours, or another share of the week."""

import warnings
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..uncertainty import Flags, Floats
from ..volumes import Integers, Volumes

# A change is judged from this many like weekdays on either side, and needs at least two.
_WEEKS = 6
_MIN_RATIO = 1.3
_MIN_SDS = 5
# New or dropped hours must hold this share of a day's calls, and this many over the weeks without them.
_MIN_SHARE = 0.03
_MIN_CALLS = 15
# Answers before this share of a day's, or after all but it, are strays outside its hours.
_STRAY_SHARE = 0.01


@dataclass(frozen=True)
class Change:
    """The first day, as a row of the history, on which its weekday had new `hours` or else a new volume."""

    row: int
    hours: bool


def find_changes(volumes: Volumes, usable: Flags) -> list[Change]:
    """The lasting changes of each weekday that the `usable` days show, in order of time."""
    calls, served = np.nansum(volumes.calls, axis=1), np.nan_to_num(volumes.served)
    sizes = _against_own_week(np.where(usable, np.log(calls + 5), np.nan))
    changes = []
    for weekday in range(7):
        rows = np.flatnonzero(usable & (volumes.weekdays == weekday))
        if len(rows) < 4:
            continue
        found = {rows[at]: False for at in _peaks(_volume_evidence(sizes[rows], calls[rows]))}
        rows = rows[served[rows].any(axis=1)]
        if len(rows) >= 4:
            early, late = (_opening_evidence(served[rows, ::side]) for side in (1, -1))
            found |= {rows[at]: True for at in _peaks(early + late)}
        changes += [Change(int(row), hours) for row, hours in found.items()]
    return sorted(changes, key=lambda change: change.row)


def like_days(weekday: Integers, changes: list[Change]) -> Integers:
    """Label days that are alike: the weekday, plus 7 for each change of that weekday still to come."""
    labels = weekday.copy()
    for change in changes:
        labels[: change.row] += 7 * (weekday[: change.row] == weekday[change.row])
    return labels


def _against_own_week(logs: Floats) -> Floats:
    """Each day's figure less the level of the days around it, so that a change of level leaves no trace."""
    weeks = np.append(logs, np.full(-len(logs) % 7, np.nan)).reshape(-1, 7)
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # weeks without data
        busy = np.nanmax(weeks, axis=0) > np.nanmedian(np.nanmax(weeks, axis=1)) - 3
        levels = np.where(busy, weeks - np.nanmedian(weeks, axis=0), np.nan).ravel()[: len(logs)]
        around = sliding_window_view(np.pad(levels, (6, 0), constant_values=np.nan), 7)
        return np.asarray(logs - np.nan_to_num(np.nanmedian(around, axis=1)))


def _sides(values: Floats) -> tuple[Floats, Floats, Integers, Integers]:
    """For each place: the values before it and from it, sorted with NaN last, and their counts."""
    padded = np.pad(values.astype(float), _WEEKS, constant_values=np.nan)
    windows = np.sort(sliding_window_view(padded, _WEEKS), axis=1)
    before, after = windows[: len(values)], windows[_WEEKS : _WEEKS + len(values)]
    return before, after, np.isfinite(before).sum(axis=1), np.isfinite(after).sum(axis=1)


def _gaps(values: Floats) -> tuple[Floats, Floats, Floats]:
    """For a change at each place: the top of the lower side, the foot of the higher, and the step in means.

    A side of five or more values may have one exception. The step is 0 unless the sides lie apart.
    """
    before, after, *counts = _sides(values)
    places, ends = np.arange(len(values)), []
    for side, count in zip((before, after), counts, strict=True):
        spare = (count >= 5).astype(int)
        ends.append((side[places, spare], side[places, count - 1 - spare]))
    step = np.nansum(after, axis=1) / counts[1] - np.nansum(before, axis=1) / np.maximum(counts[0], 1)
    top, foot = np.where(step > 0, ends[0][1], ends[1][1]), np.where(step > 0, ends[1][0], ends[0][0])
    apart = (np.minimum(*counts) >= 2) & (foot > top)
    return np.where(apart, top, 0), np.where(apart, foot, 0), np.where(apart, step, 0)


def _volume_evidence(sizes: Floats, calls: Floats) -> Floats:
    top, foot, step = _gaps(sizes)
    *_, before, after = _sides(sizes)
    noise = np.median(np.abs(np.diff(sizes))) / 0.954  # the standard deviation, had the values no trend
    noise = max(noise, 1 / np.sqrt(np.mean(calls) + 5))
    sds = np.abs(step) / (noise * np.sqrt(1 / np.maximum(before, 1) + 1 / after))
    return np.where((foot - top > np.log(_MIN_RATIO)) & (sds > _MIN_SDS), sds, 0)


def _opening_evidence(served: Floats) -> Floats:
    """The calls that one side's days answered before the other side's opened, if they are beyond chance."""
    so_far = served.cumsum(axis=1)
    opens = np.argmax(so_far > _STRAY_SHARE * so_far[:, -1:], axis=1)
    _, foot, step = _gaps(opens)
    evidence = np.zeros(len(served))
    for at in np.flatnonzero(step):
        sides = so_far[max(at - _WEEKS, 0) : at], so_far[at : at + _WEEKS]
        early, late = sides if step[at] > 0 else sides[::-1]
        calls, strays = (np.median(side[:, int(foot[at]) - 1]) for side in (early, late))
        is_clear = calls * len(late) >= _MIN_CALLS and calls >= max(
            _MIN_SHARE * early[:, -1].mean(), 10 * strays
        )
        evidence[at] = is_clear * abs(step[at]) / np.sqrt(1 / len(early) + 1 / len(late))
    return evidence


def _peaks(evidence: Floats) -> list[int]:
    """The places of the strongest evidence, at least three weeks apart."""
    evidence, places = evidence.copy(), []
    while evidence.any():
        places.append(int(np.argmax(evidence)))
        evidence[max(places[-1] - 2, 0) : places[-1] + 3] = 0
    return places
