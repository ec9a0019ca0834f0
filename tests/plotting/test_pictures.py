import matplotlib
import numpy as np
import pytest
from matplotlib.quiver import Quiver

import vectomo
from tests.support import lopsided, small_rays
from vectomo.plotting.sinograms import sinograms

RAYS = small_rays()


def test_sinograms_show_each_line_where_it_belongs():
    images, reach = sinograms(small_rays(lambda x, y: (1, 0), sensors=400, directions=720))
    offset, angle = np.linspace(-1, 1, 561)[1::2, None], np.linspace(0, 2 * np.pi, 1441)[1::2]
    # A line misses the upper half circle if it passes below both of its ends.
    margin = -offset * np.sign(np.cos(angle)) - abs(np.sin(angle))
    assert np.isnan(images[:, margin > 0.02]).all()
    inner = (margin < -0.02) & (abs(offset) < 0.9)
    expected = 2 * np.sqrt(1 - offset**2) * np.cos(angle)
    np.testing.assert_allclose(images[0, inner], expected[inner], atol=0.03)
    assert reach == pytest.approx(1)


@pytest.mark.slow
def test_arrows_point_along_the_field():
    (arrows,) = vectomo.plot(vectomo.reconstruct(RAYS)).findobj(Quiver)
    f1, f2 = lopsided(arrows.X, arrows.Y)
    np.testing.assert_allclose(np.angle((arrows.U + 1j * arrows.V) / (f1 + 1j * f2)), 0, atol=1e-3)


@pytest.mark.parametrize("at", [([0.1], [0.5]), (np.linspace(-2, 2, 99), 0.5)], ids=["one", "line"])
@pytest.mark.slow
def test_any_points_can_be_drawn(tmp_path, at):
    vectomo.plot(vectomo.reconstruct(RAYS, at=at), tmp_path / "field.pdf")
    assert (tmp_path / "field.pdf").read_bytes().startswith(b"%PDF")


def test_a_title_stays_text_and_no_setting_changes(tmp_path):
    title = r"$\bad{ 5% <b>$"
    before = matplotlib.rcParams["font.family"]
    vectomo.plot(RAYS, tmp_path / "rays.svg", title=title)
    assert r"$\bad{ 5% &lt;b&gt;$" in (tmp_path / "rays.svg").read_text()
    assert matplotlib.rcParams["font.family"] == before
