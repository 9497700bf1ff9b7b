import shutil

import pandas as pd
import pytest
from pytest import approx

from ccstats.analysis.context import Context
from ccstats.analysis.plans import shifts
from ccstats.config import Settings
from ccstats.config.reading import validate
from ccstats.errors import InputError
from ccstats.report.blocks import Caveat, Table
from ccstats.report.sections.shifts import section
from ccstats.report.week import Week
from ccstats.warehouse import Workspace, publish, start_run


def test_with_no_configuration_every_teams_shifts_cover_its_staffing_and_meet_the_target(sample_workspace):
    with Workspace(sample_workspace).read() as connection:
        rows = connection.execute("FROM staffing LEFT JOIN shift_coverage USING (team, interval_start)").df()
        listed = connection.execute(
            "SELECT team, sum(paid_hours) AS listed FROM shift_plan GROUP BY team"
        ).df()
        summary = connection.execute("FROM shift_summary").df().merge(listed, how="left")
        blocks = section(Week.of(connection)).blocks
    assert (rows["on_duty"] >= rows["rostered"]).all()
    assert summary["listed"].tolist() == approx(summary["paid_hours"].tolist())
    assert (summary["simulated_sl1_upper"] > 0.8).all()
    centre = summary.set_index("team").loc["(all)"]
    assert f"{centre['shifts']:,} shifts" in blocks[0]
    assert f"{centre['simulated_sl1']:.0%} of calls" in blocks[1]
    (sheet,) = (block for block in blocks if isinstance(block, Table) and block.sheet == "Shifts")
    assert sheet.rows["paid_hours"].sum() == approx(centre["paid_hours"])


def test_on_the_bank_data_shifts_add_little_to_the_hours_needed_and_simulate_as_predicted(bank_workspace):
    with Workspace(bank_workspace).read() as connection:
        week = connection.execute("FROM shift_summary").df().iloc[0]
    assert week["needed_hours"] <= week["paid_hours"] < 1.05 * week["needed_hours"]
    assert week["simulated_sl1"] == approx(week["predicted_sl1"], abs=0.03)


def test_a_teams_own_head_count_is_kept_and_reported_as_the_limit(sample_workspace, tmp_path):
    workspace = Workspace(shutil.copytree(sample_workspace, tmp_path / "copy"))
    with workspace.update() as connection:
        [(team,)] = connection.execute("SELECT min(team) FROM teams").fetchall()
        kinds = [{"name": "half day", "hours": 4, "start_every_minutes": 60}]
        table = {"wage_per_hour": 12, "types": kinds, "thorough_teams": 0, "teams": {team: {"max_agents": 3}}}
        tables = shifts.tables(
            connection, Context(workspace, validate({"shifts": table}, Settings, source=""))
        )
        publish(connection, start_run(connection, "plan"), tables)
        report = section(Week.of(connection))
    own = tables["shift_plan"].query("team == @team")
    assert own.groupby("day")["agents"].sum().max() == 3
    pd.testing.assert_series_equal(own["cost"], own["agents"] * 48.0, check_names=False)
    assert set(tables["shift_shortfalls"]["team"]) == {team}
    assert any("max_agents = 3" in block.text for block in report.blocks if isinstance(block, Caveat))
    assert "cannot meet the target" in report.caution
    assert "assumes" not in report.blocks[0]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"objective": "profit"}, "needs revenue_per_call"),
        ({"confident": True, "per": "day"}, "confident goes with"),
        ({"types": [{"name": "night", "hours": 8, "starts": [22]}]}, "time of day"),
    ],
)
def test_contradictory_settings_are_refused(table, message):
    with pytest.raises(InputError, match=message):
        validate({"shifts": table}, Settings, source="ccstats.toml")
