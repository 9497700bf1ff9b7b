"""Infers a team's pools, and the queues that each can answer, from who answered what.

An agent's calls from a queue are set against those expected had they taken the team's mix of calls in
the hours that they worked, so a queue that is closed at night does not count against the night shift.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import pdtr, pdtrc

from ccstats.errors import InputError

from ..uncertainty import Flags, Floats

STRAY_RATE = 0.05
"""Up to this share of the expected calls may be transfers or favours rather than a skill."""
MIN_SKILLED_RATE = 0.25
SIGNIFICANCE = 0.001
MIN_CALLS = 50
"""The calls that an agent needs to count in finding the pools. A pool needs twice as many."""
MIN_POOL_DIFFERENCE = 0.1
"""Two pools differ if one takes this share of its calls from queues that the other lacks."""
NEVER_RATE, TRICKLE_WEIGHT = 0.01, 0.4
"""A queue counts for less in that share if a trickle of it is answered, as it may be a last resort."""
MIN_POOL_SHARE = 0.05


@dataclass(frozen=True)
class InferredPools:
    """A team's pools: its groups of agents with the same skills.

    Attributes:
        skills: Each pool's queues, largest pool first.
        agents: `agent`, `pool`, `calls` and `source`: configured, inferred, or assumed (the best fit).
    """

    skills: dict[str, tuple[str, ...]]
    agents: pd.DataFrame


@dataclass(frozen=True)
class _AnswerCounts:
    """Calls answered and expected, with a row for each agent or group and a column for each queue."""

    calls: Floats
    expected: Floats

    def of(self, groups: list[list[int]]) -> "_AnswerCounts":
        """The sums over each group of rows."""
        sums = (np.array([table[g].sum(axis=0) for g in groups]) for table in (self.calls, self.expected))
        return _AnswerCounts(*sums)

    @property
    def answers(self) -> Flags:
        return self.calls > STRAY_RATE * self.expected

    @property
    def surely_answers(self) -> Flags:
        by_chance = pdtrc(np.maximum(self.calls - 1, 0), STRAY_RATE * self.expected)
        return self.answers & (by_chance < SIGNIFICANCE)

    @property
    def skilled(self) -> Flags:
        """Where a row has the skill: beyond doubt or, in a small queue, with a fair part of its calls."""
        return self.surely_answers | (self.calls > MIN_SKILLED_RATE * self.expected)

    @property
    def surely_lacks(self) -> Flags:
        return ~self.answers & (pdtr(self.calls, MIN_SKILLED_RATE * self.expected) < SIGNIFICANCE)

    def beyond(self, other: "_AnswerCounts") -> Floats:
        """[i, j]: the share of row i's calls that are from queues which the other's row j lacks."""
        lacks = other.surely_lacks * np.where(other.calls > NEVER_RATE * other.expected, TRICKLE_WEIGHT, 1)
        return (self.calls * self.surely_answers) @ lacks.T / self.calls.sum(axis=1, keepdims=True)


def infer_pools(
    answers: pd.DataFrame,
    queues: Collection[str],
    *,
    pools: Mapping[str, Collection[str]] | None = None,
    members: Mapping[str, str] | None = None,
) -> InferredPools:
    """Group one team's agents into pools by the queues that they answer.

    Two agents are in different pools only if one demonstrably lacks queues that matter to the other, and
    a pool needs a twentieth of the team's calls.

    Args:
        answers: Rows of `agent`, `queue`, the `calls` answered, and those `expected` had the agent taken
            the team's mix of calls in the hours worked.
        queues: The team's queues.
        pools: Queues by pool, if known. Only the agents' pools and the unlisted queues are then inferred.
        members: The pool of each agent for whom it is known.

    Returns:
        The pools' skills, and each agent's pool.
    """
    queues, agents = sorted(queues), sorted(set(answers.loc[answers["calls"] > 0, "agent"]))
    calls, expected = (
        answers.pivot_table(column, "agent", "queue", aggfunc="sum")
        .reindex(index=agents, columns=queues)
        .fillna(0)
        for column in ("calls", "expected")
    )
    counts = _AnswerCounts(calls.to_numpy(dtype=float), expected.to_numpy(dtype=float))
    if pools:
        names = list(pools)
        has_skill = np.array([[queue in own for queue in queues] for own in pools.values()])
        listed = [(members or {}).get(agent) for agent in agents]
        groups = [[row for row, pool in enumerate(listed) if pool == name] for name in names]
    else:
        groups, has_skill = _pools_found(counts)
        names = _names(has_skill, queues, counts.calls.sum(axis=0))
    pool_of = _likeliest(counts, has_skill) if agents else np.zeros(0, dtype=int)
    source = np.full(len(agents), "assumed", dtype=object)
    if pools:
        source[counts.calls.sum(axis=1) >= MIN_CALLS] = "inferred"
    for number, group in enumerate(groups):
        pool_of[group], source[group] = number, "configured" if pools else "inferred"
    # A queue that no pool is known to have goes to those who answered it, or else to all.
    by_pool = counts.of([np.flatnonzero(pool_of == number).tolist() for number in range(len(names))])
    has_skill |= by_pool.answers & ~has_skill.any(axis=0)
    has_skill |= ~has_skill.any(axis=0)
    queue_names = np.array(queues, dtype=object)
    skills = {name: tuple(queue_names[row]) for name, row in zip(names, has_skill, strict=True)}
    rows = pd.DataFrame({"agent": agents, "pool": [names[number] for number in pool_of]}, dtype=object)
    return InferredPools(skills, rows.assign(calls=counts.calls.sum(axis=1), source=source))


def pools_of_team(team: str, pools: Mapping[str, Collection[str]], team_of: Mapping[str, str]) -> list[str]:
    """Which configured `pools` (queues by name) belong to `team`. `team_of` gives each queue's team."""
    homes = {name: sorted({team_of[queue] for queue in pools[name] if queue in team_of}) for name in pools}
    for name, teams in homes.items():
        if len(teams) > 1:
            raise InputError(
                f"The pool {name!r} under [skills] answers queues of the teams {teams[0]!r} and "
                f"{teams[1]!r}. Put those queues in one team under [teams]."
            )
    return [name for name in pools if homes[name] == [team]]


def pool_totals(
    found: InferredPools, answers: pd.DataFrame, sizes: Mapping[str, float | None]
) -> pd.DataFrame:
    """Rows of `pool`, `agents`, `calls`, `share_on_duty` and `source`.

    Args:
        found: From `infer_pools`.
        answers: Rows of `agent`, their `pool` and the `hours` that they worked.
        sizes: The configured pools' usual agents on duty. If every pool has one, they replace the hours.
    """
    names = pd.Index(found.skills, name="pool")
    totals = found.agents.groupby("pool").agg(agents=("agent", "size"), calls=("calls", "sum"))
    on_duty = answers.drop_duplicates("agent").groupby("pool")["hours"].sum().reindex(names, fill_value=0)
    if sizes and all(sizes.values()):
        on_duty = pd.Series(sizes)
    totals = totals.reindex(names, fill_value=0).assign(share_on_duty=on_duty / (on_duty.sum() or np.nan))
    return totals.assign(source="configured" if sizes else "inferred").reset_index()


def _pools_found(counts: _AnswerCounts) -> tuple[list[list[int]], Flags]:
    """The agents who shape each pool, and its queues."""
    totals = counts.calls.sum(axis=1)
    agents = [[agent] for agent in np.flatnonzero(totals >= MIN_CALLS).tolist()]
    # One agent's few calls from a queue may be none by chance, so the groups are compared again as wholes.
    groups = _joined(counts, _joined(counts, agents))
    least_calls = max(MIN_POOL_SHARE * totals.sum(), 2 * MIN_CALLS)
    by_skills: dict[tuple[bool, ...], list[int]] = {}
    for group in groups:
        if totals[group].sum() >= least_calls:
            by_skills.setdefault(tuple(counts.of([group]).skilled[0]), []).extend(group)
    if len(by_skills) < 2:
        return list(by_skills.values()), np.ones((1, counts.calls.shape[1]), dtype=bool)
    largest_first = sorted(by_skills.items(), key=lambda pool: -totals[pool[1]].sum())
    return [group for _, group in largest_first], np.array([skills for skills, _ in largest_first])


def _joined(counts: _AnswerCounts, parts: list[list[int]]) -> list[list[int]]:
    """From the busiest down, each part joins the likeliest group that it cannot be told from."""
    groups: list[list[int]] = []
    for part in sorted(parts, key=lambda part: -counts.calls[part].sum()):
        one, known = counts.of([part]), counts.of(groups)
        apart = np.maximum(one.beyond(known)[0], known.beyond(one)[:, 0]) if groups else np.zeros(0)
        if (alike := np.flatnonzero(apart < MIN_POOL_DIFFERENCE)).size:
            groups[alike[_likeliest(one, known.answers[alike])[0]]].extend(part)
        else:
            groups.append(list(part))
    return groups


def _likeliest(counts: _AnswerCounts, has_skill: Flags) -> NDArray[np.intp]:
    """For each agent, the pool whose skills explain their calls best, if other queues come only as strays."""
    rates = np.where(has_skill, 1, STRAY_RATE / 5)
    log_totals = np.log(np.maximum(counts.expected @ rates.T, 1e-12))
    log_likelihood = counts.calls @ np.log(rates).T - counts.calls.sum(axis=1, keepdims=True) * log_totals
    return log_likelihood.argmax(axis=1)


def _names(has_skill: Flags, queues: list[str], calls: Floats) -> list[str]:
    names: list[str] = []
    for row in has_skill:
        own = [queues[index] for index in np.argsort(-calls, kind="stable") if row[index]]
        name = " + ".join(sorted(own)) if len(own) <= 3 else f"{own[0]} + {own[1]} + {len(own) - 2} more"
        if len(queues) > 3 and len(queues) - 2 <= len(own) < len(queues):
            name = "all but " + " and ".join(sorted(set(queues) - set(own)))
        if 1 < len(own) == len(queues):
            name = "all queues"
        names.append(name if name not in names else f"{name} ({len(names) + 1})")
    return names
