"""A queue_log as it is found on a switch: rotated, being written, or saved with a title."""

from pathlib import Path

import pytest

ENTRY = "1773741600|1.1|sales|NONE|ENTERQUEUE||07700900123|1\n"
CALL = ENTRY + "1773741609|1.1|sales|Ann|CONNECT|9|1.2|1\n1773741699|1.1|sales|Ann|COMPLETECALLER|9|90|1\n"


def test_an_empty_log_fails_only_when_it_is_named(cli):
    Path("in").mkdir()
    for name, text in {"queue_log.2": CALL, "queue_log.1": "", "queue_log": ""}.items():
        Path("in", name).write_text(text)
    assert cli("ingest", "in", "--timezone", "UTC").status == 0
    assert cli("ingest", "in/queue_log").status == 2
    Path("in/calls.csv").touch()
    assert cli("ingest", "in").status == 2


def test_a_readable_half_of_a_line_is_left_for_later(site):
    path = site.folder / "queue_log"
    path.write_text(CALL.removesuffix("0|1\n"))
    site.load(path)
    assert site.calls("wait_s, talk_s") == [(9, None)]
    path.write_text(CALL)
    site.load(path)
    assert site.calls("wait_s, talk_s") == [(9, 90)]


@pytest.mark.parametrize("log", [ENTRY, CALL])
def test_titles_above_a_file_without_a_header_are_filtered(site, log):
    load = site.load("Queue log of pbx1\nTuesday 17 March\n\n" + log)
    assert (load.rows_filtered, site.rejects(), site.calls("queue")) == (2, [], [("sales",)])


def test_stray_words_within_the_log_are_still_rejected(site):
    site.load(CALL + "disk full\n")
    assert [line for line, _ in site.rejects()] == [4]


def test_zeros_left_by_a_power_cut_do_not_make_a_log_binary(site):
    site.load(CALL.replace(ENTRY, ENTRY + "\0" * 700))
    assert site.calls("wait_s, talk_s") == [(9, 90)]
