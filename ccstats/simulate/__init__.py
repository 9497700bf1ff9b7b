"""The call-centre simulator. `simulate` gives measures with confidence intervals, `simulate_log` a log."""

from ccstats.simulate.centre import CallType, Centre, Pool, Replay, Shift
from ccstats.simulate.log import Log, simulate_log
from ccstats.simulate.policies import Announcement, BackOffice, CallBack, CallBreak, RatioPolicy
from ccstats.simulate.results import Estimate, Results, estimate_mean
from ccstats.simulate.run import simulate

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
