"""Estimators: data frames in, fitted results out."""

from typing import TYPE_CHECKING

from ccstats.lazy import lazy_names

if TYPE_CHECKING:
    from .announcements import queue_met, score_announcements
    from .count_redials import CountRedialFit, first_attempts, fit_count_redials
    from .forecast import Forecast, ForecastFit, draw_scenarios, forecast_calls
    from .handle_time import HandleTimeFit, fit_handle_time
    from .menu import MenuFit, fit_menu
    from .net_peakedness import planning_peakedness
    from .overflow_order import infer_overflow_order
    from .patience import PatienceEstimate, PatienceFit, fit_patience
    from .peakedness import Peakedness, count_peakedness, replay_peakedness, timestamp_peakedness
    from .redials import RedialFit, expected_redials, fit_redials
    from .skills import InferredPools, infer_pools
    from .teams import infer_teams
    from .uncertainty import Estimate
    from .volumes import Volumes
    from .waits import kaplan_meier

# A module is imported when one of its names is first used, since several need slow libraries.
_HOMES = {
    "announcements": ("queue_met", "score_announcements"),
    "count_redials": ("CountRedialFit", "first_attempts", "fit_count_redials"),
    "forecast": ("Forecast", "ForecastFit", "draw_scenarios", "forecast_calls"),
    "handle_time": ("HandleTimeFit", "fit_handle_time"),
    "menu": ("MenuFit", "fit_menu"),
    "net_peakedness": ("planning_peakedness",),
    "overflow_order": ("infer_overflow_order",),
    "patience": ("PatienceEstimate", "PatienceFit", "fit_patience"),
    "peakedness": ("Peakedness", "count_peakedness", "replay_peakedness", "timestamp_peakedness"),
    "redials": ("RedialFit", "expected_redials", "fit_redials"),
    "skills": ("InferredPools", "infer_pools"),
    "teams": ("infer_teams",),
    "uncertainty": ("Estimate",),
    "volumes": ("Volumes",),
    "waits": ("kaplan_meier",),
}

__all__ = [
    "CountRedialFit",
    "Estimate",
    "Forecast",
    "ForecastFit",
    "HandleTimeFit",
    "InferredPools",
    "MenuFit",
    "PatienceEstimate",
    "PatienceFit",
    "Peakedness",
    "RedialFit",
    "Volumes",
    "count_peakedness",
    "draw_scenarios",
    "expected_redials",
    "first_attempts",
    "fit_count_redials",
    "fit_handle_time",
    "fit_menu",
    "fit_patience",
    "fit_redials",
    "forecast_calls",
    "infer_overflow_order",
    "infer_pools",
    "infer_teams",
    "kaplan_meier",
    "planning_peakedness",
    "queue_met",
    "replay_peakedness",
    "score_announcements",
    "timestamp_peakedness",
]

__getattr__ = lazy_names(__name__, _HOMES)
