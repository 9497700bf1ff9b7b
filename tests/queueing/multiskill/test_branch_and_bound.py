from itertools import product

import numpy as np
import pytest

from benchmarks.thesis import HOUR, SAVINGS, TABLE_6_5, case_id, cases, disagreements, mean_savings, solve
from ccstats.errors import InputError
from ccstats.queueing.multiskill import Flow, loss_network, loss_staffing
from ccstats.queueing.multiskill.branch_and_bound import cost_bound
from ccstats.queueing.multiskill.streams import through_pool


def test_the_bound_matches_examples_6_3_and_6_4():
    erlangs, variances = np.array([[3.0, 5.0]]), np.array([[3 * 1.5, 5 * 2]])
    [agents] = cost_bound(erlangs, variances, np.ones(2), 0.2 * 8)
    assert not disagreements(*cases("staffing_bound"), servers=round(agents, 9))
    assert cost_bound(erlangs, variances, np.array([1.2, 1.1]), 0.2 * 8) == pytest.approx(11.375)


@pytest.mark.parametrize("case", cases("staffing_baselines"), ids=case_id)
def test_the_extreme_designs_match_table_6_5(case):
    design = solve(case)
    assert not disagreements(
        case, dedicated_cost=design.dedicated_cost, fully_flexible_cost=design.flexible_cost
    )


@pytest.mark.parametrize("case", TABLE_6_5, ids=case_id)
def test_the_optimum_matches_an_independent_search_and_is_never_dearer_than_printed(case):
    design = solve(case)
    assert design.complete
    assert design.cost == pytest.approx(case["recomputed"]["cost"])
    assert design.cost <= case["expected"]["cost"]


def test_three_skills_save_14_and_11_percent():
    assert not disagreements(SAVINGS, **mean_savings(split=False))


def test_pruning_loses_nothing_against_trying_every_design():
    erlangs, skills = np.array([3.0, 2, 1]), np.array([[1, 0, 0], [0, 1, 0], [0, 0, 1], [0, 0, 0], [1, 1, 1]])
    sizes = np.array(list(product(range(7), range(6), range(5), range(7), range(10))), dtype=float)
    costs = []
    for skills[3] in ([1, 1, 0], [1, 0, 1], [0, 1, 1]):
        load = variance = np.tile(erlangs, (len(sizes), 1))
        for agents, able in zip(sizes.T, skills, strict=True):
            load, variance = through_pool(agents, load, variance, able)
        costs.append((sizes @ [1, 1, 1, 1.15, 1.3])[(load <= 0.1 * erlangs).all(axis=1)].min())
    design = loss_staffing(dict(zip("xyz", erlangs, strict=True)), 0.1, premium=0.15, split=False)
    assert design.cost == pytest.approx(min(costs))


def test_a_split_design_has_the_losses_of_its_network():
    rates = {"a": 3, "b": 2, "c": 1, "d": 1}
    design = loss_staffing(rates, 0.05, premium=0.05, split=True)
    assert any(share < 1 for shares in design.shares.values() for share in shares.values())
    flows = []
    for name, rate in rates.items():
        levels = [
            [pool for pool in design.pools if name in pool and len(pool) == size] for size in range(1, 5)
        ]
        split = [
            (np.prod([design.shares[pool][name] for pool in route]), ["".join(pool) for pool in route])
            for route in product(*filter(None, levels))
        ]
        flows.append(Flow(name=name, calls_per_hour=rate, aht_s=HOUR, split=split))
    pools = {"".join(pool): agents for pool, agents in design.pools.items()}
    assert design.lost == pytest.approx(loss_network(flows, pools).lost)


def test_a_search_that_runs_out_of_nodes_says_so_and_is_still_feasible():
    design = loss_staffing(dict.fromkeys("abcde", 80), 0.02, premium=0.1, most_nodes=50_000)
    assert not design.complete
    assert max(design.lost.values()) <= 0.02


def test_one_type_is_erlang_b():
    assert loss_staffing({"a": 10}, 0.01, premium=0.1).pools == {("a",): 18}


def test_too_many_types_are_refused():
    with pytest.raises(InputError, match="1 to 6 call types"):
        loss_staffing(dict.fromkeys("abcdefg", 1), 0.05, premium=0.1)
