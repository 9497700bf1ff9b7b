"""What each synthetic export must load as, unnamed. Each call in it is one trap of its layout."""

import pytest

from tests.ingest.vendors.synthetic import CALLER, EXPORTS, details, stays

ANSWERED, ABANDONED, DIVERTED = "answered", "abandoned", "diverted"

# By file: its format, rows read, rows filtered, and its stays as `stays` gives them.
EXPECTED = {
    "asterisk.log": ("asterisk", 55, 6, {
        "began-earlier": [("sales", -115, ANSWERED, 20, 100)],
        "waited-earlier": [("sales", -34, ABANDONED, 40, None)],
        "answered": [("sales", 10, ANSWERED, 20, 60)],
        "hung-up": [("sales", 100, ABANDONED, 45, None)],
        "in-announcement": [("sales", 150, ABANDONED, 12, None)],
        "overflow": [("sales", 200, DIVERTED, 30, None), ("support", 230, ANSWERED, 4, 50)],
        "re-entry": [("sales", 300, DIVERTED, 30, None), ("sales", 330, ANSWERED, 0, 0)],
        "key": [("sales", 400, DIVERTED, 17, None)],
        "no-agents": [("sales", 420, DIVERTED, 0, None)],
        "withdrawn": [("sales", 430, DIVERTED, 8, None)],
        "blind": [("sales", 500, ANSWERED, 6, 40)],
        "bridge": [("sales", 550, ANSWERED, 7, 41)],
        "link": [("sales", 600, ANSWERED, 8, 42)],
        "old-transfer": [("sales", 710, ANSWERED, 9, 43)],
        "still-talking": [("sales", 790, ANSWERED, 3, None)],
        "still-waiting": [("sales", 795, "unknown", None, None)],
    }),
    "pbxware.csv": ("pbxware", 11, 4, {
        "answered": [("help", 10, ANSWERED, 14, 60)],
        "hung-up": [("help", 100, ABANDONED, 33, None)],
    }),
    "amazon-connect.jsonl": ("amazon-connect", 15, 4, {
        "answered": [("sales", 30, ANSWERED, 20, 60)],
        "hung-up": [("sales", 110, ABANDONED, 45, None)],
        "no-reason": [("sales", 160, ABANDONED, 7, None)],
        "menu": [("main", 200, "menu", None, None)],
        "took-call-back": [("sales", 310, DIVERTED, 40, None)],
        "flow-ended": [("sales", 410, DIVERTED, 30, None)],
        "voicemail": [("sales", 460, DIVERTED, 30, None)],
        "transferred-in": [("sales", 500, ANSWERED, 5, 70)],
        "sent-twice": [("sales", 610, ANSWERED, 3, 80)],
    }),
    "amazon-connect-search.csv": ("amazon-connect-search", 6, 2, {
        "answered": [("sales", 30, ANSWERED, 20, 60)],
        "hung-up": [("sales", 110, ABANDONED, 45, None)],
        "menu": [("main", 200, "menu", None, None)],
        "flow-ended": [("sales", 310, DIVERTED, 30, None)],
    }),
    "genesys.json": ("genesys", 10, 2, {
        "answered": [("sales", 30, ANSWERED, 20.5, 60)],
        "hung-up": [("sales", 200, ABANDONED, 45, None)],
        "no-metrics": [("sales", 250, ABANDONED, 7, None)],
        "call-back": [("sales", 300, DIVERTED, 40, None)],
        "overflow": [("sales", 400, DIVERTED, 30, None), ("support", 430, ANSWERED, 4, 50)],
        "transfer": [("sales", 500, ANSWERED, 5, 40), ("support", 545, ANSWERED, 6, 49)],
        "menu": [("main", 700, "menu", None, None)],
        "still-waiting": [("sales", 800, "unknown", None, None)],
    }),
    "avaya-ech-ascii.txt": ("avaya-ech-ascii", 9, 1, {
        "101-1": [("7", 30, ANSWERED, 20, 60)],
        "101-2": [("8", 120, ANSWERED, 6, 40)],  # transferred
        "102-1": [("7", 210, ABANDONED, 45, None)],
        "103-1": [("main", 325, "menu", 0, None)],  # disposition 3 before any skill
        "104-1": [("7", 410, DIVERTED, 30, None)],  # interflowed
        "105-1": [("main", 502, "blocked", 0, None)],
        "107-1": [("8", 706, ANSWERED, 24, 70)],  # by a back-up skill
        "108-1": [("7", 810, ABANDONED, 2, None)],  # while ringing
    }),
    "cisco-uccx.csv": ("cisco-uccx", 9, 1, {
        "1-101-0": [("sales", 0, ANSWERED, 20, 60)],  # two agents were rung
        "1-101-1": [("support", 80, ANSWERED, 6, 40)],  # its next leg
        "1-102-0": [("sales", 200, ABANDONED, 45, None)],  # while ringing
        "1-103-0": [("support", 300, ANSWERED, 9, 70)],  # waited in two queues
        "1-104-0": [("main", 400, "menu", 0, None)],
        "1-105-0": [("sales", 500, DIVERTED, 30, None)],  # handled by the script
        "1-106-0": [("sales", 600, "unknown", 3, None)],  # aborted
    }),
    "vicidial.csv": ("vicidial", 8, 0, {
        "1": [("sales", 0, ANSWERED, 20.5, 59.5)],
        "2": [("sales", 100, ABANDONED, 45, None)],
        "3": [("sales", 200, DIVERTED, 360, None)],  # a DROP that timed out
        "4": [("sales", 300, DIVERTED, 30, None)],  # voicemail
        "5": [("sales", 400, "menu", 0, None)],  # closed
        "6": [("sales", 500, "blocked", 0, None)],
        "7": [("sales", 600, "unknown", 4, None)],
        "8": [("sales", 700, ABANDONED, 12, None)],  # queue_seconds was never filled in
    }),
    "freeswitch.csv": ("freeswitch", 8, 2, {
        "answered": [("sales@default", 0, ANSWERED, 20, 60)],
        "hung-up": [("sales@default", 100, ABANDONED, 45, None)],
        "timeout": [("sales@default", 200, DIVERTED, 30, None)],
        "key": [("sales@default", 300, DIVERTED, 17, None)],
        "second-queue": [("support@default", 430, ANSWERED, 4, 50)],
        "lost-after-transfer": [("support@default", 600, ABANDONED, 12, None)],
    }),
    "five9.csv": ("five9", 6, 2, {
        "1": [("sales", 30, ANSWERED, 20, 60)],
        "2": [("sales", 110, ABANDONED, 45, None)],
        "3": [("Main line", 225, "menu", 0, None)],  # ABANDONED before any queue
        "4": [("sales", 310, DIVERTED, 30, None)],
    }),
    "zendesk-talk.json": ("zendesk-talk", 11, 1, {
        "1": [("7", 30, ANSWERED, 20, 60)],
        "2": [("7", 110, ABANDONED, 45, None)],
        "3": [("7", 225, "menu", 0, None)],
        "4": [("7", 310, DIVERTED, 30, None)],  # a "completed" voicemail
        "5": [("7", 400, ANSWERED, 5, 40)],  # abandoned on hold
        "6": [("7", 500, "menu", 0, None)],  # hung up in the greeting
        "7": [("7", 600, DIVERTED, None, 50)],  # called back
        "8": [("7", 700, ANSWERED, 3, 80)],  # exported twice
        "10": [("7", 900, "menu", 0, None)],  # closed
    }),
    "twilio.jsonl": ("twilio", 28, 3, {
        "answered": [("sales", 0, ANSWERED, 20, 60)],
        "hung-up": [("sales", 100, ABANDONED, 45, None)],
        "timeout": [("sales", 200, DIVERTED, 30, None)],
        "overflow": [("sales", 300, DIVERTED, 30, None), ("support", 330, ANSWERED, 4, None)],
        "transfer": [("sales", 400, ANSWERED, 5, 41), ("support", 445, ANSWERED, 6, 49)],
        "failed-transfer": [("sales", 600, ANSWERED, 2, None), ("support", 620, DIVERTED, 30, None)],
        "still-waiting": [("sales", 800, "unknown", None, None)],
    }),
    "3cx.csv": ("3cx", 4, 0, {
        "answered": [("800", 0, ANSWERED, 20, 60)],
        "hung-up": [("800", 100, ABANDONED, 45, None)],
        "timeout": [("800", 200, DIVERTED, 30, None)],
        "call-back": [("800", 300, DIVERTED, 17, None)],
    }),
}  # fmt: skip

# By file: an answered call, with its hold, wrap-up, menu time and agent.
DETAILS = {
    "asterisk.log": ("answered", None, None, None, "SIP/101"),
    "pbxware.csv": ("answered", None, None, None, "Agent/201"),
    "amazon-connect.jsonl": ("answered", 10, 15, 30, "ann"),
    "amazon-connect-search.csv": ("answered", None, 15, 30, "ann"),
    "genesys.json": ("answered", 10, 15, 30, "ann"),
    "avaya-ech-ascii.txt": ("101-1", 10, 15, 30, "4001"),
    "cisco-uccx.csv": ("1-101-0", None, 15, None, "Ann"),
    "vicidial.csv": ("1", None, None, None, "ann"),
    "freeswitch.csv": ("answered", None, None, None, "ann@default"),
    "five9.csv": ("1", 10, 15, 30, "ann"),
    "zendesk-talk.json": ("1", 10, 15, 30, "11"),
    "twilio.jsonl": ("answered", None, 15, None, "ann"),
    "3cx.csv": ("answered", None, None, None, "101"),
}


@pytest.mark.parametrize("name", EXPECTED)
def test_an_export_is_detected_and_gives_its_stays(site, name):
    load = site.load(EXPORTS / name)
    assert site.rejects() == []
    assert (load.format, load.rows_read, load.rows_filtered, stays(site)) == EXPECTED[name]

    call, *expected = DETAILS[name]
    assert details(site, call) == tuple(expected)
    assert site.column("SELECT agent FROM calls WHERE outcome = 'abandoned' AND agent IS NOT NULL") == []
    assert details(site, call, "caller IS NOT NULL") == (True,)
    for table in ("calls", "ingest.events", "agent_events", "ingest.calls_aside"):
        assert CALLER[:-3] not in str(site.rows(f"FROM {table}"))


def test_a_folder_of_every_format_reaches_the_kpis(cli):
    loading = cli("ingest", EXPORTS, "--timezone", "UTC")
    assert loading.status == 0, loading.err
    query = (
        "SELECT count(DISTINCT format) AS formats, (SELECT count(*) FROM kpi_daily) > 0 AS kpis FROM loads"
    )
    assert cli("query", query, "--format", "json").json() == [{"formats": len(EXPECTED) + 1, "kpis": True}]
