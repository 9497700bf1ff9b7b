"""Staffing plans and their backtests. The subpackages plan shifts, skills and operations."""

from typing import TYPE_CHECKING

from ccstats.lazy import lazy_names

if TYPE_CHECKING:
    from .outlook import TeamInputs, expected_service
    from .service_model import Calibration, ServiceModel
    from .staffing import StaffingPlan, plan_staffing

__all__ = ["Calibration", "ServiceModel", "StaffingPlan", "TeamInputs", "expected_service", "plan_staffing"]

__getattr__, __dir__ = lazy_names(__name__)
