"""The call-centre simulator. `simulate` gives measures with confidence intervals, `simulate_log` a log."""

from .call_type import CallType, Replay
from .centre import Centre
from .log import Log, simulate_log
from .policies import Announcement, BackOffice, CallBack, CallBreak, RatioPolicy
from .pool import Pool, Shift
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
