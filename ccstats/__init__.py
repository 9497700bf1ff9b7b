"""Call-centre statistics, forecasts and staffing, measured from ACD logs.

Start with `ccstats.open(workspace)`, `ccstats.from_calls(frame)` or `ccstats.sample()`. Each gives a `Study`.
"""

from typing import TYPE_CHECKING

from .lazy import lazy_names

if TYPE_CHECKING:
    from .analysis.opening import from_calls, sample
    from .analysis.opening import open as open
    from .analysis.study import Study
    from .analysis.week_plan import Plan

__version__ = "0.1.0"

WHOLE_CENTRE = "(all)"
"""The value in a `queue` or `team` column that stands for the whole centre."""

__all__ = ["WHOLE_CENTRE", "Plan", "Study", "__version__", "from_calls", "sample"]

# In `__all__`, `open` would replace the built-in one in programs that say `from ccstats import *`.
__getattr__, __dir__ = lazy_names(__name__, "open")
