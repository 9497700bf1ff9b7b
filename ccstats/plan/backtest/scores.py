"""How far a backtest's predictions were from what happened."""

import numpy as np
import pandas as pd

# Each measure's weight, and the pattern of its columns in the scores.
_MEASURES = {"sl1": ("offered", "sl1_{}"), "sl7": ("offered", "sl7_{}"), "asa_s": ("answered", "asa_{}_s")}
_MIN_SHARE_SCORED = 0.8


def worth_scoring(offered: pd.Series, min_calls: int) -> pd.Series:
    """Leaves out the intervals with fewer calls, but never more than a fifth of a quiet team's calls."""
    rising = np.sort(offered.to_numpy())
    most = rising[np.searchsorted(np.cumsum(rising), (1 - _MIN_SHARE_SCORED) * rising.sum())]
    return offered >= min(min_calls, most)


def score(predictions: pd.DataFrame) -> dict[str, float]:
    """Call-weighted errors of one model's predictions: the columns of `backtest_score`."""
    scores: dict[str, float] = {
        "days": predictions["day"].nunique(),
        "intervals": len(predictions),
        "calls": predictions["offered"].sum(),
    }
    for measure, (weight, pattern) in _MEASURES.items():
        error = predictions[f"predicted_{measure}"] - predictions[f"observed_{measure}"]
        known = error.notna() & (predictions[weight] > 0)
        if known.any():
            errors = _errors(error[known], predictions.loc[known, weight], predictions.loc[known, "day"])
            scores |= {pattern.format(name): value for name, value in errors.items()}
    unstable = predictions["predicted_asa_s"].isna() & (predictions["predicted_sl7"] < 1)
    scores["unstable_share"] = np.average(unstable, weights=predictions["offered"])
    return scores


def _errors(error: pd.Series, calls: pd.Series, day: pd.Series) -> dict[str, float]:
    day_calls = calls.groupby(day).sum()
    day_error = ((error * calls).groupby(day).sum() / day_calls).abs()
    return {
        "day_error": np.average(day_error, weights=day_calls),
        "day_error_p90": day_error.quantile(0.9),
        "interval_error": np.average(error.abs(), weights=calls),
        "bias": np.average(error, weights=calls),
    }
