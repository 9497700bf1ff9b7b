import pytest
from hypothesis import given
from hypothesis import strategies as st

from ccstats.errors import InputError
from ccstats.queueing import (
    Exponential,
    Targets,
    explain_staffing,
    parse_targets,
    performance,
    required_agents,
    rostered_agents,
)
from tests.queueing.test_single_queue import patience_laws

EIGHTY_TWENTY = Targets(sl1=0.8)


def test_impatient_callers_can_need_fewer_agents_than_erlangs():
    agents = required_agents([200, 2000, 20_000], 180, EIGHTY_TWENTY, patience=Exponential(180))
    assert agents.tolist() == [12, 99, 928]


def test_shrinkage_is_not_rounded_up_by_floating_point():
    assert rostered_agents(21, 0.3) == 30
    assert rostered_agents([0, 22], 0.3).tolist() == [0, 32]


def test_no_calls_need_no_agents():
    assert required_agents([0, 0.001], 180, EIGHTY_TWENTY).tolist() == [0, 1]


def test_a_long_target_wait_needs_only_the_next_whole_agent():
    assert required_agents(212, 180, EIGHTY_TWENTY, tau_s=900) == 11


def test_an_occupancy_limit_met_exactly_is_met():
    assert required_agents(340, 180, Targets(occupancy=0.85)) == 20


@given(
    st.floats(0.1, 200_000),
    patience_laws,
    st.sampled_from(["sl1=0.8", "sl2=0.95", "sl3=0.5", "sl5=0.9", "sl7=0.01", "asa_s=5"]),
    st.floats(0.5, 1),
    st.floats(1, 3),
)
def test_the_answer_meets_the_targets_and_one_fewer_does_not(calls, patience, target, occupancy, peakedness):
    targets = parse_targets([target, f"occupancy={occupancy}"])
    model = {"patience": patience, "peakedness": peakedness, "redial_probability": 0.3}
    agents = required_agents(calls, 180, targets, **model)
    assert targets.met_by(performance(calls, 180, [agents - 1, agents], **model)).tolist() == [False, True]


def test_the_steps_from_erlang_c_add_up():
    model = {"patience": Exponential(120), "peakedness": 2, "redial_probability": 0.6}
    steps = explain_staffing(4000, 180, EIGHTY_TWENTY, **model)
    assert steps.erlang_c == required_agents(4000, 180, EIGHTY_TWENTY)
    assert steps.agents == required_agents(4000, 180, EIGHTY_TWENTY, **model)
    assert steps.patience < 0 < min(steps.peakedness, steps.redials)
    assert steps.erlang_c + steps.patience + steps.peakedness + steps.redials == steps.agents


def test_targets_are_read_from_text():
    assert parse_targets(["SL2 = 90%", "asa_s=15"]) == Targets(sl2=0.9, asa_s=15)
    assert parse_targets(["occupancy=0.85"]) == Targets(sl1=0.8, occupancy=0.85)


@pytest.mark.parametrize(
    "texts", [["sl1=80"], ["sl1=1"], ["sl7=0"], ["sl9=0.8"], ["sl1"], ["sl1=.8", "sl1=.9"]]
)
def test_impossible_targets_are_refused(texts):
    with pytest.raises(InputError, match="target"):
        parse_targets(texts)
