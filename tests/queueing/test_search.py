import pytest

from ccstats.errors import InputError
from ccstats.queueing.checks import checked
from ccstats.queueing.search import least


@pytest.mark.parametrize("near", [0, 3.5, 1000])
@pytest.mark.parametrize("answer", [0, 1, 2, 37, 5000])
def test_the_least_number_does_not_depend_on_where_the_search_starts(answer, near):
    assert least(lambda number: number >= answer, near=near, may_be_zero=True) == answer
    assert least(lambda number: number >= answer, near=near) == max(answer, 1)


def test_a_large_fraction_is_named_in_full_when_a_whole_number_is_needed():
    with pytest.raises(InputError, match=r"trunks must be a whole number, not 100000\.5\."):
        checked("trunks", [3, 100_000.5], whole=True)
