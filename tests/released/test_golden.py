"""The sample's figures move only on purpose. They show a change, not that a figure is right."""

import json

import pytest

from tests.released.golden import FILE, QUERIES, figures

GOLDEN = json.loads(FILE.read_text("utf-8"))
# Several schedules can cost the same, and which of them a solver finds depends on its version.
TOLERANCES = {"shifts": 0.01}


@pytest.fixture(scope="module")
def present(sample_workspace):
    return figures(sample_workspace)


@pytest.mark.parametrize("part", QUERIES)
def test_the_samples_figures_are_the_golden_ones(part, present):
    relative = TOLERANCES.get(part, 1e-4)
    assert present[part] == {
        label: pytest.approx(values, rel=relative, abs=1e-5) for label, values in GOLDEN[part].items()
    }
