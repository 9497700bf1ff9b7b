"""A synthetic ACD with known truth: one queue in order of arrival, whose longest-idle agent is rung."""

import heapq
from collections.abc import Sequence

import numpy as np
import pandas as pd

TALK_S, PATIENCE_S, OPEN_S = 200, 300, 8 * 3600


def acd_log(
    *,
    agents: int = 10,
    calls_per_hour: float = 130,
    days: int = 14,
    greeting_s: float = 0,
    ring_s: float = 0,
    missed: float = 0,
    wrap_s: float = 20,
    exits: Sequence[tuple[float, float]] = (),
    redial: float = 0,
    redial_s: float = 90,
    day_cv: float = 0,
    spell_cv: float = 0,
    spell_s: int = 1200,
    seed: int = 1,
) -> pd.DataFrame:
    """Calls as the estimators take them. `exits` has pairs of a wait and the share that leaves then.

    The share `missed` of calls ring for three times as long again. The mean ring is `ring_s` with them.
    The rate of calls varies by `day_cv` from day to day, and by `spell_cv` every `spell_s` seconds.
    """
    rng, rows = np.random.default_rng(seed), []
    for day in range(days):
        levels = rng.lognormal(0, day_cv) * rng.lognormal(0, spell_cv, OPEN_S // spell_s)
        spells = np.repeat(np.arange(len(levels)), rng.poisson(calls_per_hour * spell_s / 3600 * levels))
        coming = sorted(((spells + rng.random(len(spells))) * spell_s + rng.uniform(0, OPEN_S)) % OPEN_S)
        free = [(0.0, agent) for agent in range(agents)]
        while coming and (at_s := heapq.heappop(coming)) < OPEN_S:
            offer_s, patience_s = max(greeting_s, free[0][0] - at_s), rng.exponential(PATIENCE_S)
            exit_s = min((after_s for after_s, share in exits if rng.random() < share), default=np.inf)
            if (left_s := min(patience_s, exit_s)) < offer_s:
                rows.append((day, at_s, left_s, False, patience_s < exit_s, np.nan, -1, np.nan))
                if patience_s < exit_s and rng.random() < redial:
                    heapq.heappush(coming, at_s + left_s + rng.exponential(redial_s))
                continue
            rung_s = ring_s * (rng.gamma(5, 0.2) + 3 * (rng.random() < missed)) / (1 + 3 * missed)
            talk_s, agent = rng.exponential(TALK_S), free[0][1]
            busy_s = rung_s + talk_s + wrap_s * rng.gamma(4, 0.25)
            heapq.heapreplace(free, (at_s + offer_s + busy_s, agent))
            rows.append((day, at_s, offer_s + rung_s, True, False, talk_s, agent, rung_s))
    columns = ["day", "second_of_day", "wait_s", "answered", "abandoned", "handle_s", "agent", "true_ring_s"]
    calls = pd.DataFrame(rows, columns=columns).round()
    calls["second_of_day"] += 9 * 3600
    return calls.assign(arrived_s=calls["day"] * 86400 + calls["second_of_day"], queue="sales")


def as_exported(calls: pd.DataFrame) -> pd.DataFrame:
    """The same calls as `ccstats.from_calls` takes them, from a Monday on."""
    return pd.DataFrame(
        {
            "queue": calls["queue"],
            "arrived_at": pd.Timestamp("2025-01-06") + pd.to_timedelta(calls["arrived_s"], "s"),
            "outcome": np.select(
                [calls["answered"], calls["abandoned"]], ["answered", "abandoned"], "diverted"
            ),
            "wait_s": calls["wait_s"],
            "talk_s": calls["handle_s"],
            "agent": ("agent " + calls["agent"].astype(str)).where(calls["answered"]),
        }
    )
