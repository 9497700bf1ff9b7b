import numpy as np
import pandas as pd
import pytest

from ccstats.analysis.report import report
from ccstats.config import load_settings
from ccstats.report.opening import opening
from ccstats.report.sections import queues
from ccstats.report.week import Week
from ccstats.warehouse.queue_targets import queue_kpis
from tests.report.centres import calls, load, text_of
from tests.warehouse.logs import build, call, count

LEVELS = dict.fromkeys(("sl1", "sl2", "sl3", "sl4", "sl5", "sl6", "sl7", "asa_s"), 0.5)


@pytest.fixture(scope="module")
def centre(tmp_path_factory):
    """The centre answers 86% within 20 s. "mail" answers 40% in 5 s, and 50% more in 60 s."""
    logs = calls(range(7), quick=36, slow=2, hung_up=2), calls(range(7), queue="mail", quick=2, slow=2)
    own = {"mail": {"sl1": 0.5}, "Sale": {"tau_s": 10}}
    return load(tmp_path_factory.mktemp("centre"), *logs, targets={"queues": own})


def test_a_queue_that_misses_its_own_target_is_named_though_the_centre_is_fine(centre, tmp_path):
    [written] = report(centre, folder=tmp_path)
    assert written.sentences[0].startswith("Target met overall, but not in every queue: 84.4% of calls")
    assert written.sentences[0].endswith(
        "“mail” missed its own target: 40.0% of calls were answered within 20 s, against a target of 50%."
    )
    assert "No queue is called “Sale”" in written.sentences[-1] and "mean “sales”?" in written.sentences[-1]
    assert "Queues with their own targets" in text_of(written.html)


def test_a_queue_is_judged_at_its_own_threshold(centre):
    own = load_settings({"targets": {"queues": {"mail": {"tau_s": 60}}}}).targets.by_queue()
    assert own == {"mail": {"sl1": 0.8, "tau_s": 60}}
    with centre.read() as connection:
        week = Week.of(connection, queue_targets=own)
        top, table = opening(week, []), queues.section(week).blocks[1].rows.set_index("queue")
    assert top.status == "met" and top.verdict.endswith("“mail” met its own target.")
    assert table.loc["mail", ["sl1", "met", "remark"]].tolist() == [0.4, True, "by its own target"]


def test_an_own_threshold_gives_the_kpis_of_a_workspace_with_that_threshold(tmp_path):
    rng = np.random.default_rng(1)
    outcomes = rng.choice(["answered", "abandoned", "diverted", "menu"], 900, p=[0.6, 0.2, 0.15, 0.05])
    waits = np.where(rng.random(900) < 0.05, np.nan, rng.exponential(40, 900).round(1))
    times = pd.date_range("2026-01-08", periods=900, freq="11min")
    log = [call(*row) for row in zip(times, outcomes, waits, strict=True)]
    with build(tmp_path / "usual", log).read() as connection:
        found = queue_kpis(connection, {"sales": LEVELS | {"tau_s": 45}})
    with build(tmp_path / "other", log, tau_s=45).read() as connection:
        expected = queue_kpis(connection, {"sales": LEVELS})
        weekly = connection.execute("FROM kpi_weekly WHERE queue = 'sales'").df()
    assert found["value"].tolist() == pytest.approx(expected["value"].tolist(), nan_ok=True)
    assert found.query("period == 'week' and measure == 'sl3'")["value"].tolist() == pytest.approx(
        weekly["sl3"].tolist()
    )


def test_an_interval_report_is_judged_only_at_a_threshold_that_it_counts(tmp_path):
    rows = [count(f"2026-01-05 {hour}:00", 10, answered=8, answered_in_tau=6, tau_s=30) for hour in (10, 11)]
    with build(tmp_path, counts=rows).read() as connection:
        counted, other = (queue_kpis(connection, {"sales": {"sl1": 0.5, "tau_s": t}}) for t in (30, 40))
    assert counted["value"].tolist() == [0.6, 0.6] and counted["met"].all()
    assert other["met"].isna().all()


def test_a_miss_of_an_own_target_can_be_the_largest_shortfall(centre):
    with centre.read() as connection:
        week = Week.of(connection, targets={"sl1": 0.95}, queue_targets={"mail": {"sl1": 0.99, "tau_s": 1}})
        summary, table, _ = queues.section(week).blocks
    assert "largest shortfall was in “mail”" in summary and "within 1 s, against a target of 99%" in summary
    assert table.rows["queue"].tolist() == ["mail", "sales"]
