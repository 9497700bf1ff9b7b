"""Groups queues into teams from who answered what."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np
import pandas as pd

from ccstats import WHOLE_CENTRE
from ccstats.errors import InputError

from ..queue_history import Stop
from ..uncertainty import Floats

# Queues with under this share of all calls make no team of their own, if their calls are also this few.
_MAX_STRAY_SHARE = 0.01
MIN_FOR_OWN_TEAM = 30
_MIN_CALLS_PER_DAY = 2
# Nor do queues that are used on under this share of the days, unless they have over this share of the calls.
_OCCASIONAL_SHARE = 0.1
ANSWER_HALF_LIFE_DAYS = 28
"""Agents change teams, so an answer should count half as much for every four weeks of its age."""


def infer_teams(
    offered: Mapping[str, float],
    answers: pd.DataFrame,
    *,
    configured: Mapping[str, Sequence[str]] | None = None,
    overlap: float = 0.1,
    daily_calls: Mapping[str, Sequence[float]] | None = None,
    stops: Sequence[Stop] = (),
    out_of_hours: Collection[str] = (),
) -> pd.DataFrame:
    """Group queues into teams: a group whose agents often work elsewhere joins the group where they do most.

    Args:
        offered: Every queue's calls.
        answers: Rows of `agent`, `queue` and the `calls` answered.
        configured: Queues by the name of their team, which stay as they are put.
        overlap: A group joins another if its agents take more than this share of their calls elsewhere.
        daily_calls: Each queue's calls on each day of its service. A small group joins another if it has
            under 2 calls a day, or calls on under a tenth of the days.
        stops: The queues that have stopped. One stays with the queue that took most of its calls, which
            inherits its configured team. A team with no queue in service is left out.
        out_of_hours: The queues that only take calls while the centre is closed. They join another team,
            since one of their own would be staffed for those hours.

    Returns:
        Rows of `team`, `queue`, `source` and `own_share`, the share of the team's agents' calls that are
        its own. A sole team is named `(all)`.

    Example:
        >>> import pandas as pd
        >>> from ccstats.estimate import infer_teams
        >>> queues = ["billing", "orders", "repairs"]
        >>> answers = pd.DataFrame({"agent": ["ann", "ann", "bob"], "queue": queues, "calls": 100})
        >>> infer_teams(dict.fromkeys(queues, 100), answers)["team"].tolist()
        ['billing + orders', 'billing + orders', 'repairs']
    """
    heirs = _heirs(stops, offered)
    stopped = {stop.queue for stop in stops}
    inherited = _with_successors(configured or {}, stops)
    if heirs:
        offered = pd.Series(offered).groupby(lambda queue: heirs.get(queue, queue)).sum().to_dict()
        answers = answers.assign(queue=answers["queue"].replace(heirs))
    queues = sorted(offered, key=lambda queue: (-offered[queue], queue))
    fixed = _checked_teams(inherited, queues)
    table = answers.pivot_table(index="agent", columns="queue", values="calls", aggfunc="sum")
    calls = table.reindex(columns=queues).fillna(0).to_numpy(dtype=float)
    # [i, j]: the calls of queue i, each counted by the share of its agent's calls that are from queue j.
    shared = calls.T @ (calls / np.maximum(calls.sum(axis=1, keepdims=True), 1e-300))
    place = {queue: index for index, queue in enumerate(queues)}
    free = [queue for queue in queues if not any(queue in team for team in fixed.values())]
    unnamed = [queue for queue in free if not shared[place[queue]].any()]
    groups = _merge(shared, [place[queue] for queue in free if queue not in unnamed], overlap)
    found = [[queues[index] for index in sorted(group)] for group in groups] + [[queue] for queue in unnamed]
    found = [members for members in found if not stopped.issuperset(members)]
    teams = {team: list(members) for team, members in fixed.items() if not stopped.issuperset(members)}
    strays = [
        members
        for members in found
        if set(members) <= set(out_of_hours) or _is_stray(members, offered, daily_calls or {})
    ]
    found = [members for members in found if members not in strays]
    hosts = [*teams.values(), *found]
    for members in strays:
        # A handful of calls under an odd queue name should not be given agents of their own.
        own = [place[queue] for queue in members]
        ties = [
            (shared[np.ix_(own, [place[queue] for queue in host])].sum(), sum(map(offered.__getitem__, host)))
            for host in hosts
        ]
        if ties:
            hosts[ties.index(max(ties))] += members
        else:
            found.append(members)
    for members in found:
        teams[_name([queue for queue in members if queue not in stopped], taken=teams)] = members
    listed = {queue for members in (configured or {}).values() for queue in members}
    rows = [
        (
            WHOLE_CENTRE if len(teams) == 1 else team,
            queue,
            "configured" if queue in listed else "assumed" if present in unnamed else "inferred",
            _own_share(shared, [place[member] for member in members]),
        )
        for team, members in teams.items()
        for present in members
        for queue in (present, *(old for old, heir in heirs.items() if heir == present))
    ]
    return pd.DataFrame(rows, columns=["team", "queue", "source", "own_share"])


def _heirs(stops: Sequence[Stop], offered: Mapping[str, float]) -> dict[str, str]:
    """For each stopped queue, the last of the line of queues that took most of its calls."""
    heirs: dict[str, str] = {}
    for stop in sorted(stops, key=lambda stop: stop.last_day, reverse=True):
        heir = max(stop.successors, key=stop.successors.__getitem__, default=None)
        if heir is not None and stop.queue in offered and heir in offered:
            heirs[stop.queue] = heirs.get(heir, heir)
    return heirs


def _with_successors(configured: Mapping[str, Sequence[str]], stops: Sequence[Stop]) -> dict[str, list[str]]:
    """The configured teams, each with the unlisted queues that took over from one of its own."""
    teams = {team: list(members) for team, members in configured.items()}
    for stop in sorted(stops, key=lambda stop: stop.last_day):
        for members in teams.values():
            if stop.queue in members:
                members += [new for new in stop.successors if not any(new in each for each in teams.values())]
    return teams


def _is_stray(
    members: list[str], offered: Mapping[str, float], daily_calls: Mapping[str, Sequence[float]]
) -> bool:
    calls, all_calls = sum(offered[queue] for queue in members), sum(offered.values())
    days = max(len(daily_calls.get(queue, ())) for queue in members)
    days_used = sum(np.count_nonzero(daily_calls.get(queue, ())) for queue in members)
    is_occasional = days_used < _OCCASIONAL_SHARE * days and calls < _OCCASIONAL_SHARE * all_calls
    needed = max(MIN_FOR_OWN_TEAM, _MIN_CALLS_PER_DAY * days)
    return bool(is_occasional or calls < min(needed, _MAX_STRAY_SHARE * all_calls))


def _checked_teams(configured: Mapping[str, Sequence[str]], queues: list[str]) -> dict[str, list[str]]:
    """The configured teams, without queues that have no calls."""
    homes: dict[str, str] = {}
    for team, members in configured.items():
        for queue in members:
            if homes.setdefault(queue, team) != team:
                raise InputError(
                    f"The queue {queue!r} is in both {homes[queue]!r} and {team!r} under [teams]. "
                    "Put it in one team, or join the two."
                )
    teams = {team: [queue for queue in queues if homes.get(queue) == team] for team in configured}
    if 0 < len(teams.get(WHOLE_CENTRE, ())) < len(queues):
        raise InputError(
            f"Under [teams], {WHOLE_CENTRE} stands for every queue. Give that team another name."
        )
    return {team: members for team, members in teams.items() if members}


def _merge(shared: Floats, queues: list[int], overlap: float) -> list[list[int]]:
    """The groups, largest first. Each joins one partner only, so a small shared queue cannot chain teams."""
    groups = [[queue] for queue in queues]
    totals = shared[queues].sum(axis=1)
    between = shared[np.ix_(queues, queues)]
    while len(groups) > 1:
        outside = between - np.diag(np.diag(between))
        leaking = np.flatnonzero(outside.sum(axis=1) > overlap * totals)
        if not len(leaking):
            break
        small = int(leaking[np.argmin(totals[leaking])])
        partner = int(np.argmax(outside[small]))
        groups[partner] += groups[small]
        totals[partner] += totals[small]
        between[partner] += between[small]
        between[:, partner] += between[:, small]
        del groups[small]
        totals, between = np.delete(totals, small), np.delete(np.delete(between, small, 0), small, 1)
    return [groups[index] for index in np.argsort(-totals, kind="stable")]


def _own_share(shared: Floats, members: list[int]) -> float:
    total = shared[members].sum()
    return float(shared[np.ix_(members, members)].sum() / total) if total else np.nan


def _name(members: list[str], taken: Mapping[str, object]) -> str:
    name = " + ".join(sorted(members)) if len(members) <= 3 else f"{members[0]} + {len(members) - 1} more"
    while name in taken:
        name += " (inferred)"
    return name
