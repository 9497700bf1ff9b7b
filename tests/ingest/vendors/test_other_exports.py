"""The same vendors' exports as other sites and versions write them. All rows are invented."""

import json

import pytest

from ccstats.errors import InputError
from ccstats.ingest.parse.detection import NoRows
from tests.ingest.vendors.synthetic import CASES, START_S, outcomes

LOG_HEADER = "Call Time,Call ID,From,To,Direction,Status,Ringing,Talking,Cost,Call Activity Details"
REPORT_HEADER = "Call Time,Caller ID,Destination,Status,Ringing,Talking,Totals"
AMAZON_HEADER = (
    "Queue,StartInterval,EndInterval,Contacts queued,Contacts handled incoming,Average handle time"
)


def leg(call, time, to, status, ring_s, talk_s, direction="Inbound"):
    direction = "Inbound Queue" if to in ("Sales (501)", "Help (502)") else direction
    clocks = (f"00:{seconds // 60:02}:{seconds % 60:02}" for seconds in (ring_s, talk_s))
    return ",".join([f"2026-03-{time}", call, "2025550111", to, direction, status, *clocks, "0.00", ""])


@pytest.mark.parametrize("step", [1, -1])
def test_a_3cx_call_log_has_a_stay_for_each_queue(site, step):
    legs = [
        leg("a", "16T09:00:00", "Sales (501)", "Waiting", 0, 29),
        leg("a", "16T09:00:16", "Ann (201)", "Answered", 14, 75),
        leg("b", "16T09:05:00", "Sales (501)", "Unanswered", 0, 24),
        leg("b", "16T09:05:22", "Ann (201)", "Unanswered", 2, 0),
        leg("c", "16T09:10:00", "Sales (501)", "Waiting", 0, 44),  # picked up from a colleague's phone
        leg("c", "16T09:10:31", "Ann (201)", "Unanswered", 13, 0),
        leg("c", "16T09:10:44", "Bob (202)", "Answered", 0, 60),
        leg("d", "16T09:15:00", "Sales (501)", "Unanswered", 0, 60),
        leg("d", "16T09:16:00", "Help (502)", "Waiting", 0, 5),
        leg("d", "16T09:16:00", "Bob (202)", "Answered", 5, 30),
        leg("e", "16T09:20:00", "2025550122", "Answered", 9, 30, "Outbound"),
        leg("f", "16T09:25:00", "Ann (201)", "Answered", 4, 50),
        leg("g", "16T20:00:00", "Sales (501)", "Unanswered", 0, 0),
        leg("g", "16T20:00:00", "Closed IVR (801)", "Answered", 0, 8),
        leg("h", "16T23:59:50", "Sales (501)", "Waiting", 0, 20),
        leg("h", "17T00:00:05", "Ann (201)", "Answered", 5, 40),
    ]
    assert site.load([LOG_HEADER, *legs[::step], "Totals,,,,,,00:01:00,00:09:00,,"]).format == "3cx-call-log"
    assert site.calls("call_id, queue, outcome, wait_s, ring_s, talk_s, agent") == [
        ("a", "Sales (501)", "answered", 29, 14, 75, "Ann (201)"),
        ("b", "Sales (501)", "abandoned", 24, None, None, None),
        ("c", "Sales (501)", "answered", 44, 0, 60, "Bob (202)"),
        ("d", "Sales (501)", "diverted", 60, None, None, None),
        ("d", "Help (502)", "answered", 5, 5, 30, "Bob (202)"),
        ("f", "direct", "answered", 4, 4, 50, "Ann (201)"),
        ("g", "Sales (501)", "menu", None, None, None, None),
        ("h", "Sales (501)", "answered", 20, 5, 40, "Ann (201)"),
    ]


@pytest.mark.parametrize(("queue", "agent"), [("800", "101"), ("501", "101"), ("700", "801")])
@pytest.mark.parametrize(("total", "wait_s"), [("01:25", 25), ("01:20", 20)])
def test_a_3cx_report_shows_its_queues_and_whether_they_cover_ringing(site, queue, agent, total, wait_s):
    report = [REPORT_HEADER]
    for minute in ("00", "05"):
        report += [
            f"3/16/2026 9:{minute}:00 AM,2025550111,Sales ({queue}),Answered,00:00:00,00:00:20,",
            f",2025550111,Ann ({agent}),Answered,00:00:05,00:01:00,00:{total}",
        ]
    site.load(report)
    assert site.calls("outcome, wait_s, talk_s, agent") == [("answered", wait_s, 60, f"Ann ({agent})")] * 2


def test_a_cdr_is_not_answered_if_the_agents_own_record_says_so(site):
    local = "Local/201@from-queue-1a"
    records = [
        "calldate,src,dst,dcontext,channel,dstchannel,lastapp,lastdata,duration,billsec,disposition",
        f"00:00,2025550111,600,ext-queues,SIP/t-1,{local};1,Queue,600,40,40,ANSWERED",
        f"00:25,2025550111,201,from-queue,{local};2,SIP/201-2,Dial,SIP/201,15,0,NO ANSWER",
        f"05:00,2025550111,600,ext-queues,SIP/t-3,{local};1,Queue,600,90,90,ANSWERED",
        f"05:05,2025550111,201,from-queue,{local};2,SIP/201-4,Dial,SIP/201,85,80,ANSWERED",
        "10:00,2025550111,600,ext-queues,SIP/t-5,SIP/202-6,Hangup,,90,90,ANSWERED",
        "15:00,2025550100,s,macro-dialout-trunk,SIP/201-7,SIP/t-8,Dial,SIP/t/2025550122,90,80,ANSWERED",
    ]
    site.load([records[0], *(f"2026-03-16 09:{record}" for record in records[1:])])
    assert site.calls("queue, outcome, agent") == [
        ("600", "abandoned", None),
        ("600", "answered", "201"),
        ("600", "answered", "202"),
    ]


@pytest.mark.parametrize(("yes", "no"), [("Y", "N"), ("1", "0"), ("Yes", "No"), ("TRUE", "FALSE")])
def test_flags_are_read_in_any_usual_spelling(site, yes, no):
    site.load([
        "contactId,contactStart,skillName,isOutbound,abandoned,inQueueSeconds,agentSeconds",
        f"1,2026-03-16 09:00:00,sales,{no},{yes},40,0",
        f"2,2026-03-16 09:10:00,sales,{yes},{no},0,100",
        f"3,2026-03-16 09:20:00,sales,{no},oui,40,0",
    ])  # fmt: skip
    site.load([
        "Date,Conversation ID,Users,Queue,Abandoned,Total Queue,Total Handle",
        f"3/16/2026 9:00,a,Ann,sales,{yes},5000,",
        f"3/16/2026 9:10,b,Ann,sales,{no},5000,90000",
        "3/16/2026 9:20,c,,sales,oui,5000,",
    ])  # fmt: skip
    assert outcomes(site) == {"abandoned": 2, "answered": 1}
    assert [line for line, _ in site.rejects()] == [4, 4]


@pytest.mark.parametrize(
    ("name", "offered", "loaded"), [("", 30, 30), ("Sales; Care; Idle", 30, 30), ("", 4, 34)]
)
def test_a_row_that_sums_the_other_queues_is_not_a_queue(site, name, offered, loaded):
    counts = {"Sales": 20, "Care": 10, name: offered}
    rows = [f"3/16/26 {time},{queue},{n}" for time in ("9:00", "9:30") for queue, n in counts.items()]
    site.load(["Interval Start,Queue Name,Offer", *rows], mapping="genesys-queue-performance")
    assert site.column("SELECT sum(calls) FROM interval_counts") == [2 * loaded]


def test_amazon_rows_of_several_routing_profiles_add_up(site):
    times = "2026-03-02T09:00:00Z,2026-03-02T09:30:00Z"
    rows = [
        f"Sales,{times},10,10,{aht_s},{profile}" for profile, aht_s in (("a", 300), ("b", 300), ("c", 150))
    ]
    site.load([f"{AMAZON_HEADER},Routing profile", *rows])
    assert site.rows("SELECT calls, aht_s FROM interval_counts") == [(30, 250)]


def test_equal_split_numbers_of_two_switches_are_two_queues(site):
    rows = [f"2026-03-16,900,30,{acd},5,10,9" for acd in (1, 2)]
    site.load(["row_date,starttime,intrvl,acd,split,callsoffered,acdcalls", *rows])
    assert site.rows("SELECT queue, calls FROM interval_counts ORDER BY 1") == [("2-5", 10), ("5", 10)]


@pytest.mark.parametrize(("is_complete", "warnings"), [("YES", 0), ("NO", 1)])
def test_a_caution_about_the_exports_rows_is_kept_for_the_report(site, is_complete, warnings):
    header, *rows = (CASES / "genesys-interactions.csv").read_text().splitlines()
    site.load([f"Full Export Completed,{header}", *(f"{is_complete},{row}" for row in rows)])
    assert ["incomplete" in text for text in site.column("SELECT text FROM load_warnings")] == [
        True
    ] * warnings


@pytest.mark.parametrize(
    ("more", "expected", "is_estimated"),
    [
        ({"Contacts abandoned": 0}, {20: 80}, False),
        ({"Contacts abandoned": 10, "Contacts abandoned in 20 seconds": 3}, {20: 77}, False),
        ({"Contacts abandoned": 10, "Contacts answered in 20 seconds": 76}, {20: 76}, False),
        ({"Contacts abandoned": 10, "Average queue abandon time": 29}, {20: 75}, True),  # a median of 20 s
        ({"Contacts abandoned": 10}, {20: 72}, True),
        ({"Contacts abandoned": 10, "Contacts answered 10 seconds": 74}, {10: 74, 20: 74}, True),
    ],
)
def test_amazons_service_level_is_read_less_early_hang_ups(site, more, expected, is_estimated):
    header = ",".join([AMAZON_HEADER, "Service level 20 seconds", *more])
    busy = ",".join(map(str, [100, 100 - more["Contacts abandoned"], 300, "80.00%", *more.values()]))
    quiet = ",".join("-" * (4 + len(more)))
    times = "Sales,2026-03-02T{0}:00:00Z,2026-03-02T{0}:30:00Z,".format
    site.load([header, times(10) + busy, times(11) + quiet])
    bands = site.column("SELECT answered_within FROM interval_counts ORDER BY line")
    assert bands == [expected, dict.fromkeys(expected, 0)]
    assert site.column("SELECT code FROM load_warnings") == ["service_level_estimated"] * is_estimated


def test_amazons_mean_hold_is_spread_over_all_calls(site):
    site.load([
        "StartInterval,Contacts queued,Contacts handled,Contacts put on hold,Average agent interaction time,"
        "Average customer hold time,Average after contact work time",
        "2026-03-02T09:00:00Z,20,20,5,200,60,30",
        "2026-03-02T09:30:00Z,20,20,,200,,30",
    ])  # fmt: skip
    assert site.column("SELECT aht_s FROM interval_counts ORDER BY line") == [245, 230]


def test_an_export_that_is_filtered_whole_gets_a_warning(site, caplog):
    site.load(
        (CASES / "cxone.json").read_text().replace('"Call"', '"Anruf"'), chosen={"agent_seconds": "with-hold"}
    )
    assert "Every row was filtered" in caplog.text


def genesys_user(presences=(), statuses=()):
    def spans(key, states):
        time = "2026-03-16T{:02}:00:00.000Z".format
        return [{"startTime": time(start), "endTime": time(end), key: state} for start, end, state in states]

    user = {
        "primaryPresence": spans("systemPresence", presences),
        "routingStatus": spans("routingStatus", statuses),
    }
    return [json.dumps({"userDetails": [{"userId": "ann", **user}]})]


def hourly_events(site):
    return site.rows("SELECT hour(occurred_at), event FROM agent_events ORDER BY occurred_at")


@pytest.mark.parametrize("status", ["NOT_RESPONDING", "COMMUNICATING"])
@pytest.mark.parametrize("presences", [[(9, 12, "ON_QUEUE"), (12, 13, "OFFLINE")], []])
def test_a_genesys_agent_whom_calls_cannot_reach_is_paused(site, presences, status):
    statuses = (9, 10, "IDLE"), (10, 11, status), (11, 12, "INTERACTING"), (12, 13, "OFF_QUEUE")
    site.load(genesys_user(presences, statuses))
    assert hourly_events(site) == [(9, "login"), (10, "pause"), (11, "unpause"), (12, "logout")]


def test_a_genesys_break_begins_when_the_call_has_ended(site):
    presences = (9, 11, "ON_QUEUE"), (11, 13, "BREAK"), (13, 14, "ON_QUEUE")
    site.load(genesys_user(presences, [(8, 10, "INTERACTING"), (10, 12, "INTERACTING")]))
    assert hourly_events(site) == [(9, "login"), (12, "pause"), (13, "unpause"), (14, "logout")]
    assert site.column("SELECT sum(duration_s) / 3600 FROM ingest.events WHERE detail = 'busy'") == [3]


def test_genesys_routing_statuses_in_a_later_file_leave_a_break_a_break(site):
    site.load(genesys_user(presences=[(9, 10, "ON_QUEUE"), (10, 11, "MEAL"), (11, 12, "ON_QUEUE")]))
    site.load(genesys_user(statuses=[(9, 10, "IDLE"), (10, 11, "OFF_QUEUE"), (11, 12, "IDLE")]))
    assert hourly_events(site) == [(9, "login"), (10, "pause"), (11, "unpause"), (12, "logout")]


def test_aircall_objects_in_cells_give_their_names(site):
    objects = '''"{'id': 1, 'name': 'Ann'}","[{'name': 'Sales'}]"'''
    site.load([
        "id,direction,started_at,answered_at,ended_at,missed_call_reason,raw_digits,user,teams",
        f"1,inbound,{START_S},{START_S + 9},{START_S + 99},,,{objects}",
        f"2,inbound,{START_S + 100},0,{START_S + 104},short_abandoned,,,Sales",
    ])  # fmt: skip
    assert site.calls("queue, outcome, wait_s, agent") == [
        ("Sales", "answered", 9, "Ann"),
        ("Sales", "abandoned", 4, None),
    ]


@pytest.mark.parametrize(("destination", "outcome"), [("Ann Lee", "answered"), ("202 555 0122", "diverted")])
def test_a_3cx_name_that_rings_and_keeps_its_calls_is_a_person(site, destination, outcome):
    rows = [f"3/16/2026 9:0{minute}:00 AM,2025550111,{destination},Answered,5,60,65" for minute in (0, 5)]
    site.load([REPORT_HEADER, *rows])
    assert outcomes(site) == {outcome: 2}


def test_aircalls_call_history(site):
    load = site.load([
        "line,datetime (utc),direction,from,answered,missed_call_reason,user,duration (total),"
        "duration (in call),time in ivr",
        "Sales,2026-07-16 09:00:00,inbound,12025550111,Yes,,Ann,130,100,00:00:10",
        "Sales,2026-07-16 09:05:00,inbound,12025550111,No,abandoned_in_classic,,50,0,00:00:10",
        "Sales,2026-07-16 09:10:00,outbound,12025550100,Yes,,Ann,130,100,",
    ])  # fmt: skip
    assert load.format == "aircall-history"
    assert site.calls("strftime(arrived_at, '%X'), outcome, wait_s, talk_s, agent") == [
        ("10:00:10", "answered", 20, 100, "Ann"),
        ("10:05:10", "abandoned", 40, None, None),
    ]


def test_custom_records_with_padding_a_strange_disposition_and_a_callers_local_channel(site):
    times = "2026-03-16 09:00:00,,2026-03-16 09:01:30,90,90"
    load = site.load([
        f",2025550111,600,queues,SIP/t-1, SIP/201-2,Queue,600,{times},ANSWERED,3,,{START_S}.1,",
        f",2025550111,600,queues,SIP/t-3,SIP/202-4,Queue,600,{times},BEANTWORTET,3,,{START_S}.3,",
        f",600,2025550122,out,Local/2025550122@out-1;2,SIP/t-5,Dial,SIP/t,{times},ANSWERED,3,,{START_S}.5,",
    ])  # fmt: skip
    assert (load.format, load.rows_rejected, load.rows_filtered) == ("asterisk-cdr-custom", 1, 1)
    assert site.calls("outcome, agent") == [("answered", "201")]


QUEUE_TABLE = "time,callid,queuename,agent,event,data1,data2,data3"


@pytest.mark.parametrize("header", [QUEUE_TABLE, "Date,Conversation ID,Users,Queue"])
def test_a_closed_days_export_is_routine_where_rows_usually_tell_the_format(site, header):
    with pytest.raises(NoRows) as raised:
        site.load([header])
    assert raised.value.is_routine


def test_events_whose_ids_a_spreadsheet_rounded_are_not_lost_in_silence(site):
    with pytest.raises(InputError, match="a spreadsheet has rounded it"):
        site.load([QUEUE_TABLE, "2026-03-16 09:00:00,1.77365E+09,600,NONE,ENTERQUEUE,,2025550111,1"])


def test_asterisk_files_that_a_data_frame_or_spreadsheet_saved(site):
    site.load([QUEUE_TABLE, f"2026-03-16 09:00:12,{START_S}.1,600.0,SIP/201,CONNECT,12.0,,3.0"])
    times = "46098.375,46098.375,46098.376,90.0,80.0,ANSWERED,3"  # 09:00 on 17 March
    site.load([
        f",2025550111.0,700.0,queues,,SIP/t-1,SIP/201-2,Queue,700,{times},{START_S + 86400}.1,",
        f",202.0,201.0,internal,,SIP/202-3,SIP/201-4,Dial,SIP/201,{times},{START_S + 86400}.3,",
    ])  # fmt: skip
    assert site.calls("strftime(arrived_at, '%d %X'), queue, ring_s") == [
        ("16 09:00:00", "600", 3),
        ("17 09:00:00", "700", None),
    ]
