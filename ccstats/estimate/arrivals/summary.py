"""All that is measured of a queue's or team's arrivals, and the peakedness that plans take from it."""

from collections.abc import Collection
from dataclasses import asdict
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from ccstats.notes import Note

from ..uncertainty import Estimate, Flags
from ..volumes import Volumes
from .net_peakedness import (
    Arrivals,
    Redials,
    at_least_poisson,
    daily_peakedness,
    net_peakedness,
    planning_peakedness,
)
from .rates import arrival_rates, fit_arrivals

PEAKEDNESS_WEEKS = 26
CURVE_WEEKS = 12


def summarise_arrivals(
    volumes: Volumes,
    arrivals: Arrivals | None,
    is_open: Flags,
    special_days: Collection[date],
    aht_s: float | None,
    redials: Redials | None,
) -> dict[str, Any]:
    """Measure the weekly curve, the departures from Poisson arrivals, and peakedness.

    Args:
        volumes: The counts, best of the latest `PEAKEDNESS_WEEKS`.
        arrivals: The single calls, if the data has them.
        is_open: The opening hours, by weekday and interval.
        special_days: Holidays and clock changes, which say nothing of how ordinary days vary.
        aht_s: The mean handle time in seconds, without which there is no peakedness.
        redials: How callers who hang up ring again, if known.

    Returns:
        The rows of the tables `arrival_rates`, `arrival_fit`, `peakedness`, `peakedness_days` and
        `planning_peakedness`, by name.
    """
    is_ordinary = ~np.isin(volumes.days, np.array(list(special_days), dtype="datetime64[D]"))
    recent = volumes.last(7 * CURVE_WEEKS).while_open(is_open)
    fit = asdict(
        fit_arrivals(recent, is_ordinary[-len(recent.days) :], arrivals.time_s if arrivals else None)
    )
    if redials and np.nansum(recent.calls):
        fit["redial_share"] = redials.probability * np.nansum(recent.abandoned) / np.nansum(recent.calls)

    days = daily_peakedness(volumes, is_ordinary, aht_s, arrivals, redials) if aht_s else None
    z = {name: _peakedness(days, name, arrivals is not None) for name in ("replay", "timestamps", "counts")}
    rows = [
        {"method": method, "z": each.value, "lower": each.lower, "upper": each.upper, "reason": each.reason}
        | {"aht_s": aht_s, "days": 0 if days is None else int(days[method].count())}
        for method, each in z.items()
    ]
    if aht_s and days is not None:
        rows[-1]["z_thesis"] = net_peakedness(days, "counts_thesis").value
        rows[-1]["interval_in_ahts"] = volumes.interval_s / aht_s
    return {
        "arrival_rates": arrival_rates(recent),
        "arrival_fit": [fit],
        "peakedness": rows,
        "peakedness_days": days,
        "planning_peakedness": [_for_plans(days, z["timestamps"], z["counts"])],
    }


def _peakedness(days: pd.DataFrame | None, method: str, has_times: bool) -> Estimate:
    if not has_times and method != "counts":
        reason = Note("no_arrival_times", "the data has no arrival times of single calls")
    elif days is None:
        reason = Note("no_handle_times", "peakedness needs a handle time; set aht_s under [staffing]")
    elif method == "replay" and days["timestamps"].count() > days["replay"].count():
        reason = Note("few_handle_times", "too few calls have a handle time to replay")
    else:
        return net_peakedness(days, method)
    return Estimate(None, reason=reason)


def _for_plans(days: pd.DataFrame | None, timestamps: Estimate, counts: Estimate) -> dict[str, Any]:
    """Bursts within an interval need timestamps. The total falls back on counts."""
    within = (
        timestamps
        if days is None or timestamps.value is None
        else planning_peakedness(days, first_attempts=True)
    )
    total = at_least_poisson(counts if timestamps.value is None else timestamps)
    row = {"within_z": within.value, "within_z_se": within.se, "within_reason": within.reason}
    return row | {"total_z": total.value, "total_z_se": total.se, "total_reason": total.reason}
