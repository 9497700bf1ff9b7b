"""A program written against a release keeps working: nothing in surface.json may go."""

import json

import pytest

from tests.released.surface import FILE, surface

RELEASED = json.loads(FILE.read_text("utf-8"))


@pytest.fixture(scope="module")
def present():
    return surface()


def accepts_released_calls(released, present):
    """Old arguments keep their names, places and defaults, and new ones may be left out."""

    def by_place(arguments):
        return [each.partition("=")[0] for each in arguments[: [*arguments, "*"].index("*")]]

    def same_default(before, now):
        """A default that is an object may gain fields, which its own entry checks."""
        return now == before or (before.endswith(")") and now.startswith(f"{before[:-1]}, "))

    old, new = (
        {each.partition("=")[0]: each for each in both if each != "*"} for both in (released, present)
    )
    return (
        by_place(present)[: len(by_place(released))] == by_place(released)
        and all(
            name in new and ("=" not in each or same_default(each, new[name])) for name, each in old.items()
        )
        and all("=" in each for name, each in new.items() if name not in old)
    )


@pytest.mark.parametrize("part", ["python", "commands", "keys"])
def test_names_and_their_arguments_stay(part, present):
    broken = {
        name: (arguments, present[part].get(name))
        for name, arguments in RELEASED[part].items()
        if name not in present[part] or not accepts_released_calls(arguments, present[part][name])
    }
    assert broken == {}


@pytest.mark.parametrize("part", ["tables", "formats", "scripts"])
def test_tables_columns_formats_and_scripts_stay(part, present):
    def pairs(entries):
        return {(name, each) for name, contents in entries.items() for each in ["", *contents]}

    assert pairs(RELEASED[part]) - pairs(present[part]) == set()


@pytest.mark.parametrize(
    ("present", "accepted"),
    [
        (["calls", "aht_s=1", "more=2", "*", "tau_s=20", "seed=0"], True),
        (["calls=0", "aht_s=1", "tau_s=20"], True),
        (["calls", "*", "tau_s=20"], False),
        (["calls", "*", "aht_s=1", "tau_s=20"], False),
        (["aht_s=1", "calls", "*", "tau_s=20"], False),
        (["calls", "aht_s", "*", "tau_s=20"], False),
        (["calls", "aht_s=1", "*", "tau_s=30"], False),
        (["calls", "aht_s=1", "*", "tau_s=20", "seed"], False),
    ],
)
def test_the_comparison_tells_an_addition_from_a_break(present, accepted):
    assert accepts_released_calls(["calls", "aht_s=1", "*", "tau_s=20"], present) is accepted
