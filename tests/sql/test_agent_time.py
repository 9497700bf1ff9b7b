"""Logged-in, idle and paused time, from agents' events."""

from datetime import UTC, datetime, timedelta

import pytest

from ccstats.sql_scripts import run_script
from ccstats.warehouse import refresh
from ccstats.warehouse.checks import offending_rows
from tests.warehouse.logs import build, call, count, fetch, insert

MIDNIGHT = datetime(2026, 1, 5, tzinfo=UTC)
HOURS = (
    "SELECT day(day), answered, logged_in_s / 3600, idle_s / 3600, paused_s / 3600 FROM kpi_agent "
    "WHERE agent = 'ann' ORDER BY day"
)


def at(hour):
    return str(MIDNIGHT + timedelta(hours=float(hour)))


def events(text, **columns):
    """From such as "9 login sales, 17 logout", in hours."""
    rows = [[*event.split(), None][:3] for event in text.split(", ")]
    return [
        {"agent": "ann", "occurred_at": at(hour), "event": e, "queue": q} | columns for hour, e, q in rows
    ]


def answer(hour, agent="ann", talk_s=1800):
    return call(at(hour), agent=agent, talk_s=talk_s)


@pytest.fixture(scope="module")
def connection(tmp_path_factory):
    with build(tmp_path_factory.mktemp("agents")).update() as connection:
        yield connection


def load(connection, rows, calls=()):
    connection.execute("DELETE FROM calls; DELETE FROM agent_events")
    insert(connection, "calls", list(calls))
    insert(connection, "agent_events", rows)
    refresh(connection)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("0 login, 1 pause, 2 unpause, 3 logout", [(0, 1), (2, 3)]),
        ("0 login a, 0.5 login b, 1 logout a, 3 logout b", [(0, 3)]),
        ("0 login a, 0.5 login b, 1 pause a, 2 pause b, 2.5 unpause, 3 logout", [(0, 2), (2.5, 3)]),
        ("0 login, 1 pause a, 2 unpause a, 3 logout", [(0, 1), (2, 3)]),
        ("0 login, 1 login, 1 logout, 3 logout", [(0, 1), (1, 3)]),
        ("0 login, 1 pause, 2 logout, 3 login, 4 logout", [(0, 1), (3, 4)]),
        ("0.5 logout, 1 login", []),
        ("0 login, 55 login, 56 logout", [(55, 56)]),
        ("0 login, 1 pause, 2 unpause, 2 pause, 3 unpause, 4 logout", [(0, 1), (3, 4)]),
    ],
)
def test_spans_on_the_phones(connection, text, expected):
    load(connection, events(text))
    run_script(connection, "analysis/agent_numbers")
    spans = run_script(connection, "analysis/duty_spans").fetchall()
    assert [tuple((s - MIDNIGHT.timestamp()) / 3600 for s in span[1:]) for span in spans] == expected


@pytest.mark.parametrize(
    ("text", "calls", "expected"),
    [
        ("9 login, 12 pause, 13 unpause, 17 logout", [answer(10)], [(5, 1, 8, 6.5, 1)]),
        # A call that runs into a pause, and two at once, are not taken off twice.
        ("9 login, 12 pause, 13 unpause, 17 logout", [answer(11.5), answer(11.75)], [(5, 2, 8, 6.5, 1)]),
        ("22 login, 26 logout", [answer(23.75)], [(5, 1, 2, 1.75, 0), (6, 0, 2, 1.75, 0)]),
        ("9 login a, 9 login b, 10 pause a, 12 logout b, 13 logout a", [answer(9)], [(5, 1, 4, 2.5, 1)]),
        ("9 login, 10 login, 12 logout, 13 logout", [answer(9)], [(5, 1, 3, 2.5, 0)]),
        ("9 login a, 32 login a, 33 logout a", [answer(16)], [(5, 1, 7.5, 7, 0), (6, 0, 1, 1, 0)]),
        ("17 logout", [answer(10), answer(12)], [(5, 2, 7, 6, 0)]),
        ("9 login", [answer(10), answer(14, "bob")], [(5, 1, 5.5, 5, 0)]),
        ("9 login", [answer(10), answer(100, "bob")], [(5, 1, 1.5, 1, 0)]),
        ("9 login", [answer(10), answer(40)], [(5, 1, None, None, None), (6, 1, None, None, None)]),
        ("9 login, 17 logout", [answer(10, talk_s=None)], [(5, 1, 8, None, 0)]),
        ("9 login, 17 logout", [answer(10, None)], [(5, None, 8, None, 0)]),
        ("9 login, 17 logout", [], [(5, None, 8, None, 0)]),
    ],
)
def test_an_agents_hours(connection, text, calls, expected):
    load(connection, events(text), calls)
    assert connection.execute(HOURS).fetchall() == expected


def test_a_roster_is_duty_but_not_logged_in_time_and_gives_way_to_events(connection):
    shifts = [events(f"{h} login, {h + 8} logout", shift_start=at(h), shift_end=at(h + 8)) for h in (9, 33)]
    load(connection, [*shifts[0], *shifts[1], *events("34 login, 36 logout")], [answer(10)])
    assert connection.execute(HOURS).fetchall() == [(5, 1, None, None, None), (6, 0, 2, 2, 0)]
    run_script(connection, "analysis/agent_numbers")
    spans = run_script(connection, "analysis/duty_spans").fetchall()
    assert [(end_s - start_s) / 3600 for _, start_s, end_s in spans] == [8, 2]


def test_days_are_local_and_idle_time_is_unknown_beside_interval_counts(tmp_path):
    workspace = build(tmp_path, counts=[count(at(2), 9, answered=9)], timezone="America/New_York")
    with workspace.update() as connection:
        insert(connection, "agent_events", events("2 login, 6 logout"))
        refresh(connection, [])
    assert fetch(workspace, HOURS) == [(4, None, 3, None, 0), (5, None, 1, None, 0)]


def test_time_after_the_last_call_counts_for_the_agent_and_as_duty(tmp_path, cli):
    lines = ["1772442000|MANAGER|600|Local/201@from-queue/n|ADDMEMBER|"]
    for start in (1772442600, 1772445600, 1772448600):
        lines += [
            f"{start}|{start}.0|600|NONE|ENTERQUEUE||01632960000|1",
            f"{start + 5}|{start}.0|600|Local/201@from-queue/n|CONNECT|5|{start}.01|2",
            f"{start + 605}|{start}.0|600|Local/201@from-queue/n|COMPLETECALLER|5|600|1",
        ]
    lines.append("1772452800|MANAGER|600|Local/201@from-queue/n|REMOVEMEMBER|\n")
    (tmp_path / "queue_log").write_text("\n".join(lines))
    where = ("--workspace", str(tmp_path / "workspace"))
    assert cli("ingest", str(tmp_path / "queue_log"), "--timezone", "UTC", *where).status == 0
    assert cli("estimate", *where).status == 0
    query = "SELECT logged_in_s, idle_s, (SELECT sum(agents) / 2 FROM agents_on_duty) AS hours FROM kpi_agent"
    rows = cli("query", query, "--format", "json", *where).json()
    assert rows == [{"logged_in_s": 3 * 3600, "idle_s": 2.5 * 3600, "hours": 3}]


def test_an_agent_whom_the_calls_know_by_another_name_is_not_idle(connection):
    load(connection, events("9 login, 17 logout"), [answer(10, "Ann Lee")])
    assert connection.execute(HOURS).fetchall() == [(5, None, 8, None, 0)]
    assert len(run_script(connection, "checks/unmatched_agents").fetchall()) == 1
    load(connection, events("9 login, 17 logout") + events("9 login", agent="bob"), [answer(10, "bob")])
    assert connection.execute(HOURS).fetchall() == [(5, 0, 8, 8, 0)]
    assert run_script(connection, "checks/unmatched_agents").fetchall() == []


@pytest.mark.parametrize(
    ("text", "expected"),
    [("9 login, 17 logout", []), ("10 login, 18 logout", [5]), ("9 login, 15 pause, 17 logout", [12])],
)
def test_states_that_contradict_the_calls_are_found(connection, text, expected):
    load(connection, events(text), [answer(9 + (call + 0.6) / 6, talk_s=60) for call in range(48)])
    assert offending_rows(connection, "answers_off_duty", {}).df()["calls"].tolist() == expected
