import json

import pytest

from ccstats.errors import InputError
from ccstats.ingest.parse.detection import NoRows
from tests.ingest.vendors.synthetic import EXPORTS, details, lines, stays
from tests.ingest.vendors.test_traps import EXPECTED

CONTACTS = lines("amazon-connect.jsonl")
CONVERSATIONS = json.loads((EXPORTS / "genesys.json").read_text())["conversations"]
TASK_EVENTS = [json.loads(line) for line in lines("twilio.jsonl")]


def json_lines(records):
    return [json.dumps(record) for record in records]


@pytest.mark.parametrize(
    "content",
    [
        "".join(CONTACTS),
        f"[{','.join(CONTACTS)}]",
        "\n".join(json.dumps(json.loads(line), indent=1) for line in CONTACTS),
    ],
    ids=["run-together", "array", "indented"],
)
def test_amazon_contacts_in_any_framing(site, content):
    assert site.load(content).format == "amazon-connect"
    assert stays(site) == EXPECTED["amazon-connect.jsonl"][-1]


@pytest.mark.parametrize("step", [1, -1])
def test_the_latest_amazon_record_wins_in_either_order(site, step):
    versions = [line for line in CONTACTS if '"sent-twice"' in line or '"took-call-back"' in line]
    for part in (versions[::2], versions[1::2])[::step]:
        site.load(part)
    assert site.calls("call_id, outcome, wrap_s") == [
        ("took-call-back", "diverted", None),
        ("sent-twice", "answered", 35),
    ]


@pytest.mark.parametrize(("call", "outcome"), [("menu", "menu"), ("hung-up", "abandoned")])
def test_an_amazon_file_of_one_contact_without_an_agent(site, call, outcome):
    load = site.load(next(line for line in CONTACTS if f'"{call}"' in line))
    assert (load.format, site.calls("outcome")) == ("amazon-connect", [(outcome,)])


def test_a_broken_genesys_conversation_costs_only_itself(site):
    broken = [{"conversationId": "x", "participants": [7]}, {"conversationId": "y"}]
    load = site.load(json_lines([CONVERSATIONS[0], *broken]))
    assert (load.added, [line for line, _ in site.rejects()]) == (1, [2, 3])


def test_a_finished_genesys_conversation_replaces_its_open_version(site):
    finished = json.loads(json.dumps(CONVERSATIONS[1]))
    unfinished = json.loads(json.dumps(finished).replace('"segmentEnd"', '"not"'))
    site.load(json_lines([unfinished]))
    assert site.calls("outcome") == [("unknown",)]
    site.load(json_lines([finished]))
    assert site.calls("outcome") == [("abandoned",)]


def test_genesys_intervals_add_up_voice_rows_and_average_the_handle_time(site):
    assert site.load(EXPORTS / "genesys-intervals.csv").format == "genesys-intervals"
    assert site.rows(
        "SELECT interval_minutes, calls, answered, aht_s FROM interval_counts ORDER BY interval_start"
    ) == [
        (15, 13, 10, 250),
        (15, 1, 0, None),
        (15, 4, 4, 120),
    ]


def rest(events):
    pages = [
        {"event_type": each["eventtype"], "event_date": each["timestamp"], "event_data": each}
        for each in events
    ]
    return json.dumps({"events": pages[::-1], "meta": {"page": 0}})


def stream(events):
    return json.dumps([{"specversion": "1.0", "data": {"payload": event}} for event in events])


def webhooks(events):
    return json_lines({key.title().replace("_", ""): value for key, value in each.items()} for each in events)


@pytest.mark.parametrize("framed", [rest, stream, webhooks])
def test_twilio_events_in_any_envelope_and_split_over_loads(site, framed):
    for part in (TASK_EVENTS[1::2], TASK_EVENTS[::2]):
        assert site.load(framed(part)).format == "twilio"
    assert stays(site) == EXPECTED["twilio.jsonl"][-1]


def test_a_twilio_cancellation_of_the_sites_own_needs_a_setting(site):
    export = site.write([line.replace("hangup", "Rule 7") for line in lines("twilio.jsonl")])
    with pytest.raises(InputError, match="other_cancellations = "):
        site.load(export)
    site.load(export, mapping="twilio", chosen={"other_cancellations": "diverted"})
    assert details(site, "hung-up", "outcome") == ("diverted",)


def test_zendesk_keeps_the_latest_version_and_tells_callers_apart(site):
    site.load(EXPORTS / "zendesk-talk.json")
    assert details(site, "8", "wrap_s") == (35,)
    assert site.column("SELECT count(DISTINCT caller) FROM calls") == [9]


@pytest.mark.parametrize(
    "page", ['{"totalHits": 0}', '{"events": [], "meta": {"page": 0}}', '{"calls": [], "count": 0}']
)
def test_a_page_without_calls_is_empty_and_not_unknown(site, page):
    with pytest.raises(NoRows):
        site.load(page)
