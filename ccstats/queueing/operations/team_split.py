"""What does splitting into teams cost?

Equal teams share out the agents and the callers, and never help each other. A served caller rings again
with a fixed chance. The loss of pooling can be made up by speed, by fewer repeat calls, or by more agents.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from ..checks import checked
from ..patience import NO_ABANDONMENT, Patience
from ..search import root
from ..single_queue import Performance, performance
from .inputs import HOUR_S, MAX_AGENTS, rate_per_s, require_stable, seconds, whole

_MAX_GAIN = 10.0
# If almost nobody waits in the pooled centre, the teams match it once their wait or late share is this small.
_NEAR_ENOUGH = 1e-9


@dataclass(frozen=True)
class TeamService:
    """What the callers of one team meet.

    Attributes:
        mean_wait_s: The mean wait of all calls, in seconds.
        sl1: The share of offered calls that are answered within tau_s.
        sl7: The share of offered calls that hang up.
        occupancy: The share of the agents' time that is spent on calls.
    """

    mean_wait_s: float
    sl1: float
    sl7: float
    occupancy: float


@dataclass(frozen=True)
class MakeUp:
    """Three ways for the teams to match the pooled centre, each on its own. None where it cannot.

    Attributes:
        speed_gain: The rise in calls per agent-hour; 0.05 is 5%.
        repeat_cut: The share of the repeat probability to remove, on top of any speed gain that was given.
        first_call_resolution: One less the repeat probability that is then left.
        extra_agents: The agents to add, over all teams.
    """

    speed_gain: float | None
    repeat_cut: float | None
    first_call_resolution: float | None
    extra_agents: float | None


@dataclass(frozen=True)
class TeamSplit:
    """What splitting into teams costs, and what would make up for it.

    Attributes:
        pooled: The service of all agents together.
        split: The service of the teams, with nothing made up.
        same_mean_wait: What would restore the mean wait.
        same_sl1: What would restore the service level.
    """

    pooled: TeamService
    split: TeamService
    same_mean_wait: MakeUp
    same_sl1: MakeUp


def team_split(
    calls_per_hour: float,
    aht_s: float,
    agents: float,
    teams: int,
    *,
    repeat_probability: float = 0,
    speed_gain: float = 0,
    patience: Patience = NO_ABANDONMENT,
    tau_s: float = 20,
) -> TeamSplit:
    """What it costs to split a centre into equal teams that never help each other.

    Args:
        calls_per_hour: The rate of first attempts, over all teams.
        aht_s: The mean handle time, in seconds.
        agents: The number of agents, over all teams. A team may get a fractional number.
        teams: The number of teams.
        repeat_probability: The chance that a served caller rings again.
        speed_gain: The rise in calls per agent-hour that teams are known to bring, such as 0.03. Only the cut
            in repeat calls is found on top of it.
        patience: How long callers will wait before they hang up.
        tau_s: The wait in seconds that counts as in time.

    Returns:
        The service `pooled` and `split`, and the speed, cut in repeat calls or extra agents that give the
        `same_mean_wait` and the `same_sl1`.
    """
    arrivals = rate_per_s("calls_per_hour", calls_per_hour)
    capacity = float(checked("agents", agents, minimum=1, maximum=MAX_AGENTS)) / seconds("aht_s", aht_s)
    teams = whole("teams", teams, most=int(agents))
    checked("repeat_probability", repeat_probability, minimum=0, maximum=0.99)
    checked("speed_gain", speed_gain, minimum=0, maximum=_MAX_GAIN)
    require_stable(arrivals / (1 - repeat_probability), capacity, patience)
    service = partial(_service, patience=patience, tau_s=tau_s)
    pooled = service(calls_per_hour, aht_s, agents, repeat_probability)

    def split(gain: float = 0, cut: float = 0, extra: float = 0) -> TeamService:
        return service(
            calls_per_hour / teams,
            aht_s / (1 + gain),
            (agents + extra) / teams,
            repeat_probability * (1 - cut),
        )

    def make_up(badness: Callable[[TeamService], float]) -> MakeUp:
        def needed(changed: Callable[[float], TeamService], most: float) -> float | None:
            def excess(change: float) -> float:
                return badness(changed(change)) - max(badness(pooled), _NEAR_ENOUGH)

            if excess(0) <= 0:
                return 0.0
            return None if excess(most) > 0 else root(excess, 0, most)

        cut = needed(lambda cut: split(speed_gain, cut), 1)
        return MakeUp(
            speed_gain=needed(split, _MAX_GAIN),
            repeat_cut=cut,
            first_call_resolution=None if cut is None else 1 - repeat_probability * (1 - cut),
            extra_agents=needed(lambda extra: split(extra=extra), agents * teams),
        )

    return TeamSplit(pooled, split(), make_up(lambda at: at.mean_wait_s), make_up(lambda at: 1 - at.sl1))


def _service(
    first_per_hour: float, aht_s: float, agents: float, repeat: float, *, patience: Patience, tau_s: float
) -> TeamService:
    """One team's service, once the repeat calls of those served are added to the first attempts."""

    def at(calls_per_hour: float) -> Performance:
        return performance(calls_per_hour, aht_s, agents, patience=patience, tau_s=tau_s)

    def surplus(calls_per_hour: float) -> float:
        served_per_hour = at(calls_per_hour).occupancy * agents * HOUR_S / aht_s
        return first_per_hour + repeat * served_per_hour - calls_per_hour

    offered = first_per_hour / (1 - repeat)
    if surplus(offered) < -1e-9 * offered:  # those who hang up make no repeat call
        offered = root(surplus, first_per_hour, offered)
    result = at(offered)
    return TeamService(result.mean_wait_s, result.sl1, result.sl7, result.occupancy)
