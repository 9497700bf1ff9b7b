"""Drafted mappings load unknown layouts unedited. The layouts are synthetic."""

import json

import pytest

from ccstats.ingest.mapping.drafting.mapping import draft_mapping
from ccstats.ingest.mapping.drafting.survey import profile
from ccstats.ingest.mapping.drafting.vocabulary import outcome_of
from ccstats.ingest.proof.questions import Unanswered
from ccstats.ingest.source.export import open_exports
from ccstats.ingest.source.unpack import Scratch

# In each: Ann answers in sales at 09:00 after 12 s and talks for 190.
# A caller of help gives up at 09:05 after 72.
CALLS = {
    "report with title, direction and total": [
        "Queue report", "From:,2026-03-01", "",
        "Call Ref,Date,Start Time,Skill,Direction,Result,Time in Queue,Talk Time,Agent Name,CLI",
        "1,13/03/2026,09:00:00,sales,Inbound,Answered,00:00:12,00:03:10,Ann,+44 7700 900123",
        "2,13/03/2026,09:01:00,sales,Outbound,Answered,00:00:00,00:01:00,Ann,07700900124",
        "3,13/03/2026,09:05:00,help,Inbound,Caller hung up,00:01:12,,,Anonymous",
        "Total,,,,,,00:01:24,,,",
    ],
    "timestamps only": [
        "id,queue_name,entered_queue,picked_up,hangup_time,operator",
        "1,sales,2026-03-13 09:00:00,2026-03-13 09:00:12,2026-03-13 09:03:22,Ann",
        "2,help,2026-03-13 09:05:00,,2026-03-13 09:06:12,",
    ],
    "flags and milliseconds": [
        "InteractionId,Timestamp,Department,Abandoned,WaitMs,TalkMs,User,Media Type",
        "a,1773392400000,sales,N,12000,190000,Ann,voice",
        "b,1773392700000,help,Y,72000,,,voice",
        "c,1773392800000,help,N,1000,5000,Bo,chat",
    ],
    "German": [
        "Datum;Uhrzeit;Warteschlange;Status;Wartezeit;Gesprächsdauer;Mitarbeiter",
        "13.03.2026;09:00:00;sales;angenommen;12,0;190,0;Ann",
        "13.03.2026;09:05:00;help;aufgelegt;72,0;;",
    ],
    "separate times to answer and to abandon": [
        "Call Start,Hunt Group,Disposition,Speed of Answer,Time to Abandon,Handle Time,Wrap Up,Rep",
        "3/13/2026 9:00 AM,sales,Handled,0:12,0:00,3:30,0:20,Ann",
        "3/13/2026 9:05 AM,help,Missed,0:00,1:12,,,",
    ],
    "total duration": [
        "calldate,queue,status,holdtime,duration,member",
        "2026-03-13 09:00:00,sales,COMPLETECALLER,12,202,Ann",
        "2026-03-13 09:05:00,help,ABANDON,72,72,",
    ],
    "legs": [
        "Call ID,Leg,Queue,Start,Outcome,Wait,Talk,Agent",
        "1,1,sales,2026-03-13 09:00:00,No answer,8,0,",
        "1,2,sales,2026-03-13 09:00:08,Answered,4,190,Ann",
        "2,1,help,2026-03-13 09:05:00,Abandoned,72,,",
    ],
    "counts that are not of calls": [
        "Start,Queue,Status,Wait Time,Talk Time,Hold Count,Transfer Count,Agent",
        "2026-03-13 09:00:00,sales,Connected,12,190,1,0,Ann",
        "2026-03-13 09:05:00,help,Not connected,72,0,0,0,",
    ],
    "nested JSON": [
        json.dumps({"queue": {"name": "sales", "enqueuedAt": "2026-03-13T09:00:00Z"},
                    "agent": {"name": "Ann"},
                    "answeredAt": "2026-03-13T09:00:12Z", "endedAt": "2026-03-13T09:03:22Z"}),
        json.dumps({"queue": {"name": "help", "enqueuedAt": "2026-03-13T09:05:00Z"},
                    "endedAt": "2026-03-13T09:06:12Z"}),
    ],
}  # fmt: skip
# In each: sales has 10 calls at 09:00 and 12 at 09:30.
INTERVALS = {
    "long": [
        "Date;Interval;Queue;Calls Offered;Calls Answered;Answered within 20s;AHT;SL %",
        "13.03.2026;09:00-09:30;sales;10;8;5;180,5;50", "13.03.2026;09:30-10:00;sales;12;8;5;170;40",
    ],
    "a group of columns for each queue": [
        "Time,sales Offered,sales Abandoned,help Offered,help Abandoned",
        "2026-03-13 09:00,10,1,3,0", "2026-03-13 09:30,12,0,4,1",
    ],
    "a column for each queue": ["Period,sales,help", "2026-03-13 09:00,10,3", "2026-03-13 09:30,12,4"],
    "a column for each time": ["Date,Queue,09:00,09:30", "2026-03-13,sales,10,12"],
    "broken down further": [
        "Start,Queue,Language,Received", "2026-03-13 09:00,sales,en,7", "2026-03-13 09:00,sales,fr,3",
        "2026-03-13 09:30,sales,en,12",
    ],
}  # fmt: skip


def load_by_draft(site, path):
    [export] = open_exports(path, Scratch(site.folder))
    return site.load(path, mapping=draft_mapping(export, profile(export)))


@pytest.mark.parametrize("layout", CALLS)
def test_calls(site, layout):
    load_by_draft(site, site.write(CALLS[layout]))
    assert site.calls("arrived_at::VARCHAR, queue, outcome, wait_s, nullif(talk_s, 0), agent") == [
        ("2026-03-13 09:00:00+00", "sales", "answered", 12, 190, "Ann"),
        ("2026-03-13 09:05:00+00", "help", "abandoned", 72, None, None),
    ]


@pytest.mark.parametrize("layout", INTERVALS)
def test_intervals(site, layout):
    load_by_draft(site, site.write(INTERVALS[layout]))
    query = "SELECT minute(interval_start), calls FROM interval_counts WHERE queue = 'sales' ORDER BY 1"
    assert site.rows(query) == [(0, 10), (30, 12)]


@pytest.mark.parametrize("number", ["Incoming Number", "Anrufer"])
def test_a_callers_number_is_not_a_count_of_calls(site, number):
    rows = [
        f"Time,Status,Wait,{number}",
        "2026-03-13 09:00:07,Answered,5,201",
        "2026-03-13 09:01:09,Lost,9,202",
    ]
    load_by_draft(site, site.write(rows))
    assert site.calls("outcome") == [("answered",), ("abandoned",)]


@pytest.mark.parametrize(
    ("word", "outcome"),
    [("Not handled", "abandoned"), ("Unhandled", "abandoned"), ("Non répondu", "abandoned"),
     ("No contestada", "abandoned"), ("No agent", "diverted"), ("Not resolved", None),
     ("Abandoned while ringing agent", "abandoned"), ("After hours hangup", "blocked"),
     ("Agent hung up", "answered"), ("Hung up after answer", "answered"),
     ("Connected, no sale", "answered"), ("Answered without transfer", "answered")],
)  # fmt: skip
def test_an_outcome_is_read_as_a_whole(word, outcome):
    assert outcome_of(word) == outcome


def test_a_wait_that_only_answered_calls_have_does_not_lose_the_others(site):
    rows = ["Start,Answered,Speed of answer,Talk", "2026-03-13 09:00:07,Y,5,60", "2026-03-13 09:01:09,N,,"]
    load_by_draft(site, site.write(rows))
    assert site.calls("outcome, wait_s") == [("answered", 5), ("abandoned", None)]


def test_time_before_the_queue_is_no_wait_and_not_abandoned_is_not_answered(site):
    rows = [
        "Start,Agent_Name,PreQueue,PostQueue,InQueue,Agent_Time,Abandon",
        "2026-03-13 09:00:07,Ann,20,0,12,190,N",
        "2026-03-13 09:01:07,,25,0,72,0,Y",
        "2026-03-13 09:02:07,,15,0,0,0,N",
    ]
    load_by_draft(site, site.write(rows))
    assert site.calls("second(arrived_at), outcome, wait_s, talk_s") == [
        (27, "answered", 12, 190),
        (32, "abandoned", 72, 0),
        (22, "menu", 0, 0),
    ]


def test_roster(site):
    load_by_draft(site, site.write(["Employee,Day,Shift begins,Shift ends", "Ann,2026-03-13,08:00,16:00"]))
    assert site.rows("SELECT event, hour(occurred_at) FROM agent_events") == [("login", 8), ("logout", 16)]


def test_an_outcome_that_is_not_understood_is_not_guessed(site):
    rows = [
        "Start,Status,Wait",
        "2026-03-13 09:00,Answered,5",
        "2026-03-13 09:01,Abandoned,5",
        '2026-03-13 09:02,"Z""9\x1b",5',
    ]
    with pytest.raises(Unanswered, match="What became of the calls whose Status is"):
        load_by_draft(site, site.write(rows))


def test_the_draft_for_a_real_wide_report_agrees_with_its_mapping(site, real_data):
    path = real_data / "psap-hourly" / "week_44_phone.csv"
    query = "SELECT * EXCLUDE (load_id) FROM interval_counts ORDER BY line, queue"
    site.load(path)
    expected = site.rows(query)
    site.clear()
    load_by_draft(site, path)
    assert site.rows(query) == expected
