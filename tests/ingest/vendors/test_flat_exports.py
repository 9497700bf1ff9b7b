"""Settings, missing columns and cautions of the vendors' CSV layouts."""

import pytest

from tests.ingest.vendors.synthetic import EXPORTS, details, lacks, lines, stays, without
from tests.ingest.vendors.test_traps import EXPECTED

NEWER_SEARCH_COLUMNS = lines("amazon-connect-search.csv")[0].split(",")[10:]


@pytest.mark.parametrize(
    ("name", "chosen", "call", "expected"),
    [
        ("vicidial", {"length_in_sec": "talk"}, "1", (20.5, 80)),
        ("five9", {"queue_wait_time": "without-ringing", "talk_time": "without-hold"}, "1", (25, 70)),
        ("3cx", {"wait": "waiting"}, "answered", (15, 60)),
        ("3cx", {"wait": "waiting-and-polling"}, "answered", (20, 60)),
    ],
)
def test_settings_decide_what_a_duration_covers(site, name, chosen, call, expected):
    site.load(EXPORTS / f"{name}.csv", mapping=name, chosen=chosen)
    assert details(site, call, "wait_s, talk_s") == expected


@pytest.mark.parametrize(
    ("name", "columns"),
    [
        ("vicidial.csv", {"waits": "queue_seconds", "callers": "phone_number"}),
        ("five9.csv", {"waits": "QUEUE WAIT TIME", "callers": "ANI"}),
        ("3cx.csv", {"waits": "time_end", "agents": "to_dn"}),
        ("freeswitch.csv", {"callers": "caller_id_number", "agents": "cc_agent"}),
    ],
)
def test_an_export_with_fewer_columns_names_those_to_add(site, name, columns):
    site.load(without(name, *columns.values()))
    assert site.rejects() == []
    assert columns.items() <= lacks(site).items()
    assert site.calls("outcome")[:2] == [("answered",), ("abandoned",)]


def test_the_older_amazon_search_gives_outcomes_but_no_waits(site, caplog):
    export = [
        line.replace(" / email address", "")
        for line in without("amazon-connect-search.csv", *NEWER_SEARCH_COLUMNS)
    ]
    assert site.load(export).format == "amazon-connect-search"
    assert site.calls("outcome, wait_s")[:3] == [("answered", None), ("abandoned", None), ("menu", None)]
    assert lacks(site) == {
        "waits": "Enqueue timestamp and Connected to agent timestamp",
        "handle_times": "Agent interaction duration",
    }
    assert "Without the column Disconnect reason" in caplog.text


def test_an_amazon_search_at_the_download_limit_is_warned_of(site, caplog):
    header, *_, row = lines("amazon-connect-search.csv")
    site.load([header, *(f"{number}{row}" for number in range(2999))])
    assert "3,000 rows" not in caplog.text
    site.load([header, *(f"{number}{row}" for number in range(3000))])
    assert "3,000 rows" in caplog.text


def test_an_unstated_zone_is_warned_of_until_it_is_set(site, caplog):
    site.load(EXPORTS / "five9.csv")
    assert "export_timezone" in caplog.text
    caplog.clear()
    site.load(EXPORTS / "five9.csv", export_timezone="America/Los_Angeles")
    assert "export_timezone" not in caplog.text
    assert stays(site)["1"] == [("sales", 30 + 7 * 3600, "answered", 20, 60)]


def test_cisco_dispositions_that_contradict_the_talk_times_are_rejected(site):
    swapped = [
        line.replace("M,2,", "M,x,").replace("M,1,", "M,2,").replace("M,x,", "M,1,")
        for line in lines("cisco-uccx.csv")
    ]
    site.load(swapped)
    assert [line for line, reason in site.rejects() if "abandoned_disposition" in reason] == [4, 5, 7]
    site.clear()
    site.load(swapped, mapping="cisco-uccx", chosen={"abandoned_disposition": "2"})
    assert stays(site) == EXPECTED["cisco-uccx.csv"][-1]


def test_a_vicidial_row_that_was_updated_replaces_its_earlier_state(site):
    header, *rows = lines("vicidial.csv")
    site.load([header, *rows])
    site.load([header, rows[6].replace(",0,INCALL,", ",64,SALE,")])
    assert stays(site) == EXPECTED["vicidial.csv"][-1] | {"7": [("sales", 600, "answered", 4, 60)]}


def test_a_3cx_reason_of_uncertain_meaning_is_warned_of_and_has_a_setting(site, caplog):
    export = [line.replace("MaxWaitTime", "UserRequested") for line in lines("3cx.csv")]
    site.load(export)
    assert (details(site, "timeout", "outcome"), site.rejects()) == (("abandoned",), [])
    assert "set user_requested" in caplog.text
    site.load(export, mapping="3cx", chosen={"user_requested": "diverted"})
    assert (details(site, "timeout", "outcome"), site.rejects()) == (("diverted",), [])


def test_a_freeswitch_file_without_a_header_needs_only_its_column_order(site):
    header, *rows = lines("freeswitch.csv")
    site.load(rows, mapping=f'extends = "freeswitch"\n[file]\nheader = {header.split(",")}')
    assert stays(site) == EXPECTED["freeswitch.csv"][-1]
