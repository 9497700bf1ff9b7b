"""Pools, skill mixes and trunks, from the log to the report."""

import shutil

import pandas as pd
import pytest

from ccstats.analysis.context import Context
from ccstats.analysis.estimates import pools, teams
from ccstats.analysis.plans import skill_mix, trunks
from ccstats.config import Settings
from ccstats.errors import InputError
from ccstats.report.sections import skill_mix as skill_section
from ccstats.report.sections import trunks as trunk_section
from ccstats.report.week import Week
from ccstats.warehouse import Workspace, publish, start_run
from tests.report.centres import calls, load, said

TEAM = "broadband + mobile + tv"


def query(workspace, sql):
    with Workspace(workspace).read() as connection:
        return connection.execute(sql).fetchall()


def run_parts(context, *parts):
    tables = {}
    with context.update() as connection:
        for part in parts:
            found = part.tables(connection, context)
            publish(connection, start_run(connection, "plan"), found)
            tables |= found
    return tables


@pytest.fixture
def configured(sample_workspace, tmp_path):
    """Runs parts on a copy of the sample, with these settings."""
    workspace = Workspace(shutil.copytree(sample_workspace, tmp_path / "workspace"))
    return lambda *parts, **settings: run_parts(Context(workspace, Settings(**settings)), *parts)


def test_the_samples_true_pools_and_routes_are_found(sample_workspace):
    routes = query(
        sample_workspace, "SELECT queue, list(pool ORDER BY position) FROM pool_routes GROUP BY ALL"
    )
    assert dict(routes) == {
        "billing": ["all queues"],
        "orders": ["all queues"],
        "broadband": ["broadband", "broadband + tv", "all queues"],
        "mobile": ["mobile", "all queues"],
        "tv": ["broadband + tv", "all queues"],
    }


def test_the_bank_has_one_pool_as_its_documentation_says(bank_workspace):
    assert query(bank_workspace, "SELECT team, pool FROM pools") == [("(all)", "all queues")]
    assert query(bank_workspace, "FROM skill_mix") == []


def test_every_design_for_the_sample_meets_the_target_and_the_recommended_is_cheapest(sample_workspace):
    costs = dict(query(sample_workspace, "SELECT design, cost FROM skill_mix"))
    assert costs["recommended"] == min(costs.values()) < min(costs["dedicated"], costs["flexible"])
    [(rows, worst)] = query(sample_workspace, "SELECT count(*), min(sl1_lower) FROM skill_mix_service")
    assert rows == 5 * 3 and worst >= 0.8


def test_pools_add_up_to_at_least_the_teams_plan(sample_workspace):
    [(intervals, short)] = query(
        sample_workspace,
        """
        SELECT count(*), count(*) FILTER (by_pool < agents) FROM staffing
        JOIN (SELECT team, interval_start, sum(agents) AS by_pool FROM pool_staffing GROUP BY ALL)
        USING (team, interval_start)
        """,
    )
    assert intervals > 100 and short == 0


def test_the_samples_menu_is_measured_and_its_trunks_are_near_the_observed_peak(sample_workspace):
    [menu] = query(sample_workspace, "SELECT menu_s, to_agent FROM menu_fit WHERE queue = 'billing'")
    assert menu == pytest.approx((25, 0.8), rel=0.03)
    [(needed, high, peak)] = query(
        sample_workspace, "SELECT trunks, trunks_high, observed_peak FROM trunk_plan"
    )
    assert 0.6 * peak < needed < high < 1.4 * peak


def test_the_report_names_pools_training_and_trunks(sample_workspace):
    with Workspace(sample_workspace).read() as connection:
        week = Week.of(connection)
        skills, lines = said(skill_section.section(week)), said(trunk_section.section(week))
    assert "from “broadband + tv”" in skills and "to teach “" in skills
    assert "trunks, no more than 1% of callers" in lines and "held a line at once" in lines


def test_a_pools_agents_and_name_do_not_read_as_a_sum(sample_workspace):
    with Workspace(sample_workspace).read() as connection:
        blocks = skill_section.section(Week.of(connection)).blocks
    [mixes] = [block.rows for block in blocks if getattr(block, "sheet", "") == "Skill mixes"]
    assert mixes["pools"].str.fullmatch(r"\d+ in “[^”]+”(, \d+ in “[^”]+”)*").all()


def test_configured_pools_and_routes_replace_the_inferred(configured):
    given = {
        "pools": {
            "front": {"queues": ["broadband", "tv"], "size": 3},
            "back": {"queues": ["broadband", "tv", "mobile"], "size": 1, "agents": ["agent-18"]},
        },
        "routes": {"tv": ["back"]},
    }
    tables = configured(pools, skills=given)
    assert tables["pools"].query("team == @TEAM")[["pool", "share_on_duty"]].values.tolist() == [
        ["front", 0.75],
        ["back", 0.25],
    ]
    assert list(tables["pool_routes"].query("queue == 'tv'")["pool"]) == ["back", "front"]
    assert tables["agent_pools"].query("agent == 'agent-18'")[["pool", "source"]].values.tolist() == [
        ["back", "configured"]
    ]


def test_a_pool_across_teams_is_refused(configured):
    with pytest.raises(InputError, match=r"one team under \[teams\]"):
        configured(pools, skills={"pools": {"wide": {"queues": ["tv", "billing"]}}})


def test_a_team_beyond_the_allowance_is_declined_with_the_remedy(configured):
    tables = configured(skill_mix, skills={"simulated_calls": 1000})
    assert "raise simulated_calls" in tables["skill_mix"]["reason"].item()
    assert tables["pool_staffing"].empty


def test_a_longer_configured_menu_needs_more_trunks(configured):
    measured, longer = (configured(trunks, trunks=given)["trunk_plan"] for given in ({}, {"menu_s": 300}))
    assert longer["trunks"].item() >= measured["trunks"].item() + 8


def test_a_queue_that_closes_at_night_does_not_make_a_night_pool(tmp_path):
    by_day = pd.concat(calls(range(10), queue=queue) for queue in ("sales", "help"))
    by_day["agent"] = [f"day {number % 3}" for number in range(len(by_day))]
    night = calls(range(10), queue="help", hours=range(17, 24)).assign(agent="night")
    assert len(run_parts(load(tmp_path, by_day, night), teams, pools)["pools"]) == 1


def test_a_log_without_agents_or_a_forecast_gets_reasons_and_its_peak(tmp_path):
    rows = calls([0], quick=30, slow=0, hung_up=0).assign(agent=None, menu_s=100.0)
    tables = run_parts(load(tmp_path, rows), teams, pools, skill_mix, trunks)
    assert "names no agents" in tables["pools"]["reason"].item()
    plan = tables["trunk_plan"].iloc[0]
    assert "no forecast" in plan["reason"]
    assert plan["observed_peak"] == 3  # a call every 120 s holds its line for 285 s


def test_pools_can_be_configured_for_a_log_without_agents(tmp_path):
    rows = pd.concat(calls([0], queue=queue) for queue in ("sales", "help")).assign(agent=None)
    given = {"own": {"queues": ["sales"], "size": 1}, "both": {"queues": ["sales", "help"], "size": 3}}
    tables = run_parts(
        load(tmp_path, rows, teams={"t": ["sales", "help"]}, skills={"pools": given}), teams, pools
    )
    assert list(tables["pools"]["share_on_duty"]) == [0.25, 0.75]
    assert list(tables["pool_routes"]["pool"]) == ["both", "own", "both"]
