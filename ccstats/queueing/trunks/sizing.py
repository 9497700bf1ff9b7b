"""The cheapest agents and trunks together, and what simpler methods would have chosen."""

from dataclasses import dataclass, replace

from ccstats.errors import InputError

from ..checks import checked
from ..erlang import erlang_b
from ..measures import meets
from ..patience import NO_ABANDONMENT
from ..search import least
from ..single_queue import performance
from ..staffing import required_agents
from ..targets import DEFAULT_TARGETS, Targets
from .model import MAX_TRUNKS, MenuTraffic, TrunkPerformance, blocking, trunk_performance

_NO_CALLS = TrunkPerformance(0, 0, 0.0, 0.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0)


def cheapest_trunks(
    traffic: MenuTraffic,
    targets: Targets = DEFAULT_TARGETS,
    *,
    max_blocking: float = 0.01,
    trunk_cost: float = 0,
    tau_s: float = 20,
    short_s: float = 5,
) -> TrunkPerformance:
    """The cheapest agents and trunks that together meet the targets and the blocking limit.

    Args:
        traffic: The calls, and their time in the menu.
        targets: The limits for the calls that reach the queue.
        max_blocking: The largest share of all calls that may find every trunk in use.
        trunk_cost: A trunk's cost in agents' wages. At 0 the answer is the fewest agents, then the fewest
            trunks.
        tau_s: The wait in seconds that counts as in time.
        short_s: The longest wait in seconds after which a hang-up is a short abandon.

    Returns:
        The agents and trunks, with the service that they give.

    Example:
        >>> from ccstats.queueing.trunks import MenuTraffic, cheapest_trunks
        >>> traffic = MenuTraffic(calls_per_hour=500, aht_s=180, menu_s=100, to_agent=0.5)
        >>> best = cheapest_trunks(traffic, max_blocking=0.01)
        >>> best.agents, best.trunks, round(best.sl1, 3)
        (16, 39, 0.855)
    """
    sizer = _Sizer(traffic, targets, max_blocking, tau_s, short_s)
    checked("trunk_cost", trunk_cost, minimum=0, maximum=1000)
    if targets.limits().keys() == {"sl7"} and traffic.patience.share_never_leaving == 1:
        raise InputError("An abandonment target alone needs the callers' patience. Give one, or add sl1=0.8.")
    if traffic.agent_erlangs == 0:
        return sizer.for_menu_alone()
    best = latest = sizer.fewest_agents()
    # Even with no waiting, Erlang B's trunks are needed. Add agents until even that few would cost more.
    min_trunks = _erlang_trunks(traffic.menu_erlangs + traffic.agent_erlangs * (1 - best.sl7), max_blocking)
    while latest.agents + 1 + trunk_cost * min_trunks < best.agents + trunk_cost * best.trunks:
        latest = sizer.with_agents(latest.agents + 1) or best
        best = min(best, latest, key=lambda design: design.agents + trunk_cost * design.trunks)
    return best


def compare_trunk_methods(
    traffic: MenuTraffic,
    targets: Targets = DEFAULT_TARGETS,
    *,
    max_blocking: float = 0.01,
    tau_s: float = 20,
    short_s: float = 5,
) -> dict[str, TrunkPerformance]:
    """The agents and trunks that four simpler methods choose, and what those really achieve.

    The methods are those compared by Srinivasan, Talim and Wang (2004). `erlang` uses Erlang C and then B,
    with the menu counted as handle time. `svru1` is M/M/s/N without the menu, and `svru2` is M/M/s/N with the
    menu in the handle time; these three send every call to an agent. `msqt` is a loss system for the menu in
    tandem with M/M/s/N. None of them knows of impatience.

    Args:
        traffic: The calls, and their time in the menu.
        targets: The limits for the calls that reach the queue.
        max_blocking: The largest share of all calls that may find every trunk in use.
        tau_s: The wait in seconds that counts as in time.
        short_s: The longest wait in seconds after which a hang-up is a short abandon.

    Returns:
        The real performance of each method's choice, by its name. Empty if no call asks for an agent.
    """
    sizer = _Sizer(traffic, targets, max_blocking, tau_s, short_s)
    if traffic.agent_erlangs == 0:
        return {}
    no_menu = MenuTraffic(calls_per_hour=traffic.calls_per_hour, aht_s=traffic.aht_s)
    longer_calls = replace(no_menu, aht_s=traffic.aht_s + traffic.menu_s)
    patient = replace(traffic, patience=NO_ABANDONMENT)
    sizers = {
        "svru1": replace(sizer, traffic=no_menu),
        "svru2": replace(sizer, traffic=longer_calls),
        "msqt": _TandemSizer(patient, targets, max_blocking, tau_s, short_s),
    }
    achieved = {"erlang": sizer.performance(*sizers["svru2"].by_erlang_formulas())}
    for name, simpler in sizers.items():
        chosen = simpler.fewest_agents()
        achieved[name] = sizer.performance(chosen.agents, chosen.trunks)
    return achieved


@dataclass(frozen=True)
class _Sizer:
    """Finds agents and trunks for the traffic that meet the targets and the blocking limit."""

    traffic: MenuTraffic
    targets: Targets
    max_blocking: float
    tau_s: float
    short_s: float

    def __post_init__(self) -> None:
        checked("The blocking limit (a share, such as 0.01)", self.max_blocking, minimum=1e-12, below=1)
        checked("tau_s and short_s", (self.tau_s, self.short_s), minimum=0)

    def blocking(self, agents: int, trunks: int) -> float:
        return blocking(self.traffic, agents, trunks)

    def performance(self, agents: int, trunks: int) -> TrunkPerformance:
        return trunk_performance(self.traffic, agents, trunks, tau_s=self.tau_s, short_s=self.short_s)

    def fewest_agents(self) -> TrunkPerformance:
        agents = least(lambda agents: self.with_agents(agents) is not None, near=self.traffic.agent_erlangs)
        design = self.with_agents(agents)
        assert design is not None
        return design

    def with_agents(self, agents: int) -> TrunkPerformance | None:
        """These agents with just enough trunks, if that meets the targets. More trunks lengthen the waits."""
        traffic = self.traffic
        if agents > MAX_TRUNKS:
            raise InputError(f"These targets need more than {MAX_TRUNKS:,} agents. Relax them.")
        if agents <= traffic.agent_erlangs * traffic.patience.share_never_leaving * (1 - self.max_blocking):
            return None

        def unblocked(trunks: int) -> bool:
            return trunks >= MAX_TRUNKS or self.blocking(agents, trunks) <= self.max_blocking

        trunks = least(unblocked, near=traffic.menu_erlangs + traffic.agent_erlangs)
        if trunks >= MAX_TRUNKS:
            return None
        result = self.performance(agents, trunks)
        return result if meets(self.targets.limits(), vars(result)) else None

    def by_erlang_formulas(self) -> tuple[int, int]:
        """The agents by Erlang C, and then the trunks by Erlang B."""
        calls, aht_s = self.traffic.calls_per_hour, self.traffic.aht_s
        agents = required_agents(calls, aht_s, self.targets, tau_s=self.tau_s, short_s=self.short_s)
        held_s = aht_s + performance(calls, aht_s, agents).asa_s
        return agents, min(_erlang_trunks(calls * held_s / 3600, self.max_blocking), MAX_TRUNKS)

    def for_menu_alone(self) -> TrunkPerformance:
        """The trunks for traffic in which nobody asks for an agent."""
        if self.traffic.menu_erlangs == 0:
            return _NO_CALLS
        trunks = _erlang_trunks(self.traffic.menu_erlangs, self.max_blocking)
        return replace(self.performance(1, trunks), agents=0)


class _TandemSizer(_Sizer):
    """The `msqt` method: the menu is a loss system, and what it passes on meets an M/M/s/N queue."""

    def blocking(self, agents: int, trunks: int) -> float:
        lost, going_on = self._after_menu(trunks)
        return lost + (1 - lost) * self.traffic.to_agent * blocking(going_on, agents, trunks)

    def performance(self, agents: int, trunks: int) -> TrunkPerformance:
        _, going_on = self._after_menu(trunks)
        return trunk_performance(going_on, agents, trunks, tau_s=self.tau_s, short_s=self.short_s)

    def _after_menu(self, trunks: int) -> tuple[float, MenuTraffic]:
        lost = float(erlang_b(trunks, self.traffic.menu_erlangs))
        calls = self.traffic.calls_per_hour * (1 - lost) * self.traffic.to_agent
        return lost, MenuTraffic(calls_per_hour=calls, aht_s=self.traffic.aht_s)


def _erlang_trunks(erlangs: float, max_blocking: float) -> int:
    return least(lambda trunks: erlang_b(trunks, erlangs) <= max_blocking, near=erlangs)
