import logging
from datetime import UTC, datetime, timedelta

import pytest

from ccstats.analysis.checks import run_checks
from ccstats.analysis.context import Context
from ccstats.config import Settings
from ccstats.warehouse import refresh
from tests.warehouse.logs import build, call, count, fetch, insert, weekdays, working_day

DAYS = weekdays(4)


@pytest.fixture
def faulty(tmp_path):
    calls = [row for day in DAYS if day != DAYS[2] for row in working_day(day)]
    calls += working_day(DAYS[16], every_minutes=2)
    calls += [
        call(f"{DAYS[5]} 10:00", wait_s=30_000),
        call(f"{DAYS[6]} 10:00", agent="ann", talk_s=600),
        call(f"{DAYS[6]} 10:05", agent="ann", talk_s=100),
        call(f"{DAYS[6]} 10:05", agent="bob", talk_s=100),
        call(f"{DAYS[6]} 10:06:35", agent="bob", talk_s=100),
    ]
    return build(tmp_path / "ccstats-workspace", calls)


def checked(workspace, **thresholds):
    findings = run_checks(Context(workspace, Settings(checks=thresholds)))
    return [(finding.check_name, finding.severity, finding.first_day) for finding in findings]


def test_each_planted_fault_is_found_stored_and_logged_once(faulty, caplog):
    caplog.set_level(logging.WARNING)
    assert checked(faulty) == [
        ("gaps", "warning", DAYS[2]),
        ("impossible_durations", "warning", DAYS[5]),
        ("agent_overlap", "note", DAYS[6]),
        ("volume_change", "warning", DAYS[16]),
        ("stale_feed", "note", DAYS[-1]),
    ]
    assert fetch(faulty, "SELECT sum(cases) FROM data_checks") == [(5,)]
    assert "288 calls on 2026-01-27, against a usual 48" in caplog.text
    assert len(caplog.records) == 3

    written_at = faulty.database.stat().st_mtime_ns
    assert len(checked(faulty)) == 5
    assert (len(caplog.records), faulty.database.stat().st_mtime_ns) == (3, written_at)


def test_findings_follow_changed_data_and_thresholds(faulty):
    checked(faulty)
    with faulty.update() as connection:
        insert(connection, "calls", [*working_day(DAYS[2]), call(f"{DAYS[2]} 10:00", talk_s=-1)])
        refresh(connection, [DAYS[2]])
    durations = [("impossible_durations", "warning", DAYS[2]), ("impossible_durations", "warning", DAYS[5])]
    assert checked(faulty)[:3] == [*durations, ("agent_overlap", "note", DAYS[6])]
    assert checked(faulty, longest_wait_s=40_000, overlap_s=200)[:2] == [
        durations[0],
        ("volume_change", "warning", DAYS[16]),
    ]


@pytest.mark.parametrize(("silent_days", "severities"), [(0, []), (5, ["warning"]), (400, ["note"])])
def test_a_live_feed_goes_stale_and_a_historical_log_does_not(tmp_path, silent_days, severities):
    last_day = datetime.now(UTC).date() - timedelta(days=silent_days + 1)
    workspace = build(tmp_path, working_day(last_day - timedelta(days=1)) + working_day(last_day))
    assert checked(workspace) == [("stale_feed", severity, last_day) for severity in severities]


def test_faults_of_interval_reports(tmp_path):
    counts = [count(f"{day} {hour}:30", 50, 60) for day in DAYS[:11:5] for hour in (10, 11, 12)]
    del counts[4]
    counts.append(count(f"{DAYS[1]} 09:00", 48, 60, queue="main"))
    found = checked(build(tmp_path, working_day(DAYS[1], queue="support"), counts))
    assert ("counted_twice", "warning", DAYS[1]) in found
    assert ("gaps", "warning", DAYS[5]) in found
    assert ("misplaced_times", "warning", DAYS[0]) in found


def test_the_check_command_lists_findings_and_offending_rows(cli, faulty):
    assert len(cli("check", "--format", "json").json()) == 5
    [row] = cli("check", "--rows", "agent_overlap", "--format", "json").json()
    assert (row["agent"], row["overlap_s"], row["file"]) == ("ann", 100, "test.csv")
    assert cli("check", "--strict").status == 1
    assert cli("check", "--rows", "nonsense").status == 2


def test_names_that_differ_only_in_case_or_spaces_are_named(tmp_path):
    calls = [row for day in DAYS[:3] for row in working_day(day, queue="Sales UK")]
    calls += [
        call(f"{DAYS[1]} 10:01", queue="sales  uk", agent="ann lee "),
        call(f"{DAYS[2]} 10:01", queue="Sales UK", agent="Ann\u00a0Lee"),
        call(f"{DAYS[2]} 11:01", queue="Sales US", agent="Ann Leeds"),
    ]
    workspace = build(tmp_path / "ccstats-workspace", calls)
    [finding] = [
        each for each in run_checks(Context(workspace, Settings())) if each.check_name == "similar_names"
    ]
    assert (finding.severity, finding.cases, finding.first_day) == ("warning", 2, DAYS[1])
    assert '"ann lee " and "Ann\u00a0Lee"' in finding.message
