from datetime import datetime
from zoneinfo import ZoneInfo

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from ccstats.errors import InputError
from tests.ingest.vendors.synthetic import START_S, details, lacks, lines, stays
from tests.ingest.vendors.test_traps import EXPECTED

LOG = lines("asterisk.log")
STAYS = EXPECTED["asterisk.log"][-1]


def agent_events(site):
    return site.rows(
        f"SELECT epoch(occurred_at) - {START_S}, agent, queue, event FROM agent_events ORDER BY ALL"
    )


def table_dump(data_columns, zone):
    """The log as its table holds it: local times, only some with a fraction, and at most five data fields."""
    rows = ["id,time,callid,queuename,agent,event," + ",".join(data_columns)]
    for number, line in enumerate(LOG):
        time, *fields = line.split("|")
        clock = f"{datetime.fromtimestamp(int(time), ZoneInfo(zone)):%Y-%m-%d %H:%M:%S}" + ".000000" * (
            number % 2
        )
        data = ["|".join(fields[4:])] if len(data_columns) == 1 else (fields[4:] + [""] * 5)[:5]
        rows.append(",".join(f'"{cell}"' for cell in (number, clock, *fields[:4], *data)))
    return rows


def test_log_ins_and_pauses(site):
    site.load(LOG)
    member = "Local/102@from-queue/n"
    assert agent_events(site) == [
        (0, "SIP/101", "sales", "login"),
        (1, member, "sales", "login"),
        (1, member, "sales", "pause"),
        (2, member, None, "unpause"),
        (3, "Agent/103", None, "login"),
        (770, "SIP/101", "sales", "pause"),
        (780, "SIP/101", "sales", "unpause"),
        (798, "Agent/103", None, "logout"),
        (799, member, "sales", "logout"),
    ]


def test_interfaces_can_be_cut_to_their_extension(site):
    site.load(LOG, mapping="asterisk", chosen={"agent_names": "extension"})
    assert {agent for _, agent, _, _ in agent_events(site)} == {"101", "102", "103"}
    assert set(site.column("SELECT agent FROM calls")) == {"101", "Alice Ng", None}


@pytest.mark.parametrize("data_columns", [["data"], [f"data{number}" for number in range(1, 6)]])
def test_a_table_dump_gives_what_the_file_gives(site, data_columns):
    site.clear("America/Chicago")
    site.load(LOG)
    expected = site.calls(), agent_events(site)
    site.clear("America/Chicago")
    assert site.load(table_dump(data_columns, "America/Chicago")).format == "asterisk-table"
    assert (site.calls(), agent_events(site)) == expected


def test_a_table_kept_in_utc(site):
    site.clear("America/Chicago")
    site.load(table_dump(["data"], "UTC"), export_timezone="UTC")
    assert stays(site) == STAYS


@given(cuts=st.lists(st.integers(1, len(LOG) - 1), min_size=2, max_size=2, unique=True), data=st.data())
@settings(max_examples=4, suppress_health_check=[HealthCheck.function_scoped_fixture])
def test_rotation_overlap_and_order_of_loads_do_not_matter(site, cuts, data):
    site.clear()
    edges = [0, *sorted(cuts), len(LOG)]
    parts = [LOG[max(0, edges[n] - data.draw(st.integers(0, 3))) : edges[n + 1]] for n in range(3)]
    for part in data.draw(st.permutations(parts)):
        site.load(part)
    assert stays(site) == STAYS
    assert len(agent_events(site)) == 9


def test_a_rotation_within_the_second_of_a_re_entry(site):
    call = [line for line in LOG if "|re-entry|" in line]
    for line in reversed(call):
        site.load([line])
    assert stays(site) == {"re-entry": STAYS["re-entry"]}
    assert site.column("SELECT count(caller) FROM calls") == [2]


def test_a_queue_that_the_dialplan_spells_in_another_case(site):
    site.load([line.replace("sales|NONE", "Sales|NONE") for line in LOG if "|answered|" in line])
    assert stays(site) == {"answered": [("Sales", 10, "answered", 20, 60)]}


def test_calls_that_are_assembled_in_several_batches(site, monkeypatch):
    monkeypatch.setattr("ccstats.ingest.store.assembly._CALLS_AT_ONCE", 5)
    site.load(LOG)
    assert stays(site) == STAYS


def test_a_later_load_finishes_a_call_and_undo_reopens_it(site):
    site.load(LOG)
    load = site.load([f"{START_S + 825}|still-waiting|sales|NONE|ABANDON|1|1|30"])
    assert stays(site)["still-waiting"] == [("sales", 795, "abandoned", 30, None)]
    assert details(site, "still-waiting", "caller IS NOT NULL") == (True,)
    site.undo(load)
    assert stays(site) == STAYS


def test_a_damaged_line_is_rejected_and_an_unknown_event_is_not(site):
    load = site.load(
        [
            *LOG[:13],
            f"{START_S + 95}|cut-short|sal",
            f"{START_S + 96}|garbled|sales|NONE|ABANDON|1|1|soon",
            f"{START_S + 97}|custom|sales|NONE|SURVEY|" + "|".join("x" * 20),
        ]
    )
    assert site.rejects() == [(14, "event is empty"), (15, 'data3 is not a duration: "soon"')]
    assert (load.rows_read, load.rows_filtered) == (16, 5)


def test_a_log_without_numbers_says_so(site):
    site.load([line for line in LOG if "|in-announcement|" in line])
    assert "callers" in lacks(site)


def test_another_table_of_events_is_not_taken_for_asterisk(site):
    with pytest.raises(InputError, match="unknown layout"):
        site.load(["time,call_id,queue_name,agent,event,data", "2026-03-16 09:00:00,1,sales,,offered,"])
