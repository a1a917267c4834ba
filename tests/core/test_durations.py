import numpy as np
import pytest
from scipy import stats

from core import Duration, InputError
from core.session.engines.kernels import discretise

LENGTHS = [
    Duration(15, 7),
    Duration(15, 45),
    Duration(15, 45, "gamma"),
    Duration(12, shape="exponential"),
    Duration(12.34, 0),
    Duration.from_samples([3, 8.5, 8.5, 40]),
]


@pytest.mark.parametrize("length", LENGTHS[:1] + LENGTHS[2:])
def test_the_lattice_keeps_the_mean(length):
    mass = discretise(length, 0.8, 2.0, 0.7, 1 << 20, 1e-14).mass
    assert mass.sum() == pytest.approx(1)
    assert 0.7 * mass @ np.arange(len(mass)) == pytest.approx(0.8 * (length.mean + 2), rel=1e-8)


@pytest.mark.parametrize(
    ("length", "law"),
    [
        (Duration(15, 7), stats.lognorm(0.443878, scale=13.592741)),
        (Duration(30, 600**0.5, "gamma"), stats.gamma(1.5, scale=20)),
    ],
)
def test_excess_and_the_rest_of_a_visit_match_integration(length, law):
    assert length.excess(np.array([20.0]))[0] == pytest.approx(law.expect(lambda x: x - 20, lb=20), rel=1e-4)
    rest = law.expect(lambda x: x - 25, lb=25, conditional=True)
    assert length.remaining_after(25).mean == pytest.approx(rest, rel=1e-3)


def test_the_rest_of_a_fixed_visit_shrinks_and_never_vanishes():
    assert Duration(20).remaining_after(12).mean == pytest.approx(8)
    assert 0 < Duration(20).remaining_after(45).mean < 5


def test_many_samples_are_summarised_with_their_mean():
    samples = np.random.default_rng(1).lognormal(2.5, 0.5, 9999)
    length = Duration.from_samples(samples)
    assert len(length.samples) == 200
    assert (length.mean, length.sd) == pytest.approx((samples.mean(), samples.std()), rel=0.01)


@pytest.mark.parametrize(
    "arguments", [(0,), (-1,), (np.nan,), (10, -1), (10, np.inf), (10, 1, "odd"), (1, 60), ("9",)]
)
def test_impossible_lengths_are_refused(arguments):
    with pytest.raises(InputError):
        Duration(*arguments)
