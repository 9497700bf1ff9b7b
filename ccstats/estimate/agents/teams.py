"""Groups queues into teams from who answered what."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from ccstats import WHOLE_CENTRE
from ccstats.errors import InputError

from ..uncertainty import Floats

MIN_FOR_OWN_TEAM = 30
ANSWER_HALF_LIFE_DAYS = 28
"""Agents change teams, so an answer should count half as much for every four weeks of its age."""


def infer_teams(
    offered: Mapping[str, float],
    answers: pd.DataFrame,
    *,
    configured: Mapping[str, Sequence[str]] | None = None,
    overlap: float = 0.1,
) -> pd.DataFrame:
    """Group queues into teams: a group whose agents often work elsewhere joins the group where they do most.

    Args:
        offered: Every queue's calls.
        answers: Rows of `agent`, `queue` and the `calls` answered.
        configured: Queues by the name of their team, which stay as they are put.
        overlap: A group joins another if its agents take more than this share of their calls elsewhere.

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
    queues = sorted(offered, key=lambda queue: (-offered[queue], queue))
    fixed = _checked_teams(configured or {}, queues)
    table = answers.pivot_table(index="agent", columns="queue", values="calls", aggfunc="sum")
    calls = table.reindex(columns=queues).fillna(0).to_numpy(dtype=float)
    # [i, j]: the calls of queue i, each counted by the share of its agent's calls that are from queue j.
    shared = calls.T @ (calls / np.maximum(calls.sum(axis=1, keepdims=True), 1e-300))
    place = {queue: index for index, queue in enumerate(queues)}
    free = [queue for queue in queues if not any(queue in team for team in fixed.values())]
    unnamed = [queue for queue in free if not shared[place[queue]].any()]
    groups = _merge(shared, [place[queue] for queue in free if queue not in unnamed], overlap)
    found = [[queues[index] for index in sorted(group)] for group in groups]
    for queue in unnamed:
        # A handful of stray calls under an odd queue name should not be given agents of their own.
        if groups and offered[queue] < min(MIN_FOR_OWN_TEAM, 0.01 * sum(offered.values())):
            found[0].append(queue)
        else:
            found.append([queue])

    teams = dict(fixed)
    for members in found:
        teams[_name(members, taken=teams)] = members
    rows = [
        (
            WHOLE_CENTRE if len(teams) == 1 else team,
            queue,
            "configured" if team in fixed else "assumed" if queue in unnamed else "inferred",
            _own_share(shared, [place[member] for member in members]),
        )
        for team, members in teams.items()
        for queue in members
    ]
    return pd.DataFrame(rows, columns=["team", "queue", "source", "own_share"])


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
