import tomllib

import pytest
from pydantic import ValidationError

from ccstats.errors import InputError
from ccstats.ingest.mapping.schema import Mapping
from ccstats.ingest.store import assembly

BASE = """
[fields]
arrived_at = "Start"
outcome = "Result"
"""


def test_filters_words_and_derived_values(site):
    mapping = """
    keep = { Channel = "voice", Absent = "x" }
    drop = [{ Direction = { matches = "^Out" } }, { Menu = { above = 600 } }]
    optional = ["Absent", "Phone"]
    [fields]
    arrived_at = { date = "Day", column = "Time", add = ["Menu"] }
    outcome = [{ value = "diverted", when = { Agent = "Voicemail" } }, "Result"]
    queue = { column = "Skill", extract = 'Q_(\\w+)' }
    agent = { column = "Agent", blank = ["Voicemail", "nobody"] }
    caller = "Phone"
    wait_s = { from = "Time", to = ["Answer", "End"], subtract = ["Menu"] }
    talk_s = { from = "Answer", to = "End" }
    [outcomes]
    answered = "*"
    abandoned = ["Hung up", ""]
    ignore = "Test"
    """
    load = site.load(
        [
            "Day,Time,Menu,Answer,End,Skill,Agent,Result,Channel,Direction",
            "2026-03-02,23:59:30,10,00:00:10,00:02:10,Q_sales*,Ann,Sale,Voice,In",
            "2026-03-03,09:00:00,0,,09:01:00,Q_help,NOBODY,HUNG_UP,Voice,In",
            "2026-03-03,09:01:00,0,,09:03:00,Q_help,voicemail,Left,Voice,In",
            "2026-03-03,09:02:00,0,,09:03:00,Q_help,,,Chat,In",
            "2026-03-03,09:03:00,0,,09:03:00,Q_help,,,Voice,Outbound",
            "2026-03-03,09:04:00,999,,09:03:00,Q_help,,,Voice,In",
            "2026-03-03,09:05:00,0,,09:06:00,Q_help,,test,Voice,In",
        ],
        mapping=mapping,
    )
    assert site.calls("arrived_at::TIMESTAMP::TIME::VARCHAR, queue, outcome, wait_s, talk_s, agent") == [
        ("23:59:40", "sales", "answered", 30, 120, "Ann"),
        ("09:00:00", "help", "abandoned", 60, None, None),
        ("09:01:00", "help", "diverted", 120, None, None),
    ]
    assert load.rows_filtered == 4
    assert site.rows("SELECT lacks, export_column FROM load_lacks") == [("callers", "Phone")]


@pytest.mark.parametrize(("wait", "wait_s"), [("sum", 25), ("max", 15), ("first", 15), ("elapsed", 30)])
def test_legs_merge_into_one_stay_for_each_queue(site, wait, wait_s):
    fields = 'call_id = "Id"\nqueue = "Queue"\nwait_s = "Wait"\ntalk_s = "Talk"\nagent = "Agent"'
    load = site.load(
        [
            "Id,Queue,Start,Result,Wait,Talk,Agent",
            "1,a,2026-03-02 09:00:00,abandoned,15,0,Ann",
            "1,a,2026-03-02 09:00:20,answered,10,60,Bo",
            "1,a,2026-03-02 09:01:30,answered,4,40,Cy",
            "1,b,2026-03-02 09:03:00,abandoned,7,,",
            "1,a,2026-03-03 09:00:00,answered,1,5,Ann",
        ],
        mapping=f'{BASE}{fields}\n[legs]\nwait = "{wait}"',
    )
    assert site.calls("queue, outcome, wait_s, talk_s, agent") == [
        ("a", "answered", wait_s, 100, "Bo"),
        ("b", "abandoned", 7, None, None),
        ("a", "answered", 1, 5, "Ann"),
    ]
    assert (load.rows_loaded, load.added) == (5, 3)


def test_a_headerless_file_and_a_setting_without_a_default(site):
    mapping = f"""name = "pbx"
    file = {{ header = ["Start", "Result", "Wait"], delimiter = " " }}
    settings.unit = {{ help = "Waits may be in either unit.", choices = ["seconds", "milliseconds"] }}
    {BASE}wait_s = {{ column = "Wait", unit = "$unit" }}"""
    with pytest.raises(
        InputError, match=r'(?s)\[ingest.formats.pbx\].*unit = "seconds".*unit = "milliseconds"'
    ):
        site.load(["1772442000 answered 1500"], mapping=mapping)
    site.load(["1772442000 answered 1500"], mapping=mapping, chosen={"unit": "milliseconds"})
    assert site.calls("wait_s, line") == [(1.5, 1)]


def test_nested_json_where_the_latest_version_wins(site):
    mapping = BASE + 'call_id = "Id"\nwait_s = "Queue.Legs.0.Wait"\nupdated_at = "Seen"'
    record = (
        '{"Id": 1, "Start": 1772442000, "Result": "answered", "Seen": %d, "Queue": {"Legs": [{"Wait": %d}]}}'
    )
    site.load([record % (1772443000, 2), record % (1772442500, 1)], mapping=mapping)
    site.load([record % (1772442600, 3)] * 2, mapping=mapping)
    assert site.calls("wait_s") == [(2,)]


def test_a_wide_report_with_wait_bands(site):
    series = [
        f'[[series]]\nfields = {{ queue.value = "{q}", calls = "{q}" }}\n'
        f'answered_between = {{ 10 = "{q}10", 20 = "{q}20" }}'
        for q in "ab"
    ]
    load = site.load(
        ["When,a,a10,a20,b,b10,b20", "2026-03-02 09:00,9,4,3,5,1,1", "2026-03-02 10:00,9,4,3,x,1,1"],
        mapping='kind = "intervals"\nfields.interval_start = "When"\n' + "\n".join(series),
    )
    assert site.rows("SELECT queue, calls, answered_in_tau, answered_within FROM interval_counts") == [
        ("a", 9, 7, {10: 4, 20: 7}),
        ("b", 5, 2, {10: 1, 20: 2}),
    ]
    assert (load.rows_read, load.rows_loaded, load.rows_rejected) == (2, 1, 1)


def test_rows_of_one_interval_add_up_only_if_the_mapping_says_so(site):
    lines = ["interval_start,calls,aht_s", "2026-03-02 09:00,1,100", "2026-03-02 09:00,3,600"]
    site.load(lines, "counts.csv")
    assert site.rejects() == [(3, "line 2 has other figures for the same queue and interval")]
    mapping = """kind = "intervals"
    sum_rows = true
    [fields]
    interval_start = "interval_start"
    calls = "calls"
    aht_s = { column = "aht_s", per = "calls" }"""
    site.load(lines, "counts.csv", mapping=mapping)
    assert (site.rows("SELECT calls, aht_s, line FROM interval_counts"), site.rejects()) == (
        [(4, 175, 3)],
        [],
    )


@pytest.mark.parametrize(
    ("times", "minutes"),
    [
        (["09:00"], 30),
        (["09:00", "09:15"], 15),
        (["09:00", "10:00", "11:00", "11:30"], 30),
        (["09:00", "14:00"], 30),
    ],
)
def test_the_length_of_an_interval(site, times, minutes):
    site.load(["interval_start,calls", *(f"2026-03-02 {time},1" for time in times)])
    assert site.column("SELECT DISTINCT interval_minutes FROM interval_counts") == [minutes]


def test_total_rows_of_an_interval_file_are_not_a_queue(site):
    site.load(["interval_start,queue,calls", "2026-03-02 09:00,a,1", "2026-03-02 09:00,Total,1"])
    assert site.column("SELECT queue FROM interval_counts") == ["a"]


def test_ranges_of_time_are_not_offsets_and_a_days_total_is_not_its_midnight(site):
    site.load(
        ["interval_start,calls", "2026-03-02 04:30-05:00,5", "2026-03-02 05:00-05:30,6", "2026-03-02,11"]
    )
    assert site.rows("SELECT strftime(interval_start, '%H:%M'), calls FROM interval_counts") == [
        ("04:30", 5),
        ("05:00", 6),
    ]


def test_calls_are_assembled_across_loads_of_events(site, monkeypatch):
    monkeypatch.setattr(assembly, "assembler_sql", lambda name: """
        SELECT call_id, 'q' AS queue, min(occurred_at) AS arrived_at, any_value(caller) AS caller,
            if(bool_or(event = 'leave'), 'abandoned', 'unknown') AS outcome,
            min(file) AS file, min(line) AS line, min(load_id) AS load_id
        FROM call_events GROUP BY call_id HAVING bool_or(event = 'enter')""")  # fmt: skip
    mapping = """kind = "events"
    assembler = "test"
    file.header = ["time", "id", "event", "who"]
    fields = { occurred_at = "time", call_id = "id", event = "event", agent = "who", caller = "who" }
    events = { enter = "IN", leave = "OUT", login = "HELLO" }"""
    late = site.load(["1772442009,1,OUT,", "1772442009,1,RING,", "1772442010,,HELLO,Ann"], mapping=mapping)
    early = site.load(["1772442000,1,IN,5551234567"], mapping=mapping)
    assert site.calls("outcome, length(caller)") == [("abandoned", 16)]
    assert (site.rows("SELECT agent, event FROM agent_events"), late.rows_filtered) == ([("Ann", "login")], 1)
    site.undo(late)
    assert site.calls("outcome") == [("unknown",)]
    site.undo(early)
    assert site.calls() == []


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[fields]\narrived_at = "a"', "needs outcome"),
        (BASE + 'wait = "w"', "wait is not a field of calls"),
        (BASE + 'wait_s = { from = "a" }', "from and to go together"),
        (BASE + 'queue = { column = "q", extract = "(" }', "not a regular expression"),
        (BASE + 'queue = { value = "$name" }', r"\$name is not declared"),
        (BASE + "[legs]", "call_id"),
    ],
)
def test_faults_in_a_mapping_are_named(text, message):
    with pytest.raises(ValidationError, match=message):
        Mapping.model_validate(tomllib.loads(text))
