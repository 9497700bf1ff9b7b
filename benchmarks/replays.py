"""What replayed plans promised and gave, and whether they met their target as often as they said."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ccstats.report.week import each_team

from .figures import Figure

_MAX_CHANCE_GAP = 0.07


def figures(centres: Mapping[str, pd.DataFrame]) -> list[Figure]:
    """From each centre's table `plan_replay`."""
    if not centres:
        return []
    days = {name: each_team(rows) for name, rows in centres.items()}
    every = pd.concat(days.values())
    gap = abs(every["met"].mean() - every["chance"].mean())
    return [
        *(_centre(name, rows) for name, rows in days.items()),
        Figure(
            f"Replay, all {len(every)} days",
            _chances(every),
            target=f"within {100 * _MAX_CHANCE_GAP:.0f} points",
            met=bool(gap <= _MAX_CHANCE_GAP),
        ),
    ]


def _centre(name: str, days: pd.DataFrame) -> Figure:
    def mean(values: pd.Series) -> float:
        return float(np.average(values.dropna(), weights=days["calls"][values.notna()]))

    def outcome(hours: str, level: str) -> str:
        return f"{days[hours].sum():,.0f} hours give {mean(days[level]):.1%}"

    error = 100 * (days["actual_replayed_sl1"] - days["observed_sl1"])
    return Figure(
        f"{name} replay ({len(days)} days)",
        f"{outcome('planned_hours', 'replayed_sl1')}, {mean(days['predicted_sl1']):.1%} promised; "
        f"{_chances(days)}; with the real agents off by {mean(error.abs()):.1f} points by day, "
        f"bias {mean(error):+.1f}; "
        f"calls {days['calls'].sum() / days['forecast_calls'].sum() - 1:+.1%} on forecast",
        f"really {outcome('actual_hours', 'observed_sl1')}; "
        f"Erlang C's {outcome('erlang_c_hours', 'erlang_c_sl1')}",
    )


def _chances(days: pd.DataFrame) -> str:
    return (
        f"{days['met'].mean():.1%} of days on target, mean chance {days['chance'].mean():.1%} "
        f"({days['model_chance'].mean():.1%} uncorrected)"
    )
