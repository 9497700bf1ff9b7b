from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ccstats.errors import InputError
from ccstats.plan.skills import (
    centre_of,
    cheapest_loss_mix,
    cheapest_mix,
    compare_pooling,
    cross_training,
    search,
    simulate_steady_state,
    staff_pools,
)
from ccstats.plan.skills.local_search import tabu_search
from ccstats.plan.skills.pooling import SinglePooling
from ccstats.plan.skills.problem import Problem, sorted_pools, wages_of
from ccstats.plan.skills.surrogate import Surrogate
from ccstats.plan.skills.team import PooledTeam
from ccstats.queueing import Exponential, Hyperexponential, Targets, required_agents
from ccstats.queueing.multiskill import Flow
from ccstats.simulate import CallType, Centre, Pool, simulate

EIGHTY = Targets(sl1=0.8)
QUICK = {"seed": 1, "calls": 40_000}
THREE = [
    CallType(name="x", calls_per_hour=200, aht_s=180, patience=Exponential(200), route=["x", "all"]),
    CallType(
        name="y", calls_per_hour=70, aht_s=260, patience=Hyperexponential(0.2, 10, 400), route=["y", "all"]
    ),
    CallType(name="z", calls_per_hour=40, aht_s=180, peakedness=1.5, route=["z", "all"]),
]
POOLS = {"x": 10, "y": 6, "z": 4, "all": 1}


def rerun(mix, types, calls=600_000):
    """The design as a user would rebuild it from the result, on a seed of our own."""
    centre = Centre(
        types=[replace(kind, route=["+".join(pool) for pool in mix.routes[kind.name]]) for kind in types],
        pools=[Pool(name="+".join(pool.skills), agents=pool.agents) for pool in mix.pools],
    )
    results = simulate_steady_state(centre, seed=987, calls=calls)
    return lambda measure, name: results.measure(measure, of=name)


def test_the_recommended_mix_beats_both_extremes_and_meets_each_types_targets():
    targets = {"x": Targets(sl1=0.8, sl7=0.04), "y": Targets(sl1=0.7), "z": Targets(asa_s=15)}
    mixes = cheapest_mix(THREE, targets, premium=0.15, trials=8, max_pools=5, **QUICK)
    best = mixes.recommended
    assert best.cost < 0.97 * min(mixes.dedicated.cost, mixes.flexible.cost)
    assert best.cost == pytest.approx(sum(p.agents * (0.85 + 0.15 * len(p.skills)) for p in best.pools))
    assert len(best.pools) <= 5
    again = rerun(best, THREE)
    assert again("sl1", "x").upper > 0.8 and again("sl7", "x").lower < 0.04
    assert again("sl1", "y").upper > 0.7 and again("asa_s", "z").lower < 15


def test_the_extreme_mixes_agree_with_the_single_queue_formulas():
    rates, patience = {"a": 150, "b": 60}, Exponential(180)
    types = [
        CallType(name=name, calls_per_hour=rate, aht_s=180, patience=patience) for name, rate in rates.items()
    ]
    mixes = cheapest_mix(types, EIGHTY, premium=0, trials=4, **QUICK)
    assert [pool.agents for pool in mixes.dedicated.pools] == list(
        required_agents([150, 60], 180, EIGHTY, patience=patience)
    )
    assert (
        mixes.flexible.agents
        == mixes.recommended.agents
        == required_agents(210, 180, EIGHTY, patience=patience)
    )


@settings(max_examples=20)
@given(
    st.lists(st.floats(0.05, 800), min_size=1, max_size=3), st.sampled_from([0, 0.1, 5]), st.floats(0, 1.5)
)
def test_the_tabu_search_ends_on_the_edge_of_what_the_surrogate_allows(erlangs, premium, start):
    types = [CallType(name=str(n), calls_per_hour=20 * load, aht_s=180) for n, load in enumerate(erlangs)]
    pools = sorted_pools([*((kind.name,) for kind in types), tuple(kind.name for kind in types)])
    wages = wages_of(pools, premium)
    surrogate = Surrogate(
        Problem(types=types, targets=[EIGHTY] * len(types), pools=pools, wages=wages, tau_s=20, short_s=5)
    )
    origin = surrogate.problem.design({pools[-1]: round(start * sum(erlangs))})
    found = tabu_search(surrogate, origin, range(len(pools)), len(pools), 0)
    assert surrogate.slack(found[None]).min() >= 0
    assert (surrogate.slack(found - np.eye(len(pools), dtype=int)[found > 0]).min(axis=1) < 0).all()


def test_every_design_returned_was_confirmed_on_a_seed_used_for_nothing_else(monkeypatch):
    runs = []

    def recording(centre, *, seed, **options):
        results = simulate_steady_state(centre, seed=seed, **options)
        runs.append(
            (seed, int(results.samples("offered").sum()), sorted(pool.agents for pool in centre.pools))
        )
        return results

    monkeypatch.setattr(search, "simulate_steady_state", recording)
    for mix in vars(cheapest_mix(THREE, EIGHTY, premium=0.1, trials=4, **QUICK)).values():
        [(seed, _, sizes)] = (run for run in runs if run[1] == mix.simulated_calls)
        assert sizes == sorted(pool.agents for pool in mix.pools)
        assert [run[0] for run in runs].count(seed) == 1
        assert all(service["sl1"].lower >= 0.8 for service in mix.service.values())


def test_a_loss_design_that_the_approximation_flatters_is_repaired():
    types = [CallType(name=name, calls_per_hour=20, aht_s=180) for name in "abcd"]
    mixes = cheapest_loss_mix(types, 0.05, premium=0.05, seed=1, calls=100_000, trials=6)
    pools = {"".join(skills): agents for skills, agents in mixes.approximate.pools.items()}
    flows = [
        Flow(
            name=name,
            calls_per_hour=20,
            aht_s=180,
            route=[pool for pool in pools if name in pool],
            can_wait=False,
        )
        for name in "abcd"
    ]
    assert (
        simulate_steady_state(centre_of(flows, pools), seed=5, calls=400_000).measure("p_blocked").lower
        > 0.05
    )
    assert mixes.approximate.cost < mixes.recommended.cost < mixes.flexible.cost == 9.2
    again = rerun(mixes.recommended, [replace(kind, queue_limit=0) for kind in types])
    assert all(again("p_blocked", name).lower < 0.05 for name in "abcd")


def test_a_lax_target_still_gets_a_stable_design_within_its_occupancy():
    types = [CallType(name=name, calls_per_hour=100, aht_s=180) for name in "ab"]
    assert cheapest_mix(types, Targets(asa_s=1e6), premium=0.1, trials=2, **QUICK).recommended.agents == 11
    assert (
        cheapest_mix(types, Targets(sl1=0.5, occupancy=0.5), premium=0.1, trials=2, **QUICK).flexible.agents
        == 20
    )


def test_training_that_is_said_to_pay_does():
    today = cross_training(THREE, POOLS, EIGHTY, premium=0.05, **QUICK)
    assert {pool.skills for pool in today.current.pools} <= {("x",), ("y",), ("z",), ("x", "y", "z")}
    best = today.training[0]
    assert best.saving == pytest.approx(today.current.cost - best.mix.cost) and best.saving > 0.5
    assert any(set(pool.skills) == {*best.pool, best.skill} for pool in best.mix.pools)
    again = rerun(best.mix, THREE)
    assert all(again("sl1", name).upper > 0.8 for name in "xyz")


def test_when_training_is_too_dear_to_pay_the_best_step_for_service_is_named():
    [step] = cross_training(THREE, POOLS, EIGHTY, premium=3, **QUICK).training
    assert (step.agents, step.saving) == (1, -3)
    assert 0 < step.sl1_gain < 0.05


def test_todays_order_of_pools_is_kept():
    flexible_first = [replace(kind, route=kind.route[::-1]) for kind in THREE]
    current = cross_training(flexible_first, POOLS | {"all": 8}, EIGHTY, premium=0, **QUICK).current
    assert current.routes["x"] == (("x", "y", "z"), ("x",))


def test_a_week_by_pool_meets_each_types_target_and_the_floor():
    shape = np.tile([0, 0.1, 0.6, 1, 0.9, 0.5, 0.2], 5)
    types = [replace(kind, calls_per_hour=kind.calls_per_hour * shape) for kind in THREE]
    floor = np.where(shape == 0.1, 9, 0)
    plan = staff_pools(types, POOLS, EIGHTY, interval_s=3600, least_agents=floor, **QUICK)
    totals = sum(plan.agents.values())
    assert (totals >= floor).all() and not totals[shape == 0].any()
    centre = Centre(
        types=[replace(kind, route=[kind.name, "xyz"]) for kind in types],
        pools=[Pool(name="".join(skills), agents=agents) for skills, agents in plan.agents.items()],
        interval_s=3600,
    )
    results = simulate(centre, seed=77, replications=40)
    assert all(0.79 < results.measure("sl1", of=name).value < 0.92 for name in "xyz")


@pytest.mark.parametrize(("two_skill_wage", "winner"), [(1.2, "chaining"), (2, "single_pooling")])
def test_the_wage_for_a_second_skill_decides_between_pooling_and_chaining(two_skill_wage, winner):
    rates = {"easy": 100, "a": 100, "b": 60, "c": 40}
    types = [CallType(name=name, calls_per_hour=rate, aht_s=180) for name, rate in rates.items()]
    wages = {"one_skill_wage": 1.2, "two_skill_wage": two_skill_wage}
    found = compare_pooling(types, EIGHTY, easy="easy", trials=4, **wages, **QUICK)
    assert min(vars(found), key=lambda design: vars(found)[design].cost) == winner
    assert all("easy" in pool.skills and len(pool.skills) <= 2 for pool in found.single_pooling.pools)
    assert all(len(pool.skills) == 2 for pool in found.chaining.pools)


def test_jouinis_airline_meets_its_mean_waits_at_the_published_cost():
    """The waits are from an independent simulation of the same routing."""
    rates = {"English": 276, "Japanese": 462, "Korean": 606, "Bahasa": 90}
    problem = SinglePooling(
        types=[CallType(name=name, calls_per_hour=rate, aht_s=408) for name, rate in rates.items()],
        targets=[Targets(asa_s=12)] * 4,
        pools=[("English",), *((name, "English") for name in list(rates)[1:])],
        wages=np.array([1, 1.2, 1.2, 1.2]),
        tau_s=20,
        short_s=5,
    )
    design = np.array([12, 64, 80, 21])
    results = simulate_steady_state(problem.centre(design), seed=1, calls=3_000_000)
    assert design @ problem.wages == pytest.approx(210)
    for name, minutes in zip(rates, (0.16, 0.171, 0.19, 0.178), strict=True):
        wait = results.measure("asa_s", of=name, confidence=0.99)
        assert wait.lower < 12
        assert abs(wait.value - 60 * minutes) < wait.upper - wait.value + 0.5  # theirs has noise too


def team_of(routes, rates):
    queues = [
        CallType(name=f"q{number}", calls_per_hour=[rate, 2 * rate, rate], aht_s=100 + number, route=route)
        for number, (route, rate) in enumerate(zip(routes, rates, strict=True))
    ]
    pools = {pool: 1 for route in routes for pool in route}
    return PooledTeam(
        queues=queues,
        pools=pools,
        targets=EIGHTY,
        least_agents=0,
        interval_s=3600,
        premium=0.1,
        tau_s=20,
        short_s=5,
    )


def test_many_queues_that_share_their_pools_are_planned_as_few_types_with_all_their_work():
    team = team_of([["a", "all"], ["b", "all"]] * 100 + [["a", "b", "all"]], [1] * 201)
    assert team.obstacle is None and len(team.types) == 2
    work = [
        sum(np.multiply(kind.calls_per_hour, kind.aht_s) for kind in kinds)
        for kinds in (team.types, team.queues)
    ]
    assert work[0] == pytest.approx(work[1])
    assert team.busiest == slice(1, 2)


@pytest.mark.parametrize(
    ("rates", "reason"),
    [([10] * 8, "8 different skills"), ([1000, 1], "too few calls"), ([0, 0], "0 erlangs")],
)
def test_a_team_that_cannot_be_planned_well_says_why(rates, reason):
    assert reason in team_of([[f"p{number}", "all"] for number in range(len(rates))], rates).obstacle


@pytest.mark.parametrize(
    ("change", "targets", "message"),
    [
        ({"calls_per_hour": 0}, EIGHTY, "too few of the calls"),
        ({"calls_per_hour": 3e5}, EIGHTY, "Merge it"),
        ({"aht_s": 1e6}, EIGHTY, "erlangs"),
        ({"timeout_s": 60}, EIGHTY, "escape the targets"),
        ({"name": "x"}, EIGHTY, "name of its own"),
        ({}, Targets(sl7=0.05), "needs a patience"),
        ({}, {"x": EIGHTY}, "targets for each"),
    ],
)
def test_problems_that_no_simulation_could_settle_are_refused(change, targets, message):
    with pytest.raises(InputError, match=message):
        cheapest_mix([*THREE[:2], replace(THREE[2], **change)], targets, premium=0.1, **QUICK)
