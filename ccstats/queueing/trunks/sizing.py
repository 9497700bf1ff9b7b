"""The cheapest agents and trunks together, and what simpler methods would have chosen."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ccstats.errors import InputError

from ..checks import checked
from ..erlang import erlang_b
from ..measures import meets
from ..single_queue import NO_ABANDONMENT, performance
from ..staffing import least_enough, required_agents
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
    """The cheapest agents and trunks that meet the targets and block at most `max_blocking` of the calls.

    `trunk_cost` is a trunk's cost in agents' wages. At 0 this is the fewest agents, then the fewest trunks.
    """
    goal = _Goal(targets, max_blocking, tau_s, short_s)
    checked("trunk_cost", trunk_cost, minimum=0, maximum=1000)
    if targets.limits().keys() == {"sl7"} and traffic.patience.share_never_leaving == 1:
        raise InputError("An abandonment target alone needs the callers' patience. Give one, or add sl1=0.8.")
    if traffic.agent_erlangs == 0:
        return _menu_alone(traffic, goal)
    best = latest = _size(_Centre(traffic), goal)
    # With no waiting at all the trunks would be Erlang's; more agents pay only until that could not win.
    floor = _erlang_trunks(traffic.menu_erlangs + traffic.agent_erlangs * (1 - best.sl7), max_blocking)
    while latest.agents + 1 + trunk_cost * floor < best.agents + trunk_cost * best.trunks:
        latest = _with_trunks(_Centre(traffic), goal, latest.agents + 1) or best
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
    """The agents and trunks that each of the paper's simpler methods chooses, and what they really achieve.

    `erlang` uses Erlang C and then B, with the menu counted as handle time. `svru1` is M/M/s/N without the
    menu, and `svru2` is M/M/s/N with the menu in the handle time; these three send every call to an agent.
    `msqt` is a loss system for the menu in tandem with M/M/s/N. None of them knows of impatience.
    """
    goal = _Goal(targets, max_blocking, tau_s, short_s)
    if traffic.agent_erlangs == 0:
        return {}
    no_menu = MenuTraffic(calls_per_hour=traffic.calls_per_hour, aht_s=traffic.aht_s)
    longer_calls = replace(no_menu, aht_s=traffic.aht_s + traffic.menu_s)
    models = {
        "svru1": _Centre(no_menu),
        "svru2": _Centre(longer_calls),
        "msqt": _Tandem(replace(traffic, patience=NO_ABANDONMENT)),
    }
    sized = {name: _size(model, goal) for name, model in models.items()}
    pairs = {"erlang": _in_isolation(longer_calls, goal)} | {
        n: (s.agents, s.trunks) for n, s in sized.items()
    }
    return {name: _Centre(traffic).performance(*pair, goal) for name, pair in pairs.items()}


@dataclass(frozen=True)
class _Goal:
    targets: Targets
    max_blocking: float
    tau_s: float
    short_s: float

    def __post_init__(self) -> None:
        checked("The blocking limit (a share, such as 0.01)", self.max_blocking, minimum=1e-12, below=1)
        checked("tau_s and short_s", (self.tau_s, self.short_s), minimum=0)


@dataclass(frozen=True)
class _Centre:
    traffic: MenuTraffic

    def blocking(self, agents: int, trunks: int) -> float:
        return blocking(self.traffic, agents, trunks)

    def performance(self, agents: int, trunks: int, goal: _Goal) -> TrunkPerformance:
        return trunk_performance(self.traffic, agents, trunks, tau_s=goal.tau_s, short_s=goal.short_s)


class _Tandem(_Centre):
    def blocking(self, agents: int, trunks: int) -> float:
        in_menu, behind_menu = self._stages(trunks)
        return in_menu + (1 - in_menu) * self.traffic.to_agent * behind_menu.blocking(agents, trunks)

    def performance(self, agents: int, trunks: int, goal: _Goal) -> TrunkPerformance:
        return self._stages(trunks)[1].performance(agents, trunks, goal)

    def _stages(self, trunks: int) -> tuple[float, _Centre]:
        lost = float(erlang_b(trunks, self.traffic.menu_erlangs))
        going_on = self.traffic.calls_per_hour * (1 - lost) * self.traffic.to_agent
        return lost, _Centre(MenuTraffic(calls_per_hour=going_on, aht_s=self.traffic.aht_s))


def _size(centre: _Centre, goal: _Goal) -> TrunkPerformance:
    load = centre.traffic.agent_erlangs
    agents = _least(lambda agents: _with_trunks(centre, goal, agents) is not None, load)
    design = _with_trunks(centre, goal, agents)
    assert design is not None
    return design


def _with_trunks(centre: _Centre, goal: _Goal, agents: int) -> TrunkPerformance | None:
    """These agents with just enough trunks, if that meets the targets. More trunks lengthen the waits."""
    traffic = centre.traffic
    if agents > MAX_TRUNKS:
        raise InputError(f"These targets need more than {MAX_TRUNKS:,} agents. Relax them.")
    if agents <= traffic.agent_erlangs * traffic.patience.share_never_leaving * (1 - goal.max_blocking):
        return None

    def unblocked(trunks: int) -> bool:
        return trunks >= MAX_TRUNKS or centre.blocking(agents, trunks) <= goal.max_blocking

    trunks = _least(unblocked, traffic.menu_erlangs + traffic.agent_erlangs)
    if trunks >= MAX_TRUNKS:
        return None
    result = centre.performance(agents, trunks, goal)
    return result if meets(goal.targets.limits(), vars(result)) else None


def _in_isolation(traffic: MenuTraffic, goal: _Goal) -> tuple[int, int]:
    queue = (traffic.calls_per_hour, traffic.aht_s)
    agents = required_agents(*queue, goal.targets, tau_s=goal.tau_s, short_s=goal.short_s)
    held_s = traffic.aht_s + performance(*queue, agents).asa_s
    return agents, min(_erlang_trunks(traffic.calls_per_hour * held_s / 3600, goal.max_blocking), MAX_TRUNKS)


def _menu_alone(traffic: MenuTraffic, goal: _Goal) -> TrunkPerformance:
    if traffic.menu_erlangs == 0:
        return _NO_CALLS
    trunks = _erlang_trunks(traffic.menu_erlangs, goal.max_blocking)
    return replace(_Centre(traffic).performance(1, trunks, goal), agents=0)


def _erlang_trunks(erlangs: float, max_blocking: float) -> int:
    return _least(lambda trunks: erlang_b(trunks, erlangs) <= max_blocking, erlangs)


def _least(enough: Callable[[int], bool], near: float) -> int:
    guess, stride = np.array([math.floor(near) + 1]), np.array([math.ceil(math.sqrt(near) / 2)])
    return int(least_enough(lambda _, counts: np.array([enough(int(counts[0]))]), guess, stride)[0])
