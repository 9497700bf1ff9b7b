"""Estimators: data frames in, fitted results out."""

from typing import TYPE_CHECKING

from ccstats.lazy import lazy_names

if TYPE_CHECKING:
    from .agents.handle_time import HandleTimeFit, fit_handle_time
    from .agents.overflow_order import infer_overflow_order
    from .agents.pools import InferredPools, infer_pools
    from .agents.teams import infer_teams
    from .arrivals.net_peakedness import planning_peakedness
    from .arrivals.peakedness import Peakedness, count_peakedness, replay_peakedness, timestamp_peakedness
    from .callers.announcements import queue_met, score_announcements
    from .callers.count_redials import CountRedialFit, first_attempts, fit_count_redials
    from .callers.menu import MenuFit, fit_menu
    from .callers.patience import PatienceEstimate, PatienceFit, fit_patience
    from .callers.redials import RedialFit, expected_redials, fit_redials
    from .callers.waits import kaplan_meier
    from .forecast.calls import Forecast, ForecastFit, draw_scenarios, forecast_calls
    from .forecast.weeks import WeeklyForecast, forecast_weeks
    from .uncertainty import Estimate
    from .volumes import Volumes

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
    "WeeklyForecast",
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
    "forecast_weeks",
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

__getattr__, __dir__ = lazy_names(__name__)
