"""The call-centre simulator. `simulate` gives measures with confidence intervals, `simulate_log` a log."""

from .centre import CallType, Centre, Pool, Replay, Shift
from .log import Log, simulate_log
from .policies import Announcement, BackOffice, CallBack, CallBreak, RatioPolicy
from .results import Estimate, Results, estimate_mean
from .run import simulate

__all__ = [
    "Announcement",
    "BackOffice",
    "CallBack",
    "CallBreak",
    "CallType",
    "Centre",
    "Estimate",
    "Log",
    "Pool",
    "RatioPolicy",
    "Replay",
    "Results",
    "Shift",
    "estimate_mean",
    "simulate",
    "simulate_log",
]
