import math

import pytest

from ccstats.errors import InputError
from ccstats.plan import operations as simulated
from ccstats.queueing import Exponential, NoAbandonment, performance
from ccstats.queueing import operations as exact
from tests.simulate.support import assert_agrees, stationary

TIMES = exact.BreakTimes(before_s=50, break_s=120, after_s=70, job_s=90)


def test_long_days_at_a_fixed_threshold_reach_the_steady_state():
    days = simulated.simulate_blend(60, 300, 10, threshold=8.4, hours=300, updates_per_hour=1, seed=1)
    model = exact.blend(60, 300, 10, 8.4)
    assert_agrees(days.sl1, model.sl1)
    assert_agrees(days.emails_per_hour, model.emails_per_hour)


def test_the_adaptive_rule_meets_the_target_with_most_of_the_best_throughput():
    days = simulated.simulate_blend(60, 300, 10, target_sl1=0.8, seed=1)
    best = exact.best_blend(60, 300, 10).mixed.emails_per_hour
    assert days.sl1.value == pytest.approx(0.8, abs=0.02)
    assert 0.75 * best < days.emails_per_hour.value < best


def test_the_adaptive_rule_copes_with_a_rush_that_a_fixed_threshold_does_not():
    day = ([300, 600, 600, 600, 600, 300, 300, 300], 300, 60)
    planned = exact.best_blend(300, 300, 60).fixed.threshold
    fixed = simulated.simulate_blend(*day, threshold=planned, seed=1)
    adaptive = simulated.simulate_blend(*day, target_sl1=0.8, seed=1)
    assert fixed.sl1.upper < 0.78 < adaptive.sl1.lower


def test_one_simulated_agent_works_as_the_formula_says():
    found = simulated.team_break_work(7, TIMES, 1, between_calls=0.4, in_break=0.3, seed=1)
    model = exact.break_work(7, TIMES, between_calls=0.4, in_break=0.3)
    assert abs(found.mean_wait_s - model.mean_wait_s) < 2 * found.mean_wait_margin_s < 0.1 * model.mean_wait_s
    assert found.jobs_per_hour == pytest.approx(model.jobs_per_hour, rel=0.01)


def test_the_simulated_search_finds_the_exact_optimum():
    found = simulated.best_team_break_work(5, TIMES, 1, max_wait_s=160, seed=1, calls=100_000)
    best = exact.best_break_work(5, TIMES, max_wait_s=160)
    assert found.jobs_per_hour == pytest.approx(best.jobs_per_hour, rel=0.03)


def test_several_agents_who_always_take_jobs_are_never_idle():
    found = simulated.team_break_work(30, TIMES, 4, between_calls=1, in_break=1, seed=1)
    assert found.jobs_per_hour == pytest.approx((4 * 3600 - 30 * (50 + 70)) / 90, rel=0.005)
    assert math.isinf(
        simulated.team_break_work(50, TIMES, 4, between_calls=1, in_break=1, seed=1).mean_wait_s
    )


def ratios(target):
    return simulated.hold_ratio(
        130, 300, 10, ratio=target, share_a=0.4, patience=Exponential(240), hours=150, seed=1, calls=200_000
    )


def test_each_rule_holds_a_reachable_ratio_between_the_exact_bounds():
    control = ratios(0.7)
    assert control.reachable
    assert [rule.ratio for rule in control.rules] == pytest.approx([0.7] * 3, abs=0.01)
    first = exact.priority_service(130, 300, 10, priority_share=0.4, patience=Exponential(240))
    last = exact.priority_service(130, 300, 10, priority_share=0.6, patience=Exponential(240))
    truths = first.high.sl7 / first.low.sl7, 1, last.low.sl7 / last.high.sl7
    for bound, truth in zip(control.bounds, truths, strict=True):
        assert abs(bound.ratio - truth) < 2 * bound.ratio_margin < 0.1 * truth


def test_only_the_first_rule_goes_beyond_equal_treatment():
    assert [rule.ratio for rule in ratios(1.5).rules] == pytest.approx([1.5, 1, 1], abs=0.04)
    assert not ratios(0.1).reachable
    with pytest.raises(InputError, match="hang up"):
        simulated.hold_ratio(100, 300, 10, ratio=1, share_a=0.4, patience=NoAbandonment(), seed=1)


def test_call_backs_agree_with_a_markov_chain():
    calls, service, hang_up, agents, accept = 30 / 3600, 1 / 300, 1 / 200, 3, 0.4

    def moves(busy, holding, owed):
        if busy < agents:
            yield calls, (busy + 1, 0, 0)
        else:
            taken = accept * (holding >= 1)
            yield calls * taken * (owed < 60), (busy, holding, owed + 1)
            yield calls * (1 - taken) * (holding < 20), (busy, holding + 1, owed)
        yield holding * hang_up, (busy, holding - 1, owed)
        following = (
            (busy, holding - 1, owed) if holding else (busy, 0, owed - 1) if owed else (busy - 1, 0, 0)
        )
        yield busy * service, following

    mean = stationary((0, 0, 0), moves)
    called_back = accept * mean(lambda _, holding, __: holding >= 1)
    effect = simulated.call_back_effect(
        30, 300, agents, accept=accept, after_s=[0], at_queue=2, patience=Exponential(200), hours=1500, seed=1
    )
    [offer] = effect.offers
    assert offer.called_back == pytest.approx(called_back, rel=0.02)
    assert offer.sl7 == pytest.approx(mean(lambda _, holding, __: holding) * hang_up / calls, rel=0.02)
    assert offer.call_back_delay_s == pytest.approx(
        mean(lambda *state: state[2]) / calls / called_back, rel=0.04
    )
    assert effect.without.sl7 == pytest.approx(
        performance(30, 300, 3, patience=Exponential(200)).sl7, rel=0.02
    )


def test_call_backs_add_no_capacity():
    [offer] = simulated.call_back_effect(
        180, 300, 10, accept=0.8, after_s=[0], patience=Exponential(200), seed=1
    ).offers
    lost = 8 * 180 * offer.sl7
    assert offer.owed_at_close == pytest.approx(8 * (180 - 120) - lost, rel=0.05)
