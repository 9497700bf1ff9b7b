"""Calls that can be read only beside the agent's other calls."""

import itertools
from pathlib import Path

import pytest

from tests.ingest.vendors.synthetic import START_S, lines

CASES = Path(__file__).parents[1] / "cases"
ID_CHANGE = (CASES / "id-change.queue_log").read_text().splitlines()
TRANSFER = (CASES / "unlogged-transfer.queue_log").read_text().splitlines()
CALL = "call_id, outcome, wait_s, talk_s, ring_s"
WHOLE = [("1772442000.11", "answered", 12, 100, 4)]


def call(name, start_s, talk_s, end_id=None, agent="SIP/1"):
    at = START_S + start_s
    return [
        f"{at}|{name}|q|NONE|ENTERQUEUE||5550100|1",
        f"{at + 5}|{name}|q|{agent}|CONNECT|5|x|2",
        f"{at + 5 + talk_s}|{end_id or name}|q|{agent}|COMPLETECALLER|5|{talk_s}|1",
    ]


@pytest.mark.parametrize("order", list(itertools.permutations(range(3))))
def test_an_ending_under_a_new_id_joins_its_call_in_any_order(site, order):
    for place in order:
        site.load([ID_CHANGE[place]])
    assert site.calls(CALL) == WHOLE


def test_undo_parts_an_ending_from_its_call(site):
    start, end = site.load(ID_CHANGE[:2]), site.load(ID_CHANGE[2:])
    site.undo(end)
    assert site.calls(CALL) == [("1772442000.11", "answered", 12, None, 4)]
    site.load(ID_CHANGE[2:])
    site.undo(start)
    assert site.calls(CALL) == [("1772441990.9", "answered", 12, 100, None)]


def test_an_ending_is_not_given_to_a_call_that_began_at_another_time(site):
    site.load(call("a", 0, 60)[:2] + call("b", 600, 60)[2:])
    assert site.calls("call_id, talk_s") == [("a", None), ("b", 60)]


@pytest.mark.parametrize("step", [1, -1])
def test_talk_ends_at_the_agents_next_answer(site, step):
    for part in [TRANSFER[:2], TRANSFER[2:-1], TRANSFER[-1:]][::step]:
        site.load(part)
    assert site.rows("SELECT count(*), avg(talk_s) FROM calls") == [(10, 128)]


def test_undo_of_the_next_answers_restores_the_talk(site):
    site.load([*TRANSFER[:2], TRANSFER[-1]])
    site.undo(site.load(TRANSFER[2:-1]))
    assert site.calls("talk_s") == [(3000,)]


def test_both_at_once_across_midnight_and_batches(site, monkeypatch):
    monkeypatch.setattr("ccstats.ingest.store.assembly._CALLS_AT_ONCE", 1)
    midnight_s = 15 * 3600
    site.load(call("early", 0, 60) + call("a", midnight_s - 100, 900, end_id="z"))
    site.load(call("b", midnight_s + 100, 60))
    assert site.calls("call_id, talk_s") == [("early", 60), ("a", 200), ("b", 60)]


def test_a_line_that_several_people_answer_keeps_its_talk_times(site):
    site.load([line for n in range(6) for line in call(f"c{n}", 60 * n, 300, agent="SIP/trunk/0800")])
    assert site.calls("talk_s") == [(300,)] * 6


def test_incompatible_channels_end_a_call(site):
    site.load([call("a", 0, 0)[0], f"{START_S + 9}|a|q|SIP/1|SYSCOMPAT|"])
    assert site.calls("outcome, wait_s, agent") == [("diverted", 9, None)]


def test_pbxware_has_ring_time(site):
    site.load([line.replace("CONNECT,,,,", "CONNECT,,x,4,") for line in lines("pbxware.csv")])
    assert site.calls("ring_s") == [(4,), (None,)]


def test_a_talk_that_is_cut_is_warned_of(site, caplog):
    site.load(call("a", -9000, 60))
    assert site.rows("FROM load_warnings") == []
    load = site.load(TRANSFER)
    assert site.rows("SELECT code FROM load_warnings") == [("talk_cut",)]
    assert "The talk of 1 of its calls" in caplog.text
    site.undo(load)
    assert site.rows("FROM load_warnings") == []
