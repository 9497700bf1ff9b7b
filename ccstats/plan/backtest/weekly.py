"""Predicts one team's past, week by week, from what was known before each week began.

An interval gives the models its calls, its mean handle time and its agents. Its waits and outcomes are
read only after every prediction for its week has been made.
"""

from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, replace
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd

from ccstats.queueing.patience import Floats

from ..carry_over import IntervalCalls, Phases, phases
from ..service_model import Calibration, ServiceModel
from ..tally import Tally
from ..team_model import TeamModel
from .calibration import Calibrator

MODELS = ("erlang_c", "erlang_a", "ccstats")
SCORED_MEASURES = ("sl1", "sl7", "asa_s")
MEMORY_WEEKS = 8
"""How many earlier weeks calibrate the model."""

# The daily errors that count as equally bad.
_TOLERANCES = {"sl1": 0.03, "sl7": 0.015}
# The weight of intervals' errors against days'. An interval's agents are known only roughly, and a fit to
# intervals alone would take that noise for a flat response of service to load.
_INTERVAL_WEIGHT = 0.25
# A lone agent's idle time hardly shows in a log, so duty is undercounted, and a calibration would learn that.
_MIN_AGENTS_TO_LEARN_FROM = 1.5
# Added to a full day's calls, so that a quiet team's days, which are mostly chance, count for less.
_PRIOR_CALLS = 300


@dataclass(frozen=True)
class Backtest:
    predictions: pd.DataFrame
    """The intervals with calls, once for each model: erlang_c, erlang_a and ccstats."""
    choices: pd.DataFrame
    """For each week, and for the one after the last: the candidate that ccstats is, and its calibration."""


def backtest(history: pd.DataFrame, known_before: Mapping[Any, TeamModel]) -> Backtest:
    """Predict each week of `history` that is in `known_before`, with the team as known when that week began.

    `history` has one team's intervals in time order, with start_s, day, week, offered, aht_s (NaN if no
    call was handled), agents, observed_sl1 and observed_sl7 (NaN if unknown). Other columns are passed on.
    """
    calibrator, losses = Calibrator(MEMORY_WEEKS), list[dict[str, float]]()
    predictions, choices = [], []
    for week, rows in history[history["week"].isin(known_before.keys())].groupby("week"):
        team = replace(known_before[week], calibration=calibrator.calibration)
        usual_aht_s = team.aht_s.or_else(np.nan)
        rows = rows.fillna({"aht_s": usual_aht_s})
        called = rows["offered"].to_numpy() > 0
        if not called.any():
            continue
        start_s, calls, aht_s, agents = rows[["start_s", "offered", "aht_s", "agents"]].to_numpy(float).T
        work = IntervalCalls(start_s, calls, aht_s, team.interval_s)
        models = {
            name: model.given_totals(usual_aht_s, team.interval_s) for name, model in team.candidates.items()
        }
        faced = {name: phases(model, work, agents) for name, model in models.items()}
        tallies = {name: _tally(model, work, agents, faced[name]) for name, model in models.items()}

        choice = _choose(losses, list(models), calibrator.calibration)
        exponential = team.exponential_patience
        choices.append({"week": week, **choice, "mean_patience_s": exponential and exponential.mean_s})
        for label, name in zip(MODELS, ("erlang_c", "erlang_a", choice["model"]), strict=True):
            predictions.append(rows.assign(model=label, **_predicted(tallies.get(name)))[called])

        if np.average(agents, weights=calls) < _MIN_AGENTS_TO_LEARN_FROM:
            continue
        losses.append({name: _loss(rows, tally) for name, tally in tallies.items()})
        recalibrated = partial(_recalibrated, models["measured"], work, agents, faced["calibrated"])
        calibrator.add_week(cache(partial(_residuals, rows, recalibrated)))
    if not predictions:
        return Backtest(pd.DataFrame(), pd.DataFrame())
    following = choices[-1]["week"] + pd.Timedelta(days=7)
    choices.append(
        {**choices[-1], "week": following, **_choose(losses, list(models), calibrator.calibration)}
    )
    return Backtest(pd.concat(predictions), pd.DataFrame(choices))


def _choose(losses: list[dict[str, float]], names: list[str], calibration: Calibration) -> dict[str, Any]:
    """The candidate with the least loss over the weeks in which all ran. The first week is left out,
    since nothing had calibrated it yet.
    """
    weeks = [week for week in losses[1:] if week.keys() >= set(names)]
    best = min(names, key=lambda name: round(sum(week[name] for week in weeks), 6))
    if best == "calibrated" and calibration == Calibration():
        best = "measured"
    return {"model": best, **asdict(calibration if best == "calibrated" else Calibration())}


def _tally(model: ServiceModel, work: IntervalCalls, agents: Floats, faced: Phases) -> Tally:
    service = model.performance(faced.calls_per_hour, work.aht_s, agents)
    return Tally.of(service, work.calls, agents, faced.shares)


def _recalibrated(
    model: ServiceModel, work: IntervalCalls, agents: Floats, faced: Phases, calibration: Calibration
) -> Tally:
    return _tally(replace(model, calibration=calibration), work, agents, faced)


def _predicted(tally: Tally | None) -> dict[str, Any]:
    if tally is None:
        return {f"predicted_{name}": np.nan for name in SCORED_MEASURES}
    values = {name: tally.measure(name) for name in SCORED_MEASURES}
    return {f"predicted_{name}": np.where(np.isinf(value), np.nan, value) for name, value in values.items()}


def _errors(rows: pd.DataFrame, tally: Tally) -> list[tuple[Any, ...]]:
    """For each measure: errors in tolerances and calls, by interval and then by day."""
    day, _ = pd.factorize(rows["day"])
    errors = []
    for name, tolerance in _TOLERANCES.items():
        error = (tally.measure(name) - rows[f"observed_{name}"].to_numpy(float)) / tolerance
        calls, error = rows["offered"].to_numpy(float) * ~np.isnan(error), np.nan_to_num(error)
        day_calls = np.bincount(day, calls)
        errors.append((error, calls, np.bincount(day, calls * error) / np.maximum(day_calls, 1), day_calls))
    return errors


def _loss(rows: pd.DataFrame, tally: Tally) -> float:
    return sum(
        float(np.abs(day_error) @ day_calls + _INTERVAL_WEIGHT * np.abs(error) @ calls)
        for error, calls, day_error, day_calls in _errors(rows, tally)
    )


def _residuals(
    rows: pd.DataFrame, predict: Callable[[Calibration], Tally], calibration: Calibration
) -> Floats:
    """Errors scaled so that a full day that is off by one tolerance counts 1. Quiet days count less."""
    parts = []
    for error, calls, day_error, day_calls in _errors(rows, predict(calibration)):
        full_day = day_calls.max() + _PRIOR_CALLS
        parts += [
            day_error * np.sqrt(day_calls / full_day),
            error * np.sqrt(_INTERVAL_WEIGHT * calls / full_day),
        ]
    return np.concatenate(parts)
