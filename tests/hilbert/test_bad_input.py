import re
from dataclasses import replace

import numpy as np
import pytest

import vectomo
from tests.hilbert.cases import sinogram
from tests.support import lopsided, small_rays
from tests.tensor_support import askew
from vectomo import InputError, VectomoWarning

RAYS = small_rays(noise=0.005)
TENSOR = small_rays(askew, sensors=20, directions=40)
LINES = sinogram(lopsided, np.arange(40) * np.pi / 40, np.linspace(-1.1, 1.1, 60))
ONE = np.arange(len(LINES)) == 630


@pytest.mark.parametrize(
    ("rays", "cause"),
    [
        (replace(RAYS, I1=None), "hilbert needs I1 as well as I0"),
        (replace(TENSOR, I1=None), "needs I1 as well as I0 and I2"),
        (RAYS[np.arange(len(RAYS)) != 500], "1 rays are missing"),
        (replace(RAYS, angle=RAYS.angle + 0.02 * np.sin(9 * RAYS.angle)), "not evenly spaced"),
        (small_rays(arc=[(0, 60), (120, 200)]), "one unbroken arc"),
        (small_rays(sensors=12), "at least 16 sensors"),
        (replace(LINES, I0=np.where(ONE, np.nan, LINES.I0)), "1 have NaN"),
        (LINES[~ONE], "have gaps or repeats"),
        (LINES[abs(LINES.offset) < 0.8], "do not reach the domain's edge"),
        (LINES[LINES.angle < 2.5], "do not cover half a turn"),
        (LINES[abs(LINES.angle - 1) > 0.04], "do not cover half a turn"),
    ],
)
def test_unfit_rays_are_refused_with_the_cause_and_the_cure(rays, cause):
    with pytest.raises(InputError, match=f"{cause}.*--method spectral"):
        vectomo.reconstruct(rays, "hilbert")


@pytest.mark.parametrize("smoothing", [-1, np.nan, "a", 3])
def test_a_wrong_smoothing_is_refused(smoothing):
    with pytest.raises(InputError, match="smoothing"):
        vectomo.reconstruct(RAYS, "hilbert", smoothing=smoothing)


def test_bukhgeim_refuses_a_tensor():
    with pytest.raises(InputError, match="have I2"):
        vectomo.reconstruct(TENSOR, "bukhgeim")


FROM_THE_SENSOR = RAYS.I1 - (RAYS.x * np.cos(RAYS.angle) + RAYS.y * np.sin(RAYS.angle)) * RAYS.I0


@pytest.mark.parametrize(
    ("rays", "options", "cause"),
    [
        (vectomo.add_faults(RAYS, sentinels=1), {}, "gross outliers.*hilbert uses them"),
        (replace(LINES, I1=np.where(ONE, 99, LINES.I1)), {}, "gross outliers: 1 in I1"),
        (vectomo.add_faults(RAYS, dead=1), {}, "sensors disagree"),
        (vectomo.add_faults(RAYS, gains=0.02), {}, "sensors disagree"),
        (vectomo.add_faults(RAYS, common_offset=0.02), {}, "share an offset"),
        (vectomo.add_faults(LINES, dead=1), {}, "has stripes"),
        (vectomo.add_faults(LINES, offsets=0.02), {}, "has stripes"),
        (small_rays(arc=(0, 2)), {}, "measure more directions"),
        (replace(RAYS, I1=-RAYS.I1), {}, "fit no field"),
        (replace(RAYS, I1=FROM_THE_SENSOR), {}, "fit no field"),
        (replace(LINES, I0=-LINES.I0), {}, "fit no field"),
        (replace(small_rays(askew), I2=None), {}, "fit no field"),
        (RAYS, {"smoothing": 0.8}, "detail that the smoothing removes"),
        (RAYS, {"smoothing": 0}, "much of it is noise"),
    ],
)
def test_a_doubtful_result_says_why(rays, options, cause):
    with pytest.warns(VectomoWarning) as caught:
        vectomo.reconstruct(rays, "hilbert", **options)
    assert any(re.search(cause, str(warning.message)) for warning in caught)


def test_no_field_and_a_pure_gradient_raise_no_doubt():
    zero = vectomo.reconstruct(replace(RAYS, I0=0 * RAYS.I0, I1=0 * RAYS.I1), "hilbert")
    assert not zero.f1.any()
    result = vectomo.reconstruct(small_rays(lambda x, y: (x, y)), "hilbert")
    np.testing.assert_allclose(result.f2, result.y, atol=0.005)
