"""A team's model, its staffing and its backtest. The subpackages plan shifts, skills and operations."""

from typing import TYPE_CHECKING

from ccstats.lazy import lazy_names

if TYPE_CHECKING:
    from .outlook import TeamInputs, expected_service
    from .service_model import Calibration, ServiceModel
    from .staffing import StaffingPlan, plan_staffing
    from .team_model import TeamModel

__all__ = [
    "Calibration",
    "ServiceModel",
    "StaffingPlan",
    "TeamInputs",
    "TeamModel",
    "expected_service",
    "plan_staffing",
]

__getattr__, __dir__ = lazy_names(__name__)
