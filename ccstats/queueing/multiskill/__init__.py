"""Formulas for overflow and for centres with several skills. docs/models/multiskill.md gives their errors."""

from .branch_and_bound import LossStaffing, loss_staffing
from .cosourcing import (
    VendorQueue,
    VendorStaffing,
    hayward_agents,
    overflow_queue,
    square_root_agents,
    vendor_staffing,
)
from .loss import Losses, loss_network
from .network import Flow, require_stable
from .streams import Overflow, equivalent_random_loss, overflow
from .waiting import Waits, WaitsByType, busy_probabilities, multiskill_waits

__all__ = [
    "Flow",
    "LossStaffing",
    "Losses",
    "Overflow",
    "VendorQueue",
    "VendorStaffing",
    "Waits",
    "WaitsByType",
    "busy_probabilities",
    "equivalent_random_loss",
    "hayward_agents",
    "loss_network",
    "loss_staffing",
    "multiskill_waits",
    "overflow",
    "overflow_queue",
    "require_stable",
    "square_root_agents",
    "vendor_staffing",
]
