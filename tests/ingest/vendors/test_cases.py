"""Rows that real systems write and that are easily misread, and the ring times of each format."""

import json

import pytest

from ccstats.errors import InputError
from tests.ingest.vendors.synthetic import CASES, EXPORTS, details, lines, outcomes


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("3cx-hangups.csv", {"answered": 92, "abandoned": 8}),
        ("twilio-callback.json", {"diverted": 1}),
        ("amazon-customer-first.json", {"diverted": 1}),
        ("uccx-java-dates.csv", {"answered": 3}),
    ],
)
def test_each_call_counts_once_with_its_outcome(site, name, expected):
    site.load(CASES / name)
    assert (outcomes(site), site.rejects()) == (expected, [])


def test_vicidial_system_statuses_outrank_the_wanted_agent(site):
    assert site.load(CASES / "vicidial-statuses.csv").rows_filtered == 2
    assert site.column("SELECT outcome FROM calls ORDER BY call_id::INTEGER") == [
        "answered", "blocked", "diverted", "diverted", "menu",
        "diverted", "menu", "diverted", "diverted", "abandoned",
    ]  # fmt: skip
    worked = "SELECT call_id, agent, talk_s FROM calls WHERE agent IS NOT NULL OR talk_s IS NOT NULL"
    assert site.rows(worked) == [("1", "1001", 120)]


def test_freeswitch_talk_ends_with_the_call_if_the_queue_noted_no_end(site):
    site.load(CASES / "freeswitch-no-terminated.csv")
    assert site.calls("talk_s") == [(100,), (90,)]


@pytest.mark.parametrize(
    ("abbreviation", "zone", "utc"),
    [
        ("GMT", "Asia/Tokyo", "09:00"),
        ("CET", "Europe/London", "08:00"),
        ("GMT+05:30", "Europe/London", "03:30"),
        ("IST", "Asia/Kolkata", "03:30"),
        ("IST", "Asia/Jerusalem", "07:00"),
        ("CST", "Asia/Shanghai", "01:00"),
        ("CDT", "America/Chicago", "14:00"),
    ],
)
def test_a_zone_abbreviation_gives_the_offset(site, abbreviation, zone, utc):
    site.clear(zone)
    site.load((CASES / "uccx-java-dates.csv").read_text().replace("GMT", abbreviation))
    assert site.calls("strftime(timezone('UTC', arrived_at), '%d %H:%M')")[0] == (f"16 {utc}",)


@pytest.mark.parametrize("zone", ["Europe/London", "America/Chicago"])  # Chicago is on CDT by 16 March
def test_an_ambiguous_abbreviation_that_the_zone_does_not_use_stops_the_load(site, zone):
    site.clear(zone)
    with pytest.raises(InputError, match="export_timezone"):
        site.load((CASES / "uccx-java-dates.csv").read_text().replace("GMT", "CST"))


@pytest.mark.parametrize(
    ("name", "call", "ring_s"),
    [
        ("cisco-uccx.csv", "1-101-0", 5),
        ("avaya-ech-ascii.txt", "101-1", 5),
        ("five9.csv", "1", 5),
        ("3cx.csv", "answered", 5),
        ("genesys.json", "answered", 5.5),
    ],
)
def test_ring_time_is_kept_as_part_of_an_answered_wait(site, name, call, ring_s):
    site.load(EXPORTS / name)
    assert details(site, call, "ring_s") == (ring_s,)
    assert site.rows("FROM calls WHERE ring_s > wait_s OR (ring_s > 0 AND outcome <> 'answered')") == []


def test_twilio_ring_time_is_that_of_the_reservation_that_was_accepted(site):
    events = [
        event for event in map(json.loads, lines("twilio.jsonl")) if event.get("task_sid") == "answered"
    ]
    ends = {"reservation.timeout": "01", "reservation.accepted": "16"}
    created = [
        event | {"eventtype": "reservation.created", "timestamp": f"2026-03-16T09:00:{second}Z"}
        for event in events
        if (second := ends.get(event["eventtype"]))
    ]
    site.load([json.dumps(event) for event in events + created], "events.jsonl")
    assert site.calls("wait_s, ring_s") == [(20, 4)]


def test_cisco_ringing_is_added_where_queue_time_lacks_it(site):
    site.load(CASES / "uccx-java-dates.csv", mapping="cisco-uccx", chosen={"queue_time": "without-ringing"})
    assert site.calls("wait_s, ring_s") == [(14, 4)] * 3
