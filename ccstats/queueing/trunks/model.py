"""Trunks, a voice menu and agents: the product form of Srinivasan, Talim and Wang (2004), with impatience.

With m erlangs in the menu and E_k(y) = Σ_{i≤k} yⁱ/i!, the states with j < s calls at the agents weigh
aʲ/j! · E_{N−j}(m) together. Those with all s agents busy weigh

    aˢ/s! · sμ ∫ exp(−sμx) · E_{N−s}(m + λH(x)) dx,    H(x) = E[min(patience, x)],

where x is the virtual wait, that of a caller who would never hang up. A caller leaving the menu sees the
same centre with one trunk fewer. Without impatience H(x) = x, which gives the paper's formulas. All sums
are taken in logs.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import gammaln, logsumexp, xlogy

from ..checks import checked
from ..erlang import log_erlang_b
from ..measures import MEASURES, steady_state_measures
from ..patience import NO_ABANDONMENT, Floats, Patience
from ..quadrature import gauss_legendre
from ..virtual_wait import VirtualWait

MAX_TRUNKS = 200_000
MAX_ERLANGS = 50_000


@dataclass(frozen=True, kw_only=True)
class MenuTraffic:
    """Poisson calls that hold a trunk through the voice menu, the queue and the conversation.

    Attributes:
        calls_per_hour: All calls, including those that end in the menu or find the trunks full.
        aht_s: The mean handle time, in seconds.
        menu_s: The mean time in the menu, in seconds.
        to_agent: The share that goes on from the menu to an agent.
        patience: How long callers will wait before they hang up.
    """

    calls_per_hour: float
    aht_s: float
    menu_s: float = 0
    to_agent: float = 1
    patience: Patience = NO_ABANDONMENT

    def __post_init__(self) -> None:
        checked("calls_per_hour", self.calls_per_hour, minimum=0)
        checked("aht_s", self.aht_s, minimum=0.001, maximum=1e7)
        checked("menu_s", self.menu_s, minimum=0, maximum=1e7)
        checked("to_agent (a share, such as 0.7)", self.to_agent, minimum=0, maximum=1)
        checked("The load in erlangs", self.menu_erlangs + self.agent_erlangs, maximum=MAX_ERLANGS)

    @property
    def menu_erlangs(self) -> float:
        """The load offered to the menu."""
        return self.calls_per_hour * self.menu_s / 3600

    @property
    def agent_erlangs(self) -> float:
        """The load offered to the agents."""
        return self.calls_per_hour * self.to_agent * self.aht_s / 3600


@dataclass(frozen=True)
class TrunkPerformance:
    """What callers meet with so many agents and trunks.

    Apart from `blocking`, shares and waits are of the calls that get a trunk and ask for an agent.

    Attributes:
        agents: The number of agents.
        trunks: The number of trunks.
        blocking: The share of all calls that find every trunk in use.
        p_wait: The share of calls that find every agent busy.
        sl1: The share of offered calls that are answered within tau_s.
        sl2: Answered within tau_s, of offered less short abandons.
        sl3: Answered within tau_s, of offered less those who hang up within tau_s.
        sl4: Answered within tau_s, of answered.
        sl5: Would have been answered within tau_s had they stayed, of offered.
        sl6: Left the queue within tau_s, answered or not, of offered.
        sl7: The share of offered calls that hang up.
        asa_s: The mean wait of answered calls, in seconds.
        mean_wait_s: The mean wait of all calls, in seconds.
        occupancy: The share of the agents' time that is spent on calls.
        mean_busy_trunks: The mean number of trunks in use.
    """

    agents: int
    trunks: int
    blocking: float
    p_wait: float
    sl1: float
    sl2: float
    sl3: float
    sl4: float
    sl5: float
    sl6: float
    sl7: float
    asa_s: float
    mean_wait_s: float
    occupancy: float
    mean_busy_trunks: float


def trunk_performance(
    traffic: MenuTraffic, agents: int, trunks: int, *, tau_s: float = 20, short_s: float = 5
) -> TrunkPerformance:
    """The blocking and waiting that agents and trunks give. It is exact for exponential handle times.

    Args:
        traffic: The calls, and their time in the menu.
        agents: The number of agents.
        trunks: The number of trunks.
        tau_s: The wait in seconds that counts as in time.
        short_s: The longest wait in seconds after which a hang-up is a short abandon.

    Returns:
        The blocking and the service measures. P(wait ≤ t) is `sl6` at `tau_s` = t.

    Example:
        >>> from ccstats.queueing.trunks import MenuTraffic, trunk_performance
        >>> traffic = MenuTraffic(calls_per_hour=500, aht_s=180, menu_s=100, to_agent=0.5)
        >>> service = trunk_performance(traffic, agents=16, trunks=35)
        >>> round(service.blocking, 3), round(service.sl1, 3)
        (0.026, 0.895)
    """
    checked("agents", agents, minimum=1, maximum=MAX_TRUNKS, whole=True)
    checked("trunks", trunks, minimum=1, maximum=MAX_TRUNKS, whole=True)
    checked("tau_s", tau_s, minimum=0, maximum=1e9)
    checked("short_s", short_s, minimum=0, maximum=1e9)
    blocked = blocking(traffic, agents, trunks)
    times_s, log_widths = _quadrature(traffic, agents, trunks, tau_s, short_s)
    free, busy = _log_weights(traffic, agents, trunks - 1, times_s, _log_exponential_sum)
    log_total = logsumexp(np.append(free, busy + log_widths))
    p_no_wait, probabilities = np.exp(logsumexp(free) - log_total), np.exp(busy + log_widths - log_total)
    law = traffic.patience
    staying, queued_s = law.survival(times_s), law.integrated_survival(times_s)
    counts = VirtualWait(p_no_wait, times_s, probabilities, staying, queued_s).counts(law, tau_s, short_s)
    talking = traffic.agent_erlangs * (1 - blocked) * counts["answered"]
    waiting = traffic.agent_erlangs * (1 - blocked) * counts["queued_s"] / traffic.aht_s
    return TrunkPerformance(
        agents=int(agents),
        trunks=int(trunks),
        blocking=blocked,
        **steady_state_measures((*MEASURES, "p_wait"), **counts, busy_s=talking, duty_s=agents),
        mean_wait_s=float(counts["queued_s"]),
        mean_busy_trunks=float(traffic.menu_erlangs * (1 - blocked) + waiting + talking),
    )


def blocking(traffic: MenuTraffic, agents: int, trunks: int) -> float:
    """The chance that every trunk is in use."""
    times_s, log_widths = _quadrature(traffic, agents, trunks)

    def log_total(log_series: Any) -> float:
        free, busy = _log_weights(traffic, agents, trunks, times_s, log_series)
        return logsumexp(np.append(free, busy + log_widths))

    # The last term of each series is the state in which the menu holds every trunk that is left.
    return min(float(np.exp(log_total(_log_last_term) - log_total(_log_exponential_sum))), 1.0)


def _log_weights(
    traffic: MenuTraffic, agents: int, trunks: int, times_s: Floats, log_series: Any
) -> tuple[Floats, Floats]:
    """The log weights of the states with an agent free, and the log density of the rest by virtual wait."""
    talking = np.arange(min(agents, trunks + 1))
    free = _log_last_term(talking, traffic.agent_erlangs) + log_series(trunks - talking, traffic.menu_erlangs)
    if trunks < agents:
        return free, np.full(len(times_s), -np.inf)
    waiting = traffic.agent_erlangs / traffic.aht_s * traffic.patience.integrated_survival(times_s)
    finishing_per_s = agents / traffic.aht_s
    all_talking = _log_last_term(agents, traffic.agent_erlangs) + math.log(finishing_per_s)
    on_other_trunks = log_series(trunks - agents, traffic.menu_erlangs + waiting)
    return free, all_talking - finishing_per_s * times_s + on_other_trunks


def _log_last_term(count: Any, erlangs: Any) -> Any:
    """log(erlangs^count / count!), the last term of the exponential series up to `count`."""
    return xlogy(count, erlangs) - gammaln(count + 1)


def _log_exponential_sum(count: Any, erlangs: Any) -> Any:
    """log Σ_{i≤count} erlangsⁱ/i!, of which Erlang B is the last term's share."""
    some = np.maximum(erlangs, 1e-30)
    return _log_last_term(count, some) - log_erlang_b(count, some)


def _quadrature(traffic: MenuTraffic, agents: int, trunks: int, *breaks_s: float) -> tuple[Floats, Floats]:
    """Gauss-Legendre nodes over the virtual wait, and the logs of their weights.

    The wait is at most a gamma variable with one stage for each waiting place, so the panels widen as the
    square root of the number of stages passed, as its standard deviation does.
    """
    roots = np.arange(0, math.sqrt(max(trunks - agents, 0)) + 7, 0.5)
    edges = roots**2 * traffic.aht_s / agents
    edges = np.unique(np.minimum([*edges, *breaks_s, *traffic.patience.knots_s], edges[-1]))
    times_s, widths_s = gauss_legendre(edges[:-1], np.diff(edges), 10)
    return times_s, np.log(widths_s)
