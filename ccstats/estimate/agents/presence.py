"""Time on the phones, inferred from who answered when.

The log shows each agent's calls and the gaps between them. A gap holds some wrap-up, some time ready for
a call, and perhaps a break. Waits tell these apart, since nobody is ready while callers queue. But a
roster read off a week's own waits would hand the backtest its answer. So waits serve only for training:
earlier weeks show how much of each kind of gap was on duty, and that share is applied to the next week.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ccstats.notes import Note

from ..callers.lead_in import LATEST_CALLS, LeadInFit, fit_lead_in
from ..uncertainty import Estimate, Flags, Floats

LONGEST_WRAP_S = 120.0
"""An agent who lets callers wait for longer than this after a call is on a break, unless that is
under twice the team's usual wrap-up."""
LONGEST_READY_S = 3600.0

_TRAINING_WEEKS = 8
_GAP_CLASSES_S = np.array([3, 6, 10, 15, 22, 35, 50, 75, 110, 160, 240, 360, 540, 800, 1200, 1800])
_KINDS = (len(_GAP_CLASSES_S) + 1) ** 2
_MIN_WRAPS = 20
_PROMPT_SHARE = 0.65  # a gap looks like a wrap-up if it is no longer than this share of them
_LONGEST_EVER_WRAP_S = 480.0
_WRAPS_FOR_A_ROUGH_MEAN = 8
# An idle gap is several wrap-ups long, so few of the calls taken for a queue may be slow rings.
_MAX_FALSE_QUEUEING = 0.005
_MAX_RUN = 8

NEVER_QUEUED = Note("never_queued", "callers hardly ever queued, so wrap-up cannot be told from idle time")


@dataclass(frozen=True)
class Presence:
    """One element for each answered call with an agent, in the order of answering."""

    agent: NDArray[np.integer]
    answered_s: Floats
    ended_s: Floats
    wrap_s: Floats
    """Unlogged wrap-up and ringing in the gap before the call."""
    ready_s: Floats
    """Time in that gap spent ready for a call. The rest was off duty."""
    is_learnt: Flags
    """Whether earlier weeks had enough queueing to show the wrap-up. If not, it is taken as none."""
    usual_wrap_s: Estimate
    """The mean of the gaps that ended with a queue, in the latest weeks. With too few, it is the ringing."""


@dataclass(frozen=True)
class _Gaps:
    """The gaps before one week's answers."""

    length_s: Floats
    answered_s: Floats
    agent: NDArray[np.integer]
    since_queue_s: Floats
    """Time since a caller last waited. The only use of waits, and only for training."""


def infer_presence(calls: pd.DataFrame, week_starts_s: Floats) -> Presence:
    """When one team's agents were on the phones.

    `calls` has the offered calls, with arrived_s, wait_s (NaN if unknown), handle_s (NaN unless answered)
    and agent (a whole number, negative if unknown), and whatever else `fit_lead_in` takes. Each week is
    inferred from the shares in the eight before it; only the first, which has none, learns from itself.
    """
    arrived_s = calls["arrived_s"].to_numpy(float)
    agent, answered_s, ended_s, gap_s = _answers(calls)
    edges_s = np.append(week_starts_s, np.inf)
    by_arrival = np.argsort(arrived_s, kind="stable")
    arrival_weeks = pairwise(np.searchsorted(arrived_s[by_arrival], edges_s))

    parts_s = np.zeros((2, len(agent)))
    is_learnt, ring_s = np.zeros(len(agent), bool), 0.0
    wraps: list[Floats] = []
    past_times: list[Floats] = []
    for first, last in pairwise(np.searchsorted(answered_s, edges_s)):
        rows, (begins, ends) = slice(first, last), next(arrival_weeks)
        if first == last:
            continue
        lead_in = fit_lead_in(calls.iloc[by_arrival[max(ends - LATEST_CALLS, 0) : ends]])
        queueing = _queueing(calls.iloc[by_arrival[begins:ends]], lead_in)
        gaps = _Gaps(gap_s[rows], answered_s[rows], agent[rows], _since_queue(answered_s[rows], *queueing))
        own_wraps = gaps.length_s[(gaps.since_queue_s == 0) & (gaps.length_s <= _LONGEST_EVER_WRAP_S)]
        known_s, ring_s = _wraps_s(wraps or [own_wraps]), lead_in.ring_s.or_else(0)
        is_learnt[rows] = len(known_s) >= _MIN_WRAPS
        wrap_s, prompt_s = (
            (known_s.mean(), np.quantile(known_s, _PROMPT_SHARE)) if is_learnt[first] else (0, 0)
        )
        if first and is_learnt[first] and not is_learnt[first - 1]:
            past_times = [np.zeros((3, _KINDS))]  # those weeks took the wrap-up for none
        kind, possible_s, likely_s = _classify(gaps, wrap_s, prompt_s)
        own_times = _time_by_kind(gaps, kind, possible_s, wrap_s)
        parts_s[:, rows] = _shared_by_kind(past_times or [own_times], kind, possible_s, likely_s)
        wraps = [*wraps, own_wraps][-_TRAINING_WEEKS:]
        past_times = [*past_times, own_times][-_TRAINING_WEEKS:]
    return Presence(
        agent, answered_s, ended_s, parts_s[0], parts_s[1], is_learnt, _usual_wrap_s(wraps, ring_s)
    )


def _answers(calls: pd.DataFrame) -> tuple[NDArray[np.integer], Floats, Floats, Floats]:
    """Agent, answer, end and the gap before, in the order of answering. An agent's first gap is infinite."""
    named = ((calls["agent"] >= 0) & calls["handle_s"].notna()).to_numpy()
    answered_s = (calls["arrived_s"] + calls["wait_s"].fillna(0)).to_numpy(float)[named]
    agent = calls["agent"].to_numpy()[named]
    in_time = np.lexsort((agent, answered_s))
    agent, answered_s = agent[in_time], answered_s[in_time]
    ended_s = answered_s + calls["handle_s"].to_numpy(float)[named][in_time]

    by_agent = np.argsort(agent, kind="stable")
    same_agent = np.diff(agent[by_agent]) == 0
    earlier, later = by_agent[:-1][same_agent], by_agent[1:][same_agent]
    ended_s[earlier] = np.minimum(ended_s[earlier], answered_s[later])
    gap_s = np.full(len(agent), np.inf)
    gap_s[later] = answered_s[later] - ended_s[earlier]
    return agent, answered_s, ended_s, gap_s


def _queueing(calls: pd.DataFrame, lead_in: LeadInFit) -> tuple[Floats, Floats]:
    """The stretches in which any answer came straight from the queue, in the order of their starts.

    An answer within a greeting and a ring of a caller's arrival may be one that was already ringing.
    """
    lead_in_s = lead_in.longest_s(calls)
    arrived_s, wait_s = calls["arrived_s"].to_numpy(float), calls["wait_s"].to_numpy(float)
    # A caller who soon hung up shows neither a queue nor the lack of one.
    telling = np.flatnonzero((wait_s > lead_in_s) | calls["handle_s"].notna().to_numpy())
    queued = telling[_in_runs((wait_s > lead_in_s)[telling], lead_in.late_share)]
    queued = queued[np.argsort((arrived_s + lead_in_s)[queued], kind="stable")]
    # A call left open in the queue must not make a whole day look busy.
    return (arrived_s + lead_in_s)[queued], (arrived_s + np.minimum(wait_s, LONGEST_READY_S / 2))[queued]


def _in_runs(late: Flags, late_share: float) -> Flags:
    """The `late` calls in runs too long to be chance. A queue delays every call, and a missed ring one."""
    run = np.cumsum(~late)
    length = np.bincount(run, late)[run] * late
    for least in range(1, _MAX_RUN + 1):
        by_chance = len(late) * least * late_share**least
        if by_chance <= _MAX_FALSE_QUEUEING * np.sum(length >= least):
            return np.asarray(length >= least)
    return np.zeros(len(late), bool)


def _since_queue(moments_s: Floats, began_s: Floats, ceased_s: Floats) -> Floats:
    latest_s = np.append(-np.inf, np.maximum.accumulate(ceased_s))
    return np.maximum(moments_s - latest_s[np.searchsorted(began_s, moments_s)], 0)


def _wraps_s(weeks: list[Floats]) -> Floats:
    """The `weeks`' gaps that ended with a caller waiting, without the breaks."""
    gaps_s = np.concatenate([[], *weeks])
    return gaps_s[gaps_s <= _longest_wrap_s(float(np.median(gaps_s)))] if len(gaps_s) else gaps_s


def _usual_wrap_s(weeks: list[Floats], ring_s: float) -> Estimate:
    wraps_s = _wraps_s(weeks)
    if len(wraps_s) < _WRAPS_FOR_A_ROUGH_MEAN:
        return Estimate(ring_s, reason=NEVER_QUEUED if weeks else None)
    return Estimate(float(wraps_s.mean()), float(wraps_s.std(ddof=1) / np.sqrt(len(wraps_s))))


def _longest_wrap_s(usual_s: float) -> float:
    return max(LONGEST_WRAP_S, 2 * usual_s)


def _classify(gaps: _Gaps, wrap_s: float, prompt_s: float) -> tuple[NDArray[np.intp], Floats, Floats]:
    """Each gap's kind, the most of it that can have been on duty, and a guess for kinds not seen before.

    A kind is a length and a time since anyone took one call straight after another, the sign of a queue.
    """
    prompt_answers_s = gaps.answered_s[gaps.length_s <= prompt_s + 1e-3]
    quiet_s = _since_queue(gaps.answered_s, prompt_answers_s, prompt_answers_s)
    away = gaps.length_s > np.clip(_two_rounds_s(gaps), _longest_wrap_s(wrap_s), LONGEST_READY_S)
    # Back from a break, or new on shift, an agent waits for a call about as long as the others do.
    slot = ((gaps.answered_s - gaps.answered_s[0]) // 900).astype(np.intp)
    usual_s = np.bincount(slot, np.where(away, 0, gaps.length_s)) / np.maximum(np.bincount(slot, ~away), 1)
    possible_s = np.where(away, np.minimum(gaps.length_s, np.maximum(usual_s[slot], wrap_s)), gaps.length_s)

    length_class = np.digitize(np.where(away, np.inf, gaps.length_s), _GAP_CLASSES_S)
    quiet_class = np.digitize(np.minimum(quiet_s, gaps.length_s), _GAP_CLASSES_S)
    kind = length_class * (len(_GAP_CLASSES_S) + 1) + quiet_class
    return kind, possible_s, _split(gaps, quiet_s, possible_s, wrap_s)


def _two_rounds_s(gaps: _Gaps) -> Floats:
    """How long the team took to answer two calls for each agent. A ready agent is not passed over so long."""
    hour = ((gaps.answered_s - gaps.answered_s[0]) // 3600).astype(np.int64)
    agents = int(gaps.agent.max()) + 1
    active = np.bincount(np.unique(hour * agents + gaps.agent) // agents)[hour]
    earlier = np.arange(len(hour)) - 2 * active - 2
    return np.where(earlier >= 0, gaps.answered_s - gaps.answered_s[np.maximum(earlier, 0)], np.inf)


def _split(gaps: _Gaps, since_queue_s: Floats, possible_s: Floats, wrap_s: float) -> Floats:
    """Wrap-up and ready time, in two rows. An agent can have been ready only since the queue emptied.

    Only a gap that ends with a caller waiting shows its wrap-up. The others get the mean, even if they are
    shorter than it and their ready time is then negative: anything else would bias the sum.
    """
    on_break = gaps.length_s > since_queue_s + _longest_wrap_s(wrap_s)
    on_duty_s = np.minimum(np.where(on_break, since_queue_s + wrap_s, np.inf), possible_s)
    own_wrap_s = np.where(since_queue_s > 0, wrap_s, on_duty_s)
    return np.array([own_wrap_s, on_duty_s - own_wrap_s])


def _time_by_kind(gaps: _Gaps, kind: NDArray[np.intp], possible_s: Floats, wrap_s: float) -> Floats:
    """By kind of gap, the summed wrap-up, ready time and possible time. Weeks can be added up."""
    parts_s = _split(gaps, gaps.since_queue_s, possible_s, wrap_s)
    return np.array([np.bincount(kind, part_s, _KINDS) for part_s in (*parts_s, possible_s)])


def _shared_by_kind(
    past_times: list[Floats], kind: NDArray[np.intp], possible_s: Floats, likely_s: Floats
) -> Floats:
    """The shares learnt for each gap's kind, with the gap's own guess counted as one more example."""
    learnt_s = np.sum(past_times, axis=0)[:, kind]
    return possible_s * (learnt_s[:2] + likely_s) / np.maximum(learnt_s[2] + possible_s, 1e-9)
