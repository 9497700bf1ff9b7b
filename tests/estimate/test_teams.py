import pandas as pd
import pytest

from ccstats.errors import InputError
from ccstats.estimate import infer_teams


def teams(work, *, unanswered=None, **options):
    answers = pd.DataFrame(
        [(agent, queue, calls) for agent, queues in work.items() for queue, calls in queues.items()],
        columns=["agent", "queue", "calls"],
    )
    offered = answers.groupby("queue")["calls"].sum().to_dict() | (unanswered or {})
    return infer_teams(offered, answers, **options).groupby("team")["queue"].agg(sorted).to_dict()


TWO_TEAMS = {"ann": {"a": 500, "b": 400, "c": 9}, "bob": {"a": 600, "b": 300}, "cy": {"c": 900, "a": 12}}


def test_an_occasional_helping_hand_does_not_join_teams():
    assert teams(TWO_TEAMS) == {"a + b": ["a", "b"], "c": ["c"]}


def test_one_team_for_everything_is_the_whole_centre():
    queues = [f"q{number:02}" for number in range(50)]
    assert teams({agent: dict.fromkeys(queues, 20) for agent in "xyz"}) == {"(all)": queues}


def test_a_small_queue_that_everyone_answers_does_not_chain_teams():
    work = {"ann": {"a": 1000, "rare": 12}, "cy": {"c": 900, "rare": 8}}
    assert teams(work) == {"a + rare": ["a", "rare"], "c": ["c"]}


def test_specialists_with_shared_generalists_are_one_team():
    assert list(teams({"ann": {"a": 600}, "bob": {"b": 600}, "cy": {"a": 300, "b": 300}})) == ["(all)"]


def test_without_agents_each_queue_is_its_own_team():
    assert teams({}, unanswered={"a": 500, "b": 10}) == {"a": ["a"], "b": ["b"]}
    assert teams({}, unanswered={"a": 500, "b": 5}) == {"(all)": ["a", "b"]}


def test_a_few_stray_calls_join_the_largest_team():
    assert teams(TWO_TEAMS, unanswered={"odd": 3})["a + b + odd"] == ["a", "b", "odd"]


def test_configured_teams_win_and_the_rest_is_inferred():
    found = teams(TWO_TEAMS, configured={"front": ["b", "c", "gone"], "idle": ["gone too"]})
    assert found == {"front": ["b", "c"], "a": ["a"]}


@pytest.mark.parametrize("configured", [{"x": ["a"], "y": ["a", "b"]}, {"(all)": ["a"]}])
def test_contradictory_teams_are_refused(configured):
    with pytest.raises(InputError, match=r"\[teams\]"):
        teams(TWO_TEAMS, configured=configured)
