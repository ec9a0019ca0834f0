import numpy as np
import pytest

from vectomo.faults.channel import Channel, Sensors
from vectomo.faults.outliers import find_outliers, obvious_sentinels
from vectomo.faults.statistics import group_medians


def test_group_medians_equal_numpys():
    rng = np.random.default_rng(0)
    group, values = rng.choice([0, 1, 2, 5, 700], 501), rng.standard_cauchy(501)
    expected = [np.median(values[group == k]) if k in group else 0 for k in range(702)]
    np.testing.assert_allclose(group_medians(values, group, 702), expected, atol=1e-9)


def outliers_of(scores):
    sensors = Sensors("sensor", np.zeros(scores.size, int), 1, str)
    return find_outliers(
        Channel("I0", scores, (sensors,), np.arange(scores.size)), scores, scores, 0 * scores
    )


def test_normal_noise_has_no_spikes():
    draws = np.random.default_rng(0).normal(size=(100, 5000))
    assert sum(outliers_of(scores)[1].size for scores in draws) == 0


def test_many_spikes_lower_the_threshold():
    scores = np.random.default_rng(1).normal(size=5000)
    scores[0] = 4.2
    assert 0 not in outliers_of(scores)[1]
    scores[1:300] = np.linspace(6, 9, 299)
    assert set(range(300)) <= set(outliers_of(scores)[1])


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ([0.3, -9999, 1.2, 1e30], [1, 3]),
        ([0.3, -9999.37, 1.2], []),  # a spike, to be judged against the fit
        ([3, 9, 12, 40], []),
        ([0, 0, 5, 5], []),
    ],
)
def test_obvious_sentinels(values, expected):
    assert np.flatnonzero(obvious_sentinels(np.array(values, float))).tolist() == expected
