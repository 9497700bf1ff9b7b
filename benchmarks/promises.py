"""Whether a plan's promised service comes true when an independent simulator's centres work its shifts.

CCSTATS_KNOWN_CENTRES names the folder of that simulator, `centres.py`. It shares no code with ccstats.
"""

import importlib
import os
import sys
import tempfile
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ccstats.analysis.context import Context
from ccstats.analysis.ingest import ingest
from ccstats.analysis.steps import run_step
from ccstats.config import Settings
from ccstats.warehouse import Workspace

from .figures import Figure
from .known_centres import table

SEEDS = (11, 12, 13)
OWN_TARGETS = {"vip": 0.9, "care": 0.85}
_TWO_QUEUES = {"queues": (("vip", 0.4, 300), ("care", 0.6, 200)), "priority": True}
# Each is the plain centre with these changes.
MIXTURES: dict[str, dict[str, Any]] = {
    "greeting-crisis": {"greeting_s": 8, "ring_s": 5, "margin": -0.5, "redial": 0.5, "redial_s": 60},
    "priority-voicemail": {**_TWO_QUEUES, "ring_s": 5, "timeout_s": 45, "margin": 0},
    "small-no-ids": {"calls_per_hour": 70, "ring_s": 9, "caller_ids": False, "redial_s": 150, "margin": 0},
    "long-uneven": {"calls_per_hour": 120, "queues": (("tech", 1.0, 600),), "uneven": 0.3, "greeting_s": 6},
    "tiny-crisis": {
        "calls_per_hour": 35,
        "margin": -0.5,
        "redial": 0.6,
        "redial_s": 60,
        "ring_s": 6,
        "greeting_s": 5,
    },
}


def measure() -> list[Figure]:
    folder = os.environ.get("CCSTATS_KNOWN_CENTRES")
    if not folder:
        return [
            Figure("known centres", "skipped: CCSTATS_KNOWN_CENTRES does not name the simulator's folder")
        ]
    sys.path.append(folder)
    module = importlib.import_module("centres")
    mixtures = {name: replace(module.PLAIN, **changes) for name, changes in MIXTURES.items()}
    known, mixed = _trials(module.CENTRES, SEEDS), _trials(mixtures, SEEDS[:1])
    return [*by_centre(known), *verdicts(known), *by_centre(mixed), *own_targets(module.CENTRES["priority"])]


def _trials(centres: Mapping[str, Any], seeds: tuple[int, ...]) -> pd.DataFrame:
    rows = []
    for name, centre in centres.items():
        for seed in seeds:
            with tempfile.TemporaryDirectory() as scratch:
                rows.append({"centre": name, **trial(centre, seed, Path(scratch))})
            figures = ", ".join(f"{key} {value:.4g}" for key, value in rows[-1].items() if key != "centre")
            print(f"{name}, seed {seed}: {figures}", file=sys.stderr)
    return pd.DataFrame(rows)


def trial(centre: Any, seed: int, folder: Path, **settings: object) -> dict[str, float]:
    """Eight weeks of the centre's log, the job as far as shifts, and those shifts worked by the centre."""
    with (folder / "log.csv").open("w", newline="") as file:
        centre.write_log(file, seed)
    context = Context(
        Workspace(folder / "workspace"), Settings.model_validate({"timezone": "UTC", **settings})
    )
    ingest(context, [str(folder / "log.csv")]).raise_if_failed()
    run_step("estimate", context)
    run_step("backtest", context, only=["service"])
    run_step("plan", context, only=["staffing", "shifts"])
    summary = table(context, "FROM shift_summary WHERE team = '(all)'").iloc[0]
    shifts = table(context, "FROM shift_plan WHERE team = '(all)'").to_dict("records")
    queues = table(context, "FROM shift_queue_service")
    worked = centre.work_shifts(shifts, seed=1000 + seed)
    return {
        "promised": summary["predicted_sl1"],
        "simulated": summary["simulated_sl1"],
        "delivered": worked.pop("(all)"),
        "hours": summary["paid_hours"],
        "unlogged_s": table(context, "FROM staffing_basis")["unlogged_wrap_s"].mean(),
        "true_unlogged_s": centre.wrap_s + centre.ring_s,
        **{f"delivered to {queue}": level for queue, level in worked.items()},
        **{f"promised to {row.queue}": row.predicted_sl1 for row in queues.itertuples()},
    }


def own_targets(centre: Any) -> Iterator[Figure]:
    """The queue that goes last asks for more than the team's average would leave it."""
    targets = {"queues": {queue: {"sl1": level} for queue, level in OWN_TARGETS.items()}}
    with tempfile.TemporaryDirectory() as scratch:
        found = trial(centre, SEEDS[0], Path(scratch), targets=targets)
    for queue, level in OWN_TARGETS.items():
        promised, delivered = found[f"promised to {queue}"], found[f"delivered to {queue}"]
        yield Figure(
            f"known centre priority, with a target for {queue}",
            f"promised {promised:.1%}, delivered {delivered:.1%}; {found['hours']:,.0f} h",
            "",
            f"at least {level:.0%}",
            delivered >= level,
        )


def by_centre(trials: pd.DataFrame) -> Iterator[Figure]:
    for name, rows in trials.groupby("centre", sort=False):
        mean = rows.mean(numeric_only=True)
        each = ", ".join(f"{100 * level:.1f}" for level in rows["delivered"])
        yield Figure(
            f"known centre {name}",
            f"promised {mean['promised']:.1%}, simulated {mean['simulated']:.1%}, delivered "
            f"{mean['delivered']:.1%} ({each}); {mean['hours']:,.0f} h; unlogged {mean['unlogged_s']:.1f} s",
            f"true unlogged time {mean['true_unlogged_s']:.0f} s",
        )


def verdicts(trials: pd.DataFrame) -> Iterator[Figure]:
    means = trials.groupby("centre").mean(numeric_only=True)
    gaps, mean_gaps = (100 * (rows["delivered"] - rows["promised"]).abs() for rows in (trials, means))
    extra_hours = means.loc[["crisis", "crisis-no-ids"], "hours"] / means.loc["plain", "hours"] - 1
    at_most = {
        "delivered against promised, mean over plans, in points": (gaps.mean(), 1.8),
        "the same, for the worst centre's mean": (mean_gaps.max(), 3.5),
        "the evaluator against our simulator, worst plan, in points": (
            100 * np.abs(trials["promised"] - trials["simulated"]).max(),
            1.5,
        ),
        "a crisis centre's hours against the plain one's, worst, in percent": (
            100 * extra_hours.abs().max(),
            4,
        ),
        "unlogged time against the truth, worst plan, in percent": (
            100 * np.abs(trials["unlogged_s"] / trials["true_unlogged_s"] - 1).max(),
            15,
        ),
    }
    for name, (value, limit) in at_most.items():
        yield Figure(f"known centres: {name}", f"{value:.2f}", "", f"at most {limit}", bool(value <= limit))
    least = trials["delivered"].min()
    yield Figure(
        "known centres: the least delivered", f"{least:.1%}", "", "at least 79%", bool(least >= 0.79)
    )
