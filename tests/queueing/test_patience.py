import numpy as np
import pytest
from scipy.integrate import quad

from ccstats.errors import InputError
from ccstats.queueing import Balking, Exponential, Hyperexponential, NoAbandonment, StepHazard, parse_patience

LAWS = [
    Exponential(180),
    Balking(0.2, 300),
    Hyperexponential(0.3, 10, 900),
    StepHazard((5, 60, 90), (100, 0, 30, 12)),
]


@pytest.mark.parametrize("law", LAWS, ids=repr)
class TestEveryLaw:
    def test_integrated_survival_is_the_area_under_survival(self, law):
        area, _ = quad(law.survival, 0, 400, points=[5, 60, 90])
        assert law.integrated_survival(400) == pytest.approx(area, rel=1e-9)

    def test_time_at_survival_inverts_survival(self, law):
        shares = np.array([0.75, 0.5, 0.1, 1e-9])
        np.testing.assert_allclose(law.survival(law.time_at_survival(shares)), shares, rtol=1e-9)
        assert law.time_at_survival(1.0) == 0

    def test_samples_follow_the_law(self, law):
        draws = law.sample(np.random.default_rng(1), 100_000)
        for t_s in (0, 4, 30, 200):
            assert (draws > t_s).mean() == pytest.approx(law.survival(t_s), abs=0.005)


def test_patience_is_read_from_text():
    assert parse_patience("none") == NoAbandonment()
    assert parse_patience("EXP: 180") == Exponential(180)
    assert parse_patience("balk:0.2,300") == Balking(0.2, 300)
    assert parse_patience("hyper:0.3,10,900") == Hyperexponential(0.3, 10, 900)


@pytest.mark.parametrize("text", ["", "180", "exp", "exp:0", "exp:nan", "exp:1,2", "balk:20,300", "none:1"])
def test_unreadable_patience_is_refused(text):
    with pytest.raises(InputError):
        parse_patience(text)
