import numpy as np
import pandas as pd
import pytest

from ccstats.analysis.steps import run_step
from ccstats.analysis.team_models import team_models
from ccstats.estimate.agents.own_handle_times import fit_own_handle_times
from ccstats.estimate.agents.shrinkage import fit_shrinkage
from ccstats.report.sections import agent_pace
from ccstats.report.week import Week
from tests.report.centres import MONDAY, load, said


def team_calls(seed, *, agents=30, new=10, excess=0.4, spread=0.15, weeks=16):
    """Synthetic calls. Agents differ in their hours, and in their share of a queue that is twice as slow."""
    rng = np.random.default_rng(seed)
    factors, slow_shares = np.exp(rng.normal(0, spread, agents)), rng.uniform(0.05, 0.95, agents)
    starts = np.where(np.arange(agents) < new, rng.integers(4, 10, agents), -np.inf)
    agent = rng.choice(agents, 1500 * weeks, p=rng.dirichlet(np.full(agents, 2)))
    at = rng.uniform(0, weeks, len(agent))
    agent, at = agent[at >= starts[agent]], at[at >= starts[agent]]
    slow, hour = rng.random(len(agent)) < slow_shares[agent], 8 + agent % 5 + rng.integers(0, 6, len(agent))
    tenure = at - starts[agent]
    drift = np.exp(rng.normal(0, 0.05, (agents, weeks)))[agent, at.astype(int)]
    mean_s = 150 * (1 + slow) * (1 + 0.04 * (hour - 8)) * factors[agent] * drift
    handle_s = mean_s * (1 + excess) ** 0.5 ** (tenure / 2) * rng.lognormal(-0.32, 0.8, len(agent))
    columns = {"agent": agent, "queue": slow, "hour": hour, "at": at, "week": at.astype(int)}
    tenure = np.where(np.isinf(tenure), np.nan, tenure)
    return pd.DataFrame(columns | {"handle_s": handle_s, "tenure_weeks": tenure}), factors


def fit(calls):
    cells = calls.assign(calls=1, handle_s2=calls["handle_s"] ** 2).groupby(
        ["agent", "queue", "hour", "week"]
    )
    sums = dict.fromkeys(("calls", "handle_s", "handle_s2"), "sum")
    return fit_own_handle_times(cells.agg(sums | {"tenure_weeks": "mean"}).reset_index())


def centred(values):
    return np.log(values) - np.log(values).mean()


def test_own_handle_times_and_learning_are_found_with_honest_errors():
    errors, plain_errors, scores, fits = [], [], [], []
    for seed in range(15):
        calls, factors = team_calls(seed)
        fits.append(fit(calls))
        rows, truth = fits[-1].agents, centred(factors)
        errors += list(centred(rows["settled_factor"]) - truth)
        plain_errors += list(centred(rows["logged_aht_s"]) - truth)
        scores += list(errors[-len(rows) :] / (rows["factor_se"] / rows["factor"]))
    assert np.std(errors) < 0.06 and np.std(errors) < np.std(plain_errors) / 3
    assert 0.8 < np.std(scores) < 1.2
    assert np.mean([each.spread.value for each in fits]) == pytest.approx(0.15, abs=0.02)
    assert np.mean([each.learning.excess.value for each in fits]) == pytest.approx(0.4, abs=0.08)
    assert sum(each.learning.excess.lower < 0.4 < each.learning.excess.upper for each in fits) >= 12
    assert np.median([each.learning.half_life_weeks for each in fits]) == pytest.approx(2, abs=0.7)


def test_equal_agents_are_drawn_together_and_no_learning_is_made_up():
    found = fit(team_calls(1, spread=0, excess=0)[0])
    assert found.agents["factor"].between(0.93, 1.07).all()
    assert found.learning.excess.reason.code == "no_learning" and found.learning.factor(0) == 1


def test_too_few_agents_or_starters_give_reasons():
    assert fit(team_calls(1, agents=2, new=0)[0]).spread.reason.code == "few_agents"
    assert fit(team_calls(1, new=2)[0]).learning.excess.reason.code == "few_new_agents"


def agent_days():
    """Shifts of 8 hours, of which a tenth are missed. Agents at work pause for 15% of the time."""
    rng = np.random.default_rng(3)
    rows = pd.MultiIndex.from_product([range(20), range(40)], names=["agent", "day"]).to_frame(index=False)
    at_work_s = 28_800 * (rng.random(len(rows)) > 0.1)
    paused_s = at_work_s * rng.uniform(0.05, 0.25, len(rows))
    times = {"rostered_s": 28_800.0, "ready_s": at_work_s - paused_s, "paused_s": paused_s}
    return rows.assign(**times, answered=rng.poisson(at_work_s / 600))


@pytest.mark.parametrize(
    ("lacking", "source", "truth"),
    [
        ([], "roster_and_logins", 0.235),
        (["rostered_s"], "logins", 0.15),
        (["ready_s", "paused_s"], "roster", 0.1),
    ],
)
def test_shrinkage_is_what_each_source_can_show(lacking, source, truth):
    found = fit_shrinkage(agent_days().assign(**dict.fromkeys(lacking, 0.0)))
    assert found.source == source and (found.reason is None) == (not lacking)
    assert (
        found.shrinkage == pytest.approx(truth, abs=2.5 * found.shrinkage_se) and found.shrinkage_se < 0.015
    )


def test_agents_and_days_that_the_logins_do_not_cover_are_not_absent():
    rows = agent_days()
    rows.loc[(rows["agent"] < 5) | (rows["day"] < 10), ["ready_s", "paused_s"]] = 0
    assert fit_shrinkage(rows).shrinkage == pytest.approx(0.235, abs=0.03)
    assert fit_shrinkage(rows[rows["day"] < 4].assign(answered=np.nan)).reason.code == "no_agent_time"


def test_a_log_with_pauses_reaches_the_tables_the_team_and_the_report(tmp_path):
    calls, _ = team_calls(2, agents=8, new=4, excess=0.8, weeks=14)
    midnight = pd.Timestamp(MONDAY) + pd.to_timedelta((7 * calls["at"]).astype(int), "D")
    log = calls[["agent", "queue"]].astype(str).assign(outcome="answered", wait_s=0, talk_s=calls["handle_s"])
    log["arrived_at"] = midnight + pd.to_timedelta(calls["hour"] + calls["at"] * 1e4 % 1, "h")
    days = pd.DataFrame({"agent": log["agent"], "day": midnight}).drop_duplicates()
    hours = {"login": 8, "pause": 12, "unpause": 13, "logout": 18}
    events = [
        days[["agent"]].assign(event=event, occurred_at=days["day"] + pd.Timedelta(hours=hour))
        for event, hour in hours.items()
    ]
    load(tmp_path, log)
    context = load(tmp_path, *events, table="agent_events", teams={"one": ["True", "False"]})
    run_step("estimate", context, only=["teams", "behaviour", "agents"])
    with context.read() as connection:
        [team] = team_models(connection, context).values()
        text = said(agent_pace.section(Week.of(connection)))
    assert team.shrinkage.value == pytest.approx(0.1, abs=0.01)
    assert team.learning.new_agents == 4 and team.learning.excess.lower < 0.8 < team.learning.excess.upper
    assert set(team.agent_factors) == set(log["agent"])
    assert "paused for 10% of" in text and "new agent" in text
