"""An agent's day as each vendor exports it: on at 08:00, a break from 10:00 to 10:30, and off at 12:00."""

import json
from datetime import UTC, datetime, timedelta
from itertools import pairwise
from pathlib import Path

import pytest

from tests.ingest.vendors.synthetic import START_S, lines

DAY = [(-3600, "ready"), (3600, "paused"), (5400, "ready"), (10800, "offline")]
EVENTS = [(-3600, "login"), (3600, "pause"), (5400, "unpause"), (10800, "logout")]
SPANS = [(start, end, state) for (start, state), (end, _) in pairwise(DAY)]


def iso(seconds, pattern="%Y-%m-%dT%H:%M:%S.000Z"):
    return datetime.fromtimestamp(START_S + seconds, UTC).strftime(pattern)


def own(agent, states=DAY):
    return ["agent,time,state", *(f"{agent},{iso(at)},{state}" for at, state in states)]


def amazon_event(agent, kind, at, state, since):
    status = {
        "Type": {"ready": "ROUTABLE", "paused": "CUSTOM"}.get(state, "OFFLINE"),
        "StartTimestamp": iso(since),
    }
    snapshot = {"AgentStatus": status, "Configuration": {"Username": agent}}
    place = "PreviousAgentSnapshot" if kind == "LOGOUT" else "CurrentAgentSnapshot"
    return json.dumps({"AgentARN": "arn", "EventType": kind, "EventTimestamp": iso(at), place: snapshot})


def amazon(agent):
    """It starts mid-session, and heartbeats outlast the log-out."""
    beats = [("HEART_BEAT", end - 120, state, start) for start, end, state in SPANS]
    changes = [("STATE_CHANGE", at, state, at) for at, state in DAY[1:3]]
    end = [("LOGOUT", 10800, "ready", 5400), ("HEART_BEAT", 10920, "ready", 5400)]
    return [amazon_event(agent, *event) for event in beats + changes + end]


def genesys(agent, spans=SPANS):
    names = {"ready": "ON_QUEUE", "paused": "MEAL", "offline": "OFFLINE"}
    presences = [
        {"startTime": iso(start), "systemPresence": names[state]} | ({"endTime": iso(end)} if end else {})
        for start, end, state in spans
    ]
    users = [{"userId": agent, "primaryPresence": presences}, {"userId": "other", "routingStatus": []}]
    return [json.dumps({"userDetails": users, "totalHits": 2})]


def twilio(agent, pause="Break"):
    """It starts mid-session."""
    names = {"ready": "Available", "paused": pause, "offline": "Offline"}
    return [
        json.dumps(
            {
                "eventtype": "worker.activity.update",
                "timestamp": iso(at),
                "worker_sid": "WK",
                "worker_name": agent,
                "worker_activity_name": names[state],
                "worker_previous_activity_name": names[before],
                "worker_time_in_previous_activity_ms": 1000 * (at - since),
            }
        )
        for (since, before), (at, state) in pairwise(DAY)
    ]


def uccx(agent):
    states = [
        (-3600, "Login"),
        (-3600, "Not Ready"),
        (-3600, "Ready"),
        (0, "Reserved"),
        (5, "Talking"),
        (65, "Work"),
    ]
    states += [(75, "Ready"), (3600, "Not Ready"), (5400, "Ready"), (10800, "Logout"), (10800, "")]
    return [
        "Agent State Detail Report",
        "Agent Name,Agent ID,Extension,State Transition Time,Agent State,Reason Code,Duration",
        *(
            f"{agent},a1,7001,{iso(at, '%m/%d/%y %I:%M:%S %p')},{state},0,{timedelta(seconds=end - at)}"
            for (at, state), (end, _) in pairwise(states)
        ),
    ]


def vicidial(agent, rows=((-3600, 0, 3600, 60, 10), (71, 0, 3529, 0, 0), (3600, 1800, 5400, 0, 0))):
    return [
        "user,event_time,campaign_id,pause_sec,wait_sec,talk_sec,dispo_sec,dead_sec,status,sub_status",
        *(f"{agent},{iso(at, '%F %T')},IN,{','.join(map(str, times))},0,," for at, *times in rows),
    ]


VENDORS = {
    "agent-states": (own, "five9.csv"),
    "amazon-connect-agents": (amazon, "amazon-connect.jsonl"),
    "genesys-users": (genesys, "genesys.json"),
    "twilio": (twilio, "twilio.jsonl"),
    "cisco-uccx-agents": (uccx, "cisco-uccx.csv"),
    "vicidial-agents": (vicidial, "vicidial.csv"),
}


def events(site):
    return site.rows(f"SELECT epoch(occurred_at) - {START_S}, event FROM agent_events ORDER BY ALL")


@pytest.mark.parametrize("name", VENDORS)
def test_states_become_changes(site, name):
    load = site.load(VENDORS[name][0]("ann"))
    assert (load.format, load.rows_rejected, events(site), site.calls()) == (name, 0, EVENTS, [])
    site.undo(load)
    assert events(site) == []


@pytest.mark.parametrize("name", VENDORS)
def test_duty_is_measured_from_a_folder_of_calls_and_states(cli, site, name):
    states, calls = VENDORS[name]
    site.load(lines(calls))
    Path("in").mkdir()
    Path("in", calls).write_text("\n".join([*lines(calls), ""]))
    for number, agent in enumerate(site.column("SELECT DISTINCT agent FROM calls WHERE agent IS NOT NULL")):
        Path(f"in/states-{number}").write_text("\n".join([*states(agent), ""]))
    Path("ccstats.toml").write_text("[ingest]\nmax_reject_share = 0.5")
    assert cli("ingest", "in", "--timezone", "Europe/London").status == 0
    assert cli("estimate").status == 0
    sources = cli(
        "query", "SELECT DISTINCT source FROM duty_fit WHERE source IS NOT NULL", "--format", "json"
    )
    assert sources.json() == [{"source": "events"}]


def busy_genesys(agent):
    [user, _] = json.loads(genesys(agent)[0])["userDetails"]
    user["routingStatus"] = [{"startTime": iso(5), "endTime": iso(75), "routingStatus": "INTERACTING"}]
    return [json.dumps({"userDetails": [user]})]


@pytest.mark.parametrize("states", [uccx, vicidial, busy_genesys])
def test_states_that_show_talk_and_wrap_up_give_idle_time_without_the_calls(cli, states):
    Path("states").write_text("\n".join([*states("ann"), ""]))
    assert cli("ingest", "states", "--timezone", "Europe/London").status == 0
    [hours] = cli("query", "SELECT logged_in_s, paused_s, idle_s FROM kpi_agent", "--format", "json").json()
    assert hours == {"logged_in_s": 14400, "paused_s": 1800, "idle_s": pytest.approx(12600 - 70, abs=1)}


def test_contact_records_among_agents_events_are_never_lost_in_silence(site):
    mixed = [*amazon("ann"), lines("amazon-connect.jsonl")[0]]
    assert site.load(mixed).rows_rejected == 1


def test_an_amazon_log_in(site):
    site.load(Path(__file__).parents[1] / "cases/amazon-agent-event.json")
    assert site.rows("SELECT agent, event FROM agent_events") == [("a1", "login")]


@pytest.mark.parametrize("step", [1, -1])
def test_overlapping_exports_in_any_order(site, step):
    first, _ = (site.load(own("ann", part)) for part in [DAY[:3], DAY[1:]][::step])
    assert events(site) == EVENTS
    site.undo(first)
    assert events(site) == ([(3600, "login"), *EVENTS[1:]] if step == 1 else EVENTS[:3])


def test_a_state_that_was_still_open_is_finished_by_a_later_export(site):
    site.load(genesys("ann", [SPANS[0], (3600, None, "paused")]))
    site.load(genesys("ann", [*SPANS[1:], (10800, 30 * 86400, "offline")]))
    assert events(site) == EVENTS


def test_a_row_that_vicidial_went_on_to_fill_in(site):
    site.load(vicidial("ann", [(-3600, 0, 7200, 0, 0), (3600, 1800, 20, 0, 0)]))
    assert events(site)[-1] == (5420, "logout")
    site.load(vicidial("ann", [(3600, 1800, 20, 5000, 380)]))
    assert events(site) == EVENTS


@pytest.mark.parametrize("step", [1, -1])
def test_of_two_states_in_one_second_the_later_counts(site, step):
    site.load(own("ann", [(-3600, "paused"), *DAY][::step]))
    assert events(site) == EVENTS


def test_an_unknown_state_or_agent_is_rejected(site):
    site.load([*own("ann", [*DAY, (0, "coaching")]), f",{iso(0)},ready"])
    assert [reason for _, reason in site.rejects()] == [
        'event "coaching" is not known; list it in the mapping\'s [events]',
        "agent is empty",
    ]


def test_a_sites_own_activity_is_named_and_can_be_set(site, caplog):
    path = site.write(twilio("ann", pause="Phones only"))
    site.load(path)
    assert "read as pauses: Phones only" in caplog.text
    site.load(path, mapping="twilio", chosen={"ready_activities": "Available, Phones only"})
    assert events(site) == [EVENTS[0], EVENTS[-1]]
