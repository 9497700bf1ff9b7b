"""One simulated log, written in many layouts, is read right or asked about, and never read wrong."""

import os
from collections import Counter

import pytest

from ccstats.errors import InputError
from ccstats.ingest.proof.questions import Unanswered
from tests.ingest.drafted import load_unaided
from tests.ingest.simulated_exports import Export, simulate

SEED = int(os.environ.get("CCSTATS_LAYOUT_SEED", "1"))
LAYOUTS = int(os.environ.get("CCSTATS_LAYOUTS", "50"))
FIGURES = """
    SELECT count(*) FILTER (outcome IN ('answered', 'abandoned', 'diverted')),
        count(*) FILTER (outcome = 'answered'), count(*) FILTER (outcome = 'abandoned'),
        avg(wait_s) FILTER (outcome IN ('answered', 'abandoned')),
        avg(talk_s + coalesce(hold_s, 0) + coalesce(wrap_s, 0)) FILTER (outcome = 'answered')
    FROM calls"""


def verdict(site, export):
    """right, asked, refused, or what was read instead of the truth."""
    site.clear()
    try:
        load_unaided(site, export.text)
    except InputError as stop:
        assert site.rows("SELECT count(*) FROM calls") == [(0,)]
        return "asked" if isinstance(stop, Unanswered) else "refused"
    read = dict(zip(export.truth, site.rows(FIGURES)[0], strict=True))
    # Minutes with two decimals are exact to 0.3 s.
    return "right" if read == pytest.approx(export.truth, abs=0.3) else f"{read} for {export.truth}"


def test_no_layout_is_read_wrong_and_nine_in_ten_need_no_help(site):
    log = simulate(SEED)
    exports = [Export(log, f"{SEED}-{number}") for number in range(LAYOUTS)]
    verdicts = [verdict(site, export) for export in exports]
    print(Counter(verdicts))
    wrong = {
        export.text.partition("\n")[0]: each
        for export, each in zip(exports, verdicts, strict=True)
        if each not in ("right", "asked", "refused")
    }
    assert not wrong
    assert verdicts.count("right") >= 0.9 * LAYOUTS
