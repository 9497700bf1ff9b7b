"""What becomes of a queue's past when it stops, or other queues take its calls."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from .uncertainty import Floats
from .volumes import FIELDS, Volumes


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
            ahead[queue] = replace(new, **{name: _added(getattr(new, name), parts[name]) for name in FIELDS})
        ahead[stop.queue] = replace(old, **{name: np.full_like(old.calls, np.nan) for name in FIELDS})
    return ahead


def _added(first: Floats, second: Floats) -> Floats:
    """The sum, unknown only where both parts are."""
    return np.where(np.isnan(first), second, first + np.nan_to_num(second))
