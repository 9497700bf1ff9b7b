"""What becomes of a queue's past when it starts or stops, or other queues take its calls."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import reduce

import numpy as np

from .uncertainty import Flags, Floats
from .volumes import FIELDS, Volumes, by_weekday

# A forecast finds the new level by itself once a queue has been in service for this long.
_NEW_QUEUE_DAYS = 28
# A fall of this many standard errors is taken for real. Days vary by about this share beyond Poisson noise.
_MIN_FALL_ERRORS = 4
_DAY_TO_DAY_CV = 0.1


@dataclass(frozen=True)
class Stop:
    """A queue that is no longer in service.

    Attributes:
        queue: Its name.
        last_day: Its last day in service.
        successors: The queues that took its calls, with the share that each took; empty if none did.
    """

    queue: str
    last_day: date
    successors: Mapping[str, float]


def with_zeros_after(volumes: Mapping[str, Volumes], stops: Sequence[Stop]) -> dict[str, Volumes]:
    """Give a stopped queue zeros wherever others have data, so that its team does not seem to lack any."""
    filled = dict(volumes)
    stops = [stop for stop in stops if stop.queue in volumes]
    if stops:
        known = np.logical_or.reduce([np.isfinite(each.calls) for each in volumes.values()])
    for stop in stops:
        own = volumes[stop.queue]
        empty = known & np.isnan(own.calls) & (own.days > np.datetime64(stop.last_day))[:, None]
        given = [name for name in FIELDS if np.isfinite(getattr(own, name)).any()]
        filled[stop.queue] = replace(own, **{name: np.where(empty, 0, getattr(own, name)) for name in given})
    return filled


def handed_over(volumes: Mapping[str, Volumes], stops: Sequence[Stop]) -> dict[str, Volumes]:
    """The past to forecast from: a stopped queue's goes to its successors, and it keeps none."""
    ahead = dict(volumes)
    for stop in sorted(stops, key=lambda stop: stop.last_day):
        if (old := ahead.get(stop.queue)) is None:
            continue
        in_service = (old.days <= np.datetime64(stop.last_day))[:, None]
        for queue in stop.successors.keys() & ahead.keys():
            new, share = ahead[queue], stop.successors[queue]
            # Once the old queue has stopped, only the new one's data says whether a day is known.
            known = in_service | np.isfinite(new.calls)
            parts = {name: np.where(known, share * getattr(old, name), np.nan) for name in FIELDS}
            sums = {name: _added(getattr(new, name), parts[name]) for name in FIELDS}
            ahead[queue] = replace(new, days=new.days, **sums)
        unknown = {name: np.full_like(old.calls, np.nan) for name in FIELDS}
        ahead[stop.queue] = replace(old, days=old.days, **unknown)
    return ahead


def with_past_for_new(
    volumes: Mapping[str, Volumes], first_days: Mapping[str, date], teams: Collection[Collection[str]]
) -> dict[str, Volumes]:
    """Rewrite the past as if each queue of `first_days` that started lately had always been there.

    It gets the calls of the rest of its team, in its present ratio to them. A queue whose calls clearly fell
    as it started has its own past scaled down, so that no call counts twice.
    """
    ahead = dict(volumes)
    for queue, first_day in sorted(first_days.items(), key=lambda item: item[1]):
        if (new := ahead.get(queue)) is None:
            continue
        before = (new.days < np.datetime64(first_day))[:, None]
        # The first day may be only part of one.
        since = np.isfinite(new.calls) & (new.days > np.datetime64(first_day))[:, None]
        if not since.any() or (~before).sum() > _NEW_QUEUE_DAYS:
            continue
        old = [name for name in ahead if first_days.get(name, date.min) < first_day]
        for name in old:
            kept = _share_kept(ahead[name].calls, before, since, most_lost=2 * new.calls[since].sum())
            scale = np.where(before, kept, 1)
            ahead[name] = replace(
                ahead[name], **{each: scale * getattr(ahead[name], each) for each in FIELDS}
            )
        mates = [ahead[name].calls for team in teams if queue in team for name in team if name in old]
        theirs = reduce(_added, mates, np.full_like(new.calls, np.nan))
        if their_calls := np.nansum(theirs[since]):
            past = theirs * new.calls[since].sum() / their_calls
            filled = {}
            for name in FIELDS:  # the new queue's own answers, hang-ups and handle time per call
                own = getattr(new, name)
                filled[name] = np.where(before, past * own[since].sum() / max(new.calls[since].sum(), 1), own)
            ahead[queue] = replace(new, **filled)
    return ahead


def _share_kept(calls: Floats, before: Flags, since: Flags, most_lost: float) -> float:
    """The calls `since` over those of the same times in four weeks `before`.

    It is 1 unless they clearly fell, and by under `most_lost` calls: a larger fall has another cause.
    """
    rows = np.arange(len(calls))
    recent = (before[:, 0] & (rows >= before.sum() - 28))[:, None] & np.isfinite(calls)
    weekday = rows % 7
    seen = by_weekday(recent, weekday)
    usual = (by_weekday(np.where(recent, calls, 0), weekday) / np.maximum(seen, 1))[weekday]
    cells = since & np.isfinite(calls) & (seen > 0)[weekday]
    due, came = usual[cells].sum(), calls[cells].sum()
    error = np.sqrt(due + (_DAY_TO_DAY_CV * due) ** 2 / max(cells.any(axis=1).sum(), 1))
    return float(came / due) if _MIN_FALL_ERRORS * error < due - came < most_lost else 1.0


def _added(first: Floats, second: Floats) -> Floats:
    """The sum, unknown only where both parts are."""
    return np.where(np.isnan(first), second, first + np.nan_to_num(second))
