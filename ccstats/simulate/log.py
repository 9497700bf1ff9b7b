"""One replication as a call log and the true roster behind it."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import datetime
from typing import TYPE_CHECKING, Any

import numpy as np

from ccstats.errors import InputError

from .centre import Centre
from .draws import Streams
from .kernel.state import ANSWERED, WAITING
from .layout import KernelLayout
from .run import Replication, prepare, replicate

if TYPE_CHECKING:
    import pandas as pd

# In the order of the kernel's codes.
_OUTCOMES = ("unknown", "answered", "abandoned", "diverted", "menu", "blocked")
_ATTEMPTS = ("first", "redial", "repeat", "call_back")


@dataclass(frozen=True, eq=False)
class Log:
    """One simulated replication, call by call. Times are seconds from the start of the first interval.

    Attributes:
        calls: A row for each attempt, with the columns of the `calls` table and four that no real log shows:
            `pool`, `attempt`, `patience_s` and `queue_met` (the callers found waiting).
        roster: A row for each stretch that an agent was present, up to the end of the last call in it:
            `agent`, `pool`, `start_s` and `end_s`.
    """

    calls: pd.DataFrame
    roster: pd.DataFrame


def simulate_log(centre: Centre, *, seed: int, warm_up_s: float = 0.0, start: datetime | None = None) -> Log:
    """Simulate a centre once and return every call. It is the first replication of `simulate` with this seed.

    Args:
        centre: What to simulate.
        seed: Fixes the random numbers.
        warm_up_s: Seconds to run before time 0. Their calls are left out.
        start: The date and time of time 0, with a time zone. It adds timestamps: `arrived_at` to the calls,
            and `start` and `end` to the roster.

    Returns:
        The calls and the roster, as data frames.

    Example:
        >>> from ccstats.queueing import Exponential
        >>> from ccstats.simulate import CallType, Centre, Pool, simulate_log
        >>> sales = CallType(name="sales", calls_per_hour=200, aht_s=180, patience=Exponential(180))
        >>> hour = Centre(types=[sales], pools=[Pool(name="agents", agents=10)], interval_s=3600)
        >>> simulate_log(hour, seed=1).calls.outcome.value_counts().to_dict()
        {'answered': 191, 'abandoned': 34}
    """
    import pandas as pd  # slow to import, and the rest of the simulator does without it

    if start is not None and start.tzinfo is None:
        raise InputError("The start of a simulated log needs a time zone.")
    layout = prepare(centre, seed, 1, warm_up_s, tau_s=0, short_s=0)
    done = replicate(layout, Streams(seed, 0))
    calls = pd.DataFrame(_call_columns(layout, done))
    roster = pd.DataFrame(_roster_columns(layout, done))
    if start is not None:

        def stamps(seconds: pd.Series) -> pd.Series:
            return pd.Timestamp(start) + pd.to_timedelta((seconds * 1e6).astype("int64"), unit="us")

        calls.insert(2, "arrived_at", stamps(calls["arrived_s"]))
        roster["start"], roster["end"] = stamps(roster["start_s"]), stamps(roster["end_s"])
    return Log(calls, roster)


def _labels(names: Any, numbers: np.ndarray) -> np.ndarray:
    """Return the name of each number, and None for −1."""
    return np.array([*names, None], dtype=object)[numbers]


def _call_columns(layout: KernelLayout, done: Replication) -> dict[str, Any]:
    centre, roster = layout.centre, layout.roster
    calls = done.state.calls[: done.state.run["calls"][0]]
    numbers = np.flatnonzero(calls["slot"] > 0)
    numbers = numbers[np.argsort(calls["arrived_s"][numbers], kind="stable")]
    calls = calls[numbers]
    answered = calls["outcome"] == ANSWERED
    agent = np.where(answered, calls["agent"], -1)
    handle_s = np.where(answered, calls["handle_s"], np.nan)
    wrap_s = handle_s * np.array([kind.wrap_share for kind in centre.types])[calls["type"]]
    has_menu = np.array([kind.menu_s > 0 for kind in centre.types])[calls["type"]]
    return {
        "call_id": numbers + 1,
        "queue": _labels([kind.name for kind in centre.types], calls["type"]),
        "arrived_s": calls["arrived_s"],
        "outcome": _labels(_OUTCOMES, calls["outcome"]),
        "wait_s": np.where(calls["outcome"] == WAITING, np.nan, calls["wait_s"]),
        "talk_s": handle_s - wrap_s,
        "hold_s": np.where(answered, 0.0, np.nan),
        "wrap_s": wrap_s,
        "menu_s": np.where(has_menu, calls["menu_s"], np.nan),
        "priority": np.array([kind.priority for kind in centre.types])[calls["type"]],
        "agent": _labels(roster.agent_names, agent),
        "caller": calls["origin"] + 1,
        "pool": _labels([centre.pools[number].name for number in roster.agent_pools], agent),
        "attempt": _labels(_ATTEMPTS, calls["attempt"]),
        "patience_s": calls["patience_s"],
        "queue_met": calls["queue_met"],
    }


def _roster_columns(layout: KernelLayout, done: Replication) -> dict[str, Any]:
    roster = layout.roster
    last_s = np.maximum(done.state.agents["free_s"], layout.centre.end_s)[roster.agent]
    left_s = np.where(np.isinf(roster.end_s), last_s, done.timetable["left_s"][roster.log_outs])
    stretches: list[list[Any]] = []
    for shift in np.lexsort((roster.start_s, roster.agent)):
        agent, start_s = roster.agent[shift], max(roster.start_s[shift], 0.0)
        # If a call lasts through a break, the agent never left, so the two shifts make one stretch.
        if stretches and stretches[-1][0] == agent and stretches[-1][2] >= start_s:
            stretches[-1][2] = max(stretches[-1][2], left_s[shift])
        else:
            stretches.append([agent, start_s, left_s[shift]])
    table = np.array(sorted(stretches, key=lambda stretch: stretch[1]), dtype=float).reshape(-1, 3)
    agents = table[:, 0].astype(int)
    return {
        "agent": _labels(roster.agent_names, agents),
        "pool": _labels([pool.name for pool in layout.centre.pools], roster.agent_pools[agents]),
        "start_s": table[:, 1],
        "end_s": table[:, 2],
    }
