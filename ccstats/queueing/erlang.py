"""Erlang's loss and delay formulas, for any real number of agents."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaincc, gammaln

from .checks import checked
from .patience import Floats

_LAGUERRE_NODES, _LAGUERRE_WEIGHTS = np.polynomial.laguerre.laggauss(16)


def erlang_b(agents: ArrayLike, erlangs: ArrayLike) -> Any:
    """The share of calls that are lost when there is no queue: B = aˢ·e⁻ᵃ / Γ(s + 1, a).

    Args:
        agents: The number of agents or lines, s. It may be fractional.
        erlangs: The offered load, a: calls per hour times the mean handle time in hours.

    Returns:
        A float, or an array if an argument is one.

    Example:
        >>> from ccstats.queueing import erlang_b
        >>> print(round(erlang_b(agents=10, erlangs=7), 4))
        0.0787
    """
    return np.exp(log_erlang_b(agents, erlangs))


def log_erlang_b(agents: ArrayLike, erlangs: ArrayLike) -> Any:
    """log B, which stays finite where B underflows."""
    s, a = np.broadcast_arrays(checked("agents", agents, minimum=0), checked("erlangs", erlangs, minimum=0))
    log_loss = np.where(s > 0, -np.inf, 0.0)
    working = (s > 0) & (a > 0)
    log_loss[working] = np.minimum(-log_inverse_loss(s[working], a[working]), 0)
    return log_loss[()]


def erlang_c(agents: ArrayLike, erlangs: ArrayLike) -> Any:
    """The share of calls that have to wait when nobody hangs up.

    Args:
        agents: The number of agents. It may be fractional.
        erlangs: The offered load: calls per hour times the mean handle time in hours.

    Returns:
        A float, or an array if an argument is one. It is 1 if the load is at least the agents.

    Example:
        >>> from ccstats.queueing import erlang_c
        >>> erlang_c(agents=[7, 8, 10], erlangs=7).round(3).tolist()
        [1.0, 0.635, 0.222]
    """
    loss = erlang_b(agents, erlangs)
    s, a = np.asarray(agents, dtype=float), np.asarray(erlangs, dtype=float)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(s > a, erlang_c_from_loss(loss, s, a), 1.0)[()]


def erlang_c_from_loss(loss: Floats, agents: Any, erlangs: Any) -> Floats:
    """The chance of waiting in a stable queue, from the share of calls that it would lose without one."""
    return np.minimum(agents * loss / (agents - erlangs + erlangs * loss), 1)


def log_inverse_loss(agents: Floats, erlangs: Floats) -> Floats:
    """log(1/B) for flat arrays with agents > −1 and erlangs > 0, unchecked."""
    upper_gamma = gammaincc(agents + 1, erlangs)
    underflows = upper_gamma < 1e-200
    result = np.log(np.where(underflows, 1, upper_gamma)) + gammaln(agents + 1) + erlangs
    result -= agents * np.log(erlangs)
    if underflows.any():
        # 1/B = ∫ exp(−u)(1 + u/a)ˢ du, whose integrand is almost exp(−u(1 − s/a)) in such overload.
        s, a = agents[underflows, None], erlangs[underflows, None]
        ratio = _LAGUERRE_NODES / (a - s)
        result[underflows] = np.log((np.exp(s * (np.log1p(ratio) - ratio)) / (1 - s / a)) @ _LAGUERRE_WEIGHTS)
    return result
