"""The keys with which a mapping builds on another, doubts a row, or warns."""

import pytest
from pydantic import ValidationError

from ccstats.ingest.mapping.schema import Mapping
from tests.ingest.conftest import HEADER

ROW = "1,sales,2026-03-16T09:00:00Z,answered,5,60,10,ann,"


def test_a_mapping_extends_a_built_in_one_key_by_key(site):
    load = site.load([HEADER, ROW], mapping='extends = "calls"\nfields.queue = "agent"')
    assert (load.format, site.calls("queue, wait_s")) == ("mapping", [("ann", 5)])


def test_extending_an_unknown_format_lists_the_known_ones():
    with pytest.raises(ValidationError, match=r"Use one of: .*asterisk"):
        Mapping.model_validate({"extends": "asterix"})


def test_a_check_can_compare_two_times_and_reject_the_row(site):
    mapping = """
    extends = "calls"
    [[reject]]
    when = { ended = { after = "arrived_at", above = 3600 } }
    reason = "it lasts too long"
    """
    ends = ["2026-03-16T10:00:00Z", "2026-03-16T10:00:01Z", ""]
    site.load([f"{HEADER},ended", *(f"{n}{ROW},{end}" for n, end in enumerate(ends))], mapping=mapping)
    assert site.rejects() == [(3, "it lasts too long")]


def test_a_caution_is_silenced_by_its_column(site, caplog):
    mapping = """
    extends = "calls"
    cautions = [{ say = "No holds.", unless = "hold_s" }, { say = "No agents.", unless = "agent" }]
    """
    site.load([HEADER, ROW], mapping=mapping)
    assert ("No holds." in caplog.text, "No agents." in caplog.text) == (True, False)
