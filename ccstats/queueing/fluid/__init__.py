"""Centres whose load and staff change through the day, with callers who hang up and ring again."""

from .demand import Demand, Peak, peaked_rates
from .diffusion import Spread, diffusion
from .flows import Flows, Service
from .paths import FluidPath, Generalists, TwoClassPath, fluid_path, two_class_path
from .stochastic import StochasticPath, stochastic_path

__all__ = [
    "Demand",
    "Flows",
    "FluidPath",
    "Generalists",
    "Peak",
    "Service",
    "Spread",
    "StochasticPath",
    "TwoClassPath",
    "diffusion",
    "fluid_path",
    "peaked_rates",
    "stochastic_path",
    "two_class_path",
]
