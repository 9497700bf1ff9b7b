"""Each formula against a Markov chain written out state by state, or against another exact formula."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ccstats.errors import InputError
from ccstats.queueing import Balking, Exponential, Hyperexponential, NoAbandonment, Targets, performance
from ccstats.queueing import operations as ops
from tests.simulate.support import stationary

TIMES = ops.BreakTimes(before_s=50, break_s=120, after_s=70, job_s=90)


def break_chain(calls_per_hour, p, q):
    """Jobs per hour, mean wait and chance of waiting, as the thesis defines the states."""
    calls, before, pause, after, job = calls_per_hour / 3600, 1 / 50, 1 / 120, 1 / 70, 1 / 90

    def moves(doing, waiting):
        yield calls * (waiting < 150), ("before", 0) if doing == "idle" else (doing, waiting + 1)
        ends = {
            "before": [(before * q, "job in break"), (before * (1 - q), "break")],
            "break": [(pause, "after")],
            "job in break": [(pause, "last job")],
            "last job": [(job, "after")],
            "after": [] if waiting else [(after * p, "job"), (after * (1 - p), "idle")],
        }
        yield from ((rate, (then, waiting)) for rate, then in ends.get(doing, []))
        if waiting and doing in ("after", "job"):
            yield after if doing == "after" else job, ("before", waiting - 1)

    mean = stationary(("before", 0), moves)
    jobs = 3600 * job * mean(lambda doing, _: "job" in doing)
    return [jobs, mean(lambda _, waiting: waiting) / calls, mean(lambda doing, _: doing != "idle")]


@pytest.mark.parametrize(("p", "q"), list(itertools.product([0, 0.4, 1], [0, 0.3, 1])))
def test_the_break_formulas(p, q):
    work = ops.break_work(7, TIMES, between_calls=p, in_break=q)
    assert [work.jobs_per_hour, work.mean_wait_s, work.p_wait] == pytest.approx(break_chain(7, p, q))


def test_both_kinds_of_outbound_work_yield_the_same_at_the_crossover():
    calls = TIMES.crossover_per_hour
    assert break_chain(calls, 1, 0)[0] == pytest.approx(break_chain(calls, 0, 1)[0])


@given(st.floats(1, 12), st.floats(1.01, 3), st.floats(20, 400))
def test_no_inner_policy_beats_the_best_on_the_edges(calls, slack, job_s):
    times = ops.BreakTimes(before_s=50, break_s=120, after_s=70, job_s=job_s)
    grid = [
        ops.break_work(calls, times, between_calls=p, in_break=q)
        for p, q in itertools.product(np.linspace(0, 1, 9), repeat=2)
    ]
    limit_s = slack * grid[0].mean_wait_s
    best = ops.best_break_work(calls, times, max_wait_s=limit_s)
    assert best.mean_wait_s <= limit_s
    assert (
        best.jobs_per_hour >= max(work.jobs_per_hour for work in grid if work.mean_wait_s <= limit_s) - 1e-6
    )


@pytest.mark.parametrize("threshold", [0.5, 3, 7.3, 9.6, 10])
@pytest.mark.parametrize("patience", [NoAbandonment(), Balking(0.2, 150)])
def test_the_two_blending_methods_meet_at_equal_times(threshold, patience):
    equal = ops.blend(90, 300, 10, threshold, patience=patience)
    nearly = ops.blend(90, 300, 10, threshold, patience=patience, email_s=300 + 1e-7)
    assert vars(nearly) == pytest.approx(vars(equal), rel=1e-6)


@pytest.mark.parametrize("email_s", [None, 120, 700])
def test_the_best_blend_is_the_last_to_meet_the_target_and_the_mix_meets_it_exactly(email_s):
    best = ops.best_blend(60, 300, 10, Targets(sl1=0.8), email_s=email_s)
    above = ops.blend(60, 300, 10, best.fixed.threshold + 1, email_s=email_s)
    assert best.fixed.sl1 >= 0.8 > above.sl1
    assert best.mixed.sl1 == pytest.approx(0.8, abs=1e-6)
    assert best.fixed.emails_per_hour < best.mixed.emails_per_hour < above.emails_per_hour


def test_blending_in_a_large_quiet_centre_and_in_one_without_room():
    quiet = ops.best_blend(1200, 300, 2000)
    assert quiet.fixed.threshold == 2000
    assert quiet.fixed.emails_per_hour == pytest.approx(2000 * 12 - 1200)
    busy = ops.best_blend(115, 300, 10)
    assert (busy.targets_met, busy.mixed.emails_per_hour) == (False, 0)


def test_priority_without_abandonment_is_cobhams_formula():
    found = ops.priority_service(100, 300, 10, priority_share=0.3, low_discipline="lcfs")
    load, residual_s = 100 / 120, performance(100, 300, 10).p_wait * 30
    assert found.high.asa_s == pytest.approx(residual_s / (1 - 0.3 * load))
    assert found.low.asa_s == pytest.approx(residual_s / (1 - 0.3 * load) / (1 - load))


@given(st.integers(1, 60), st.floats(0.3, 1.6), st.floats(0.05, 0.95), st.sampled_from(["fcfs", "lcfs"]))
def test_the_classes_add_up_to_the_single_queue(agents, load, share, order):
    calls, patience = 12 * agents * load, Balking(0.1, 200)
    found = ops.priority_service(
        calls, 300, agents, priority_share=share, patience=patience, low_discipline=order, waits_s=[1e4]
    )
    single = performance(calls, 300, agents, patience=patience)
    assert share * found.high.sl7 + (1 - share) * found.low.sl7 == pytest.approx(single.sl7)
    assert found.low.answered_within[0] == pytest.approx(1 - found.low.sl7)
    assert [found.without_priority.sl1, found.without_priority.asa_s] == pytest.approx(
        [single.sl1, single.asa_s], rel=1e-6, abs=1e-8
    )


@pytest.mark.parametrize(
    ("calls", "patience"), [(72, Exponential(200)), (50, NoAbandonment()), (90, NoAbandonment())]
)
def test_the_best_queue_limit_is_the_shortest_that_loses_little(calls, patience):
    best = ops.best_queue_limit(calls, 300, 5, patience=patience, max_loss=0.002)
    shorter, long = (
        ops.limited_queue(calls, 300, 5, places, patience=patience) for places in (best.places - 1, 500)
    )
    assert shorter.served < long.served - 0.002 <= best.served
    assert best.served + best.turned_away + best.abandoned == pytest.approx(1)


def test_two_equal_agents_are_erlang_c():
    best = ops.two_agents(18, 300, 300).best
    assert (best.threshold, best.mean_wait_s) == (0, pytest.approx(performance(18, 300, 2).mean_wait_s))


@pytest.mark.parametrize(("fast_failure", "slow_failure"), [(0, 0.5), (0.6, 0), (0.1, 0.1)])
def test_the_best_rule_for_two_agents_beats_every_threshold_in_both_orders(fast_failure, slow_failure):
    calls, agents = 14 / 3600, {"fast": (1 / 120, fast_failure), "slow": (1 / 400, slow_failure)}

    def cost_s(preferred, threshold):
        (first, first_fails), (second, second_fails) = (
            agents[preferred],
            agents[({*agents} - {preferred}).pop()],
        )

        def settled(one, two, waiting):
            if waiting and not one:
                return 1, two, waiting - 1
            return (one, 1, waiting - 1) if waiting > threshold and not two else (one, two, waiting)

        def moves(one, two, waiting):
            yield calls * (waiting < 50), settled(one, two, waiting + 1)
            yield first * one, settled(0, two, waiting)
            yield second * two, settled(one, 0, waiting)

        return (
            stationary((0, 0, 0), moves)(
                lambda one, two, waiting: (
                    waiting + 2000 * (one * first * first_fails + two * second * second_fails)
                )
            )
            / calls
        )

    found = ops.two_agents(
        14, 120, 400, fast_failure=fast_failure, slow_failure=slow_failure, failure_cost_s=2000
    )
    assert found.best.cost_s == pytest.approx(
        min(cost_s(name, n) for name in agents for n in range(25)), rel=1e-6
    )


@pytest.mark.parametrize("patience", [NoAbandonment(), Balking(0.2, 900), Hyperexponential(0.25, 25, 900)])
@pytest.mark.parametrize(("agents", "backups", "after_s"), [(20, 0, 30), (17, 3, 0)])
def test_the_first_in_line_chain_gives_the_single_queue(patience, agents, backups, after_s):
    found = ops.timed_overflow(216, 300, agents, backup_agents=backups, after_s=after_s, patience=patience)
    exact = performance(216, 300, 20, patience=patience)
    for name in ("sl1", "sl7", "asa_s", "p_wait"):
        assert getattr(found, name) == pytest.approx(getattr(exact, name), rel=0.003)


def test_what_makes_up_for_a_split_restores_the_pooled_wait():
    needed = ops.team_split(900, 300, 90, 3, repeat_probability=0.1).same_mean_wait
    pooled_s = performance(1000, 300, 90).mean_wait_s
    resolved = needed.first_call_resolution
    assert performance(1000 / 3, 300 / (1 + needed.speed_gain), 30).mean_wait_s == pytest.approx(pooled_s)
    assert performance(300 / resolved, 300, 30).mean_wait_s == pytest.approx(pooled_s)
    assert performance(1000 / 3, 300, 30 + needed.extra_agents / 3).mean_wait_s == pytest.approx(pooled_s)
    assert ops.team_split(900, 300, 90, 30, repeat_probability=0.01).same_sl1.repeat_cut is None


def test_the_announced_wait_of_the_reaction_model_is_a_quantile_of_a_sum_of_erlangs():
    heard = ops.announcement_effect(130, 300, 10, patience=Exponential(200), coverage=0.7).announced
    hang_ups_per_hour = 3600 * heard.abandoned / heard.mean_wait_s
    wait = ops.erlang_sum(np.ones(4), 120 + hang_ups_per_hour * np.arange(4))
    assert heard.delays_s[3] == pytest.approx(wait.quantile_s(0.7))


def test_the_best_coverage_is_the_lowest_within_the_limit():
    def effect(**options):
        return ops.announcement_effect(130, 300, 10, patience=Balking(0.05, 200), **options)

    best = effect(max_abandoned=0.02, uncertainty_balking=0.2)
    lower, higher = (effect(coverage=best.announced.coverage + step).announced for step in (-0.01, 0.01))
    assert best.announced.abandoned <= 0.02 < lower.abandoned
    assert best.announced.balked < higher.balked
    assert not effect(max_abandoned=0).limit_met
    silent = performance(130, 300, 10, patience=Balking(1 - 0.95 * 0.8, 200))
    assert 1 - best.silent.answered == pytest.approx(silent.sl7)


def test_a_lower_class_waits_for_busy_periods():
    wait = ops.announce_wait([1, 2, 1], 360, higher_calls_per_hour=[50, 70], quantile=0.9)
    busy_periods = ops.first_passage([120] * 99, [360] * 99, start=5, end=0)
    assert [wait.mean_s, wait.sd_s] == pytest.approx([busy_periods.mean_s, busy_periods.sd_s])
    assert busy_periods.arrived_by(wait.exact_s) == pytest.approx(0.9)
    assert ops.announce_wait(0, 360, quantile=0.01).normal_s == 0
    with pytest.raises(InputError, match="may never be"):
        ops.announce_wait([1, 2], 360, higher_calls_per_hour=[360])
