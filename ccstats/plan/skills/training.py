"""What today's pools need to meet the targets, and which cross-training would save most."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from ccstats.errors import InputError
from ccstats.queueing import Targets
from ccstats.queueing.checks import checked
from ccstats.queueing.staffing import Integers
from ccstats.simulate import CallType
from ccstats.simulate.call_type import routes_of

from .local_search import apportion, congestion, trim
from .problem import Mix, Problem, Skills, checked_targets, sorted_pools, wages_of
from .search import TRIAL_CALLS, Search

MAX_POOLS = 16
# How many training steps get a design from the surrogate, and how many of those are simulated.
_TRAININGS_STAFFED, _TRAININGS_CONFIRMED = 6, 3
# Factors on the smallest total that passes. Trimming a slightly larger total can give a cheaper design, with
# one more specialist and fewer others. Without these, training would get the credit for that saving.
_SIZES_TRIED = np.array([1, 1.02, 1.05, 1.1])


@dataclass(frozen=True)
class Training:
    """One step of cross-training.

    Attributes:
        pool: The skills that the agents to be trained have now.
        skill: The call type to teach them.
        agents: How many of those on duty to train.
        saving: In wages of an agent with one skill, net of the premium. It may be negative for a step that
            only raises service.
        sl1_gain: For a step that saves no agent, the rise in the service level over all calls; otherwise
            None.
        mix: The design after the step.
    """

    pool: Skills
    skill: str
    agents: int
    saving: float
    sl1_gain: float | None
    mix: Mix


@dataclass(frozen=True)
class CurrentPools:
    """What today's pools need, and the training that would help.

    Attributes:
        current: Today's pools in today's proportions, scaled to meet the targets, less any agents who add
            nothing.
        training: Alternative single steps that save money, best first; or else the one that best raises
            service, if any does.
    """

    current: Mix
    training: tuple[Training, ...]


def cross_training(
    types: Sequence[CallType],
    pools: Mapping[str, float],
    targets: Targets | Mapping[str, Targets],
    *,
    premium: float,
    seed: int,
    tau_s: float = 20,
    short_s: float = 5,
    calls: float = TRIAL_CALLS,
) -> CurrentPools:
    """Staff today's pools for the targets, then try teaching each pool one more skill.

    Every design returned is confirmed by simulation, as in `cheapest_mix`.

    Args:
        types: The call types, each with one rate and one handle time. A pool has the skills of the types
            whose routes name it.
        pools: Each pool's size today, by name. Only the proportions count.
        targets: The same for all types, or by name.
        premium: An agent with m skills costs 1 + (m − 1)·premium.
        seed: Fixes the random numbers.
        tau_s: The service level counts calls answered within this many seconds.
        short_s: A hang-up within this many seconds is a short one.
        calls: The calls simulated for each design tried.

    Returns:
        The staffing of today's pools, and up to three steps of training.
    """
    problem, weights = current_problem(types, pools, targets, premium=premium, tau_s=tau_s, short_s=short_s)
    search = Search(problem, seed=seed, calls=calls)
    scaled = apportion(weights, int(5 * problem.erlangs.sum()) + 50)
    current = search.try_and_confirm(
        lambda caution: _leanest(search, _passing_sizes(search, scaled, caution), caution), trials=4
    )
    if current is None:
        raise InputError(
            "In their present proportions the pools cannot meet the targets at any sensible size. "
            "Give more agents the skill that fewest have."
        )
    staffed = problem.design_of(current)
    on_hand = np.vstack([staffed, _passing_sizes(search, scaled, 0)[:1]]).max(axis=0)
    training = _steps_that_save(search, on_hand, current.cost) or _step_for_service(search, staffed)
    return CurrentPools(current, tuple(training))


def _passing_sizes(search: Search, scaled: Integers, caution: float) -> Integers:
    """Return today's pools at the smallest total that is expected to pass, and at a few larger ones."""
    least = search.cheapest_passing(scaled, caution)
    if least is None:
        return scaled[:0]
    return scaled[np.minimum(np.round(least.sum() * _SIZES_TRIED).astype(int), len(scaled) - 1)]


def _leanest(search: Search, limits: Integers, caution: float) -> Integers | None:
    """Return the cheapest passing design found by removing agents from any row of `limits`."""
    lean = trim(limits, search.problem.erlangs, lambda _, designs: search.surrogate.slack(designs, caution))
    return search.cheapest_passing(lean, caution) if len(lean) else None


def _steps_that_save(search: Search, on_hand: Integers, cost_today: float) -> list[Training]:
    """Return the confirmed training steps that cost less than today's pools, best first."""
    problem = search.problem
    steps = {step: _retrained(problem, on_hand, *step) for step in _steps(problem, on_hand)}
    after = {step: search.surrogate.slack(designs[:4]) for step, designs in steps.items()}
    by_congestion = sorted(steps, key=lambda step: congestion(after[step], problem.erlangs).min())
    leanest = {step: _leanest(search, steps[step], 0) for step in by_congestion[:_TRAININGS_STAFFED]}
    costs = {step: design @ problem.wages for step, design in leanest.items() if design is not None}
    promising = sorted((step for step in costs if costs[step] < cost_today - 1e-6), key=costs.__getitem__)
    found = []
    for pool, skill in promising[:_TRAININGS_CONFIRMED]:
        mix = search.try_and_confirm(partial(_leanest, search, steps[pool, skill]), trials=2)
        if mix and mix.cost < cost_today and (trained := (problem.design_of(mix) - on_hand).max()) > 0:
            found.append(Training(pool, skill, int(trained), round(cost_today - mix.cost, 9), None, mix))
    return sorted(found, key=lambda step: (-step.saving, step.agents))


def _step_for_service(search: Search, staffed: Integers) -> list[Training]:
    """Return the training of one agent that best raises service, if a paired simulation confirms a gain."""
    problem = search.problem
    if not (steps := _steps(problem, staffed)):
        return []
    designs = np.array([_retrained(problem, staffed, *step)[0] for step in steps])
    slack = search.surrogate.slack(designs)
    best = int((congestion(slack, problem.erlangs) + 1e9 * (slack.min(axis=1) < 0)).argmin())
    mix, gain = search.confirm_against(designs[best], staffed)
    if mix is None or not gain.lower > 0:
        return []
    saving = round(float((staffed - designs[best]) @ problem.wages), 9)
    return [Training(*steps[best], 1, saving, gain.value, mix)]


def current_problem(
    types: Sequence[CallType],
    pools: Mapping[str, float],
    targets: Targets | Mapping[str, Targets],
    *,
    premium: float,
    tau_s: float,
    short_s: float,
) -> tuple[Problem, np.ndarray]:
    """Return the problem over today's pools and those with one more skill, and each pool's size today."""
    by_type = checked_targets(types, targets)
    skills = skills_of_pools(types, pools)
    present = sorted_pools(skills.values())
    if len(present) > MAX_POOLS:
        raise InputError(
            f"There are {len(present)} sets of skills, and the most is {MAX_POOLS}. Merge some pools."
        )
    trained = [_with_skill(types, pool, kind.name) for pool in present for kind in types]
    options = sorted_pools([*present, *trained])
    weights = np.zeros(len(options))
    for name, pool in skills.items():
        weights[options.index(pool)] += pools[name]
    routes = {
        kind.name: list(dict.fromkeys(skills[name] for name in _route(kind, pools) if name in skills))
        for kind in types
    }
    problem = Problem(types, by_type, options, wages_of(options, premium), tau_s, short_s, routes)
    if (unserved := np.flatnonzero(weights @ problem.has_skill == 0)).size:
        raise InputError(
            f"No agent can answer {types[unserved[0]].name}. Put a pool with agents on its route."
        )
    return problem, weights


def skills_of_pools(types: Sequence[CallType], pools: Mapping[str, float]) -> dict[str, Skills]:
    """Return the skills of each pool that has agents and is on some route."""
    checked("The agents of a pool", list(pools.values()), minimum=0)
    skills = {name: tuple(kind.name for kind in types if name in _route(kind, pools)) for name in pools}
    return {name: able for name, able in skills.items() if able and pools[name] > 0}


def _route(kind: CallType, pools: Mapping[str, float]) -> list[str]:
    """Return the names of all pools on a call type's routes."""
    return [name for _, stages in routes_of(kind, list(pools)) for stage in stages for name in stage]


def _with_skill(types: Sequence[CallType], pool: Skills, skill: str) -> Skills:
    return tuple(kind.name for kind in types if kind.name in pool or kind.name == skill)


def _steps(problem: Problem, on_hand: Integers) -> list[tuple[Skills, str]]:
    """List each staffed pool with each skill that it lacks."""
    staffed = [problem.pools[index] for index in np.flatnonzero(on_hand).tolist()]
    return [(pool, kind.name) for pool in staffed for kind in problem.types if kind.name not in pool]


def _retrained(problem: Problem, on_hand: Integers, pool: Skills, skill: str) -> Integers:
    """Return designs in which from one to all of the pool's agents have learnt the skill."""
    move = problem.design({pool: -1, _with_skill(problem.types, pool, skill): 1})
    counts = np.unique(np.round(np.geomspace(1, on_hand[problem.pools.index(pool)], 8)).astype(np.int64))
    return on_hand + counts[:, None] * move
