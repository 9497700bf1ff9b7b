"""Agents on duty by interval: from log-ins or a roster where they cover a call, and inferred elsewhere."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from ccstats.notes import Note

from ..uncertainty import Estimate, Floats
from .presence import Presence, infer_presence

SAME_AGENTS_SHARE = 0.9
"""An interval file whose queues of one team have equal agents this often counts the same people in each."""
NO_AGENTS = Note(
    "no_agents",
    "the data does not show who was on duty: load log-ins or a roster, "
    "or an export with each call's agent and talk time",
)
_MIN_SHARE_NAMED = 0.8
_WRAP_MEMORY_S = 28 * 86400.0
_GRACE_S = 900.0
"""A call answered this soon after the agent's session is the tail of a shift, not a sign of a missing one."""


@dataclass(frozen=True)
class Duty:
    intervals: pd.DataFrame
    """The columns of the table `agents_on_duty` for each interval given; agents is NaN where unknown."""
    latest_wrap_s: Estimate
    """The mean unlogged wrap-up and ringing of the last four weeks."""


def team_duty(
    calls: pd.DataFrame, intervals: pd.DataFrame, spans: pd.DataFrame
) -> tuple[pd.DataFrame, dict[str, Any]]:
    """One team's agents on duty from the best source: log-ins, then an interval file, then inference.

    The arguments are those of `agents_on_duty`. `intervals` also has `interval_start`, `offered`, `answered`,
    and from any interval file `counted_agents` and `counted_aht_s`.

    Returns:
        The team's rows of the table `agents_on_duty`, and its row of `duty_fit`.
    """
    duty = agents_on_duty(calls, intervals, spans)
    rows = duty.intervals.assign(interval_start=intervals["interval_start"])
    counted = intervals["counted_agents"].notna() & ~((rows["source"] == "events") & rows["agents"].notna())
    rows.loc[counted, "agents"] = intervals["counted_agents"]
    rows.loc[counted, "source"] = "counts"

    from_counts = counted | intervals["counted_aht_s"].notna()
    busy_s = intervals["answered"].fillna(intervals["offered"]) * intervals["counted_aht_s"]
    on_duty_s = rows["agents"].where(rows["agents"] > 0) * (intervals["end_s"] - intervals["start_s"])
    rows.loc[from_counts, "occupancy"] = (busy_s / on_duty_s).clip(upper=1)
    rows.loc[from_counts, "aht_s"] = intervals["counted_aht_s"]
    rows.loc[from_counts, "unlogged_wrap_s"] = np.nan

    staffed = rows["agents"] > 0
    if not staffed.any():
        return rows[staffed], {"reason": NO_AGENTS}
    latest = staffed & (intervals["week"] == intervals.loc[staffed, "week"].max())
    wrap = duty.latest_wrap_s
    fit = {"source": rows.loc[latest, "source"].mode()[0], "unlogged_wrap_s": wrap.value}
    fit |= {"unlogged_wrap_se_s": wrap.se, "wrap_reason": wrap.reason}
    return rows[staffed | (rows["agents"].notna() & (intervals["offered"] > 0))], fit


def agents_on_duty(calls: pd.DataFrame, intervals: pd.DataFrame, spans: pd.DataFrame) -> Duty:
    """Mean agents on the phones in each of one team's `intervals` (start_s, end_s, day, week), in time order.

    `calls` is as for `infer_presence`, with the flag `answered`. `spans` (agent, start_s, end_s) are
    its agents' time on the phones, with the `share` of each that belongs to this team.
    """
    week, _ = pd.factorize(intervals["week"])
    week_starts_s = intervals["start_s"].groupby(week).min().to_numpy(float)
    edges_s = intervals[["start_s", "end_s"]].to_numpy(float)
    presence = infer_presence(calls, week_starts_s)
    handled = calls[calls["handle_s"].notna()]
    arrived_s, handle_s = handled["arrived_s"].to_numpy(float), handled["handle_s"].to_numpy(float)
    answered_s = arrived_s + handled["wait_s"].fillna(0).to_numpy(float)

    logged_s = _seconds_within(spans["start_s"], spans["end_s"], edges_s, spans["share"])
    unlogged = ~_covered(presence, spans)
    began_s = presence.answered_s - presence.ready_s - presence.wrap_s
    inferred_s = _seconds_within(began_s[unlogged], presence.ended_s[unlogged], edges_s)
    # Somebody took the calls that name no agent.
    unnamed = handled["agent"].to_numpy() < 0
    unnamed_s = _seconds_within(answered_s[unnamed], (answered_s + handle_s)[unnamed], edges_s)
    inferred_s += np.where(logged_s == 0, unnamed_s, 0)
    on_duty_s = np.where(logged_s > 10 * inferred_s, logged_s, logged_s + inferred_s)
    busy_s = _seconds_within(answered_s, answered_s + handle_s, edges_s)
    busy_s += _seconds_within(began_s, began_s + presence.wrap_s, edges_s)

    # Handle time is measured over the same stretch as an inferred roster, which is built from it.
    # Beside a logged roster it is measured by arrival, so that waits do not touch it at all.
    wrap_s, aht_s = (
        _earlier_wrap_s(presence, week_starts_s)[week],
        _mean_handle_s(answered_s, handle_s, edges_s),
    )
    logged = on_duty_s == logged_s
    if logged_s.any():
        aht_s = np.where(logged, _mean_handle_s(arrived_s, handle_s, edges_s), aht_s)
    day, _ = pd.factorize(intervals["day"])
    day_logged = (np.bincount(day, logged_s) > 0)[day]
    known = day_logged | _days_named(calls, edges_s[:, 0], day)[day]
    result = {
        "agents": np.where(known, on_duty_s / np.diff(edges_s)[:, 0], np.nan),
        "occupancy": np.minimum(busy_s / np.where(on_duty_s > 0, on_duty_s, np.nan), 1),
        "aht_s": aht_s + wrap_s,
        "unlogged_wrap_s": wrap_s,
        "source": np.select([logged & day_logged, logged_s > 0], ["events", "mixed"], default="inferred"),
    }
    return Duty(pd.DataFrame(result, index=intervals.index), _latest_wrap_s(presence))


def _days_named(calls: pd.DataFrame, starts_s: Floats, day: NDArray[np.intp]) -> NDArray[np.bool_]:
    """Whether enough of each day's answered calls have an agent and a handle time to infer a roster from."""
    day_starts_s = starts_s[np.unique(day, return_index=True)[1]]
    call_day = np.maximum(np.searchsorted(day_starts_s, calls["arrived_s"], side="right") - 1, 0)
    named = np.bincount(call_day, (calls["agent"] >= 0) & calls["handle_s"].notna(), len(day_starts_s))
    return (named > 0) & (named >= _MIN_SHARE_NAMED * np.bincount(call_day, calls["answered"], len(named)))


def _covered(presence: Presence, spans: pd.DataFrame) -> NDArray[np.bool_]:
    """Which calls were answered during a logged session of their agent."""
    if spans.empty:
        return np.zeros(len(presence.agent), bool)
    answers = pd.DataFrame({"agent": presence.agent.astype(int), "at_s": presence.answered_s})
    ordered = spans.astype({"agent": int}).sort_values("start_s")
    within = pd.merge_asof(answers, ordered, left_on="at_s", right_on="start_s", by="agent")
    return presence.answered_s <= within["end_s"].to_numpy() + _GRACE_S


def _latest_wrap_s(presence: Presence) -> Estimate:
    latest = presence.answered_s >= presence.answered_s.max(initial=0) - _WRAP_MEMORY_S
    if not latest.any() or not presence.is_learnt[latest].all():
        return presence.usual_wrap_s
    return replace(presence.usual_wrap_s, value=float(presence.wrap_s[latest].mean()))


def _earlier_wrap_s(presence: Presence, week_starts_s: Floats) -> Floats:
    """For each week, the mean of the four before, as a plan takes it; its own if they have no calls."""
    edges_s = np.column_stack([week_starts_s - _WRAP_MEMORY_S, week_starts_s])
    is_first = np.diff(np.searchsorted(presence.answered_s, edges_s))[:, 0] == 0
    edges_s[is_first, 1] = np.append(week_starts_s[1:], np.inf)[is_first]
    return _mean_wrap_s(presence, edges_s)


def _mean_wrap_s(presence: Presence, edges_s: Floats) -> Floats:
    answers = np.searchsorted(presence.answered_s, edges_s)
    total_s = np.diff(np.append(0, np.cumsum(presence.wrap_s))[answers])
    return (total_s / np.maximum(np.diff(answers), 1))[:, 0]


def _mean_handle_s(starts_s: Floats, handle_s: Floats, edges_s: Floats) -> Floats:
    """Time on calls over calls, where a call that straddles two intervals counts in each by its share."""
    handle_s = np.maximum(handle_s, 1)
    calls = _seconds_within(starts_s, starts_s + handle_s, edges_s, 1 / handle_s)
    return _seconds_within(starts_s, starts_s + handle_s, edges_s) / np.where(calls > 0.5, calls, np.nan)


def _seconds_within(
    starts_s: ArrayLike, ends_s: ArrayLike, edges_s: Floats, weights: ArrayLike = 1
) -> Floats:
    """The weighted length of the spans inside each interval. `edges_s` has their starts and ends."""
    grid_s, places = np.unique(edges_s, return_inverse=True)
    widths_s, weights = np.diff(grid_s), np.broadcast_to(np.asarray(weights, float), np.shape(starts_s))

    def time_after(moments_s: ArrayLike) -> Floats:
        moments_s = np.clip(np.asarray(moments_s, float), grid_s[0], grid_s[-1])
        cell = np.minimum(np.searchsorted(grid_s, moments_s, side="right") - 1, len(widths_s) - 1)
        passing = np.bincount(cell, weights, len(widths_s))
        rest_s = np.bincount(cell, weights * (grid_s[cell + 1] - moments_s), len(widths_s))
        return widths_s * (np.cumsum(passing) - passing) + rest_s

    # Rounding removes the noise that the running sums leave in empty intervals.
    within_s = np.maximum(time_after(starts_s) - time_after(ends_s), 0).round(4)
    return within_s[places.reshape(edges_s.shape)[:, 0]]
