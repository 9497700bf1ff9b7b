"""Staffing plans and their backtests. The subpackages plan shifts and skills."""

from .outlook import TeamInputs, expected_service
from .service_model import Calibration, ServiceModel
from .staffing import StaffingPlan, plan_staffing

__all__ = ["Calibration", "ServiceModel", "StaffingPlan", "TeamInputs", "expected_service", "plan_staffing"]
