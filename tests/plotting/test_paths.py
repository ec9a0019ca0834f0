from dataclasses import replace

import numpy as np
import pytest
from matplotlib.collections import LineCollection
from matplotlib.quiver import Quiver
from PIL import Image

import vectomo
from benchmarks.kriging_cases import square
from tests.support import small_rays

X, Y = (axis.ravel() for axis in np.meshgrid(*2 * [np.linspace(-1, 1, 9)]))
PATHS = vectomo.simulate_paths(lambda x, y: (2, 1), *square(4), speed=10, frames=3)
TURNS = np.exp(1j * np.arange(7))[:, None] * np.ones(X.size)  # the flow turns by a radian a frame
RESULT = vectomo.Reconstruction(
    *(X, Y, TURNS.real, TURNS.imag, abs(TURNS), abs(TURNS)),
    frame=np.arange(7),
    layout=np.array([[-1, -1, 1, 1.0]]),
)


def test_paths_are_coloured_by_their_velocity():
    (lines,) = vectomo.plot(PATHS).axes[0].findobj(LineCollection)
    chords = np.diff(lines.get_segments(), axis=1)[:, 0]
    np.testing.assert_allclose(lines.get_array(), 10 + chords @ [2, 1] / np.hypot(*chords.T))


@pytest.mark.slow
def test_a_sheet_shows_each_frame_under_its_name():
    tops = [axes for axes in vectomo.plot(RESULT).axes if axes.get_title()]
    assert [axes.get_title() for axes in tops] == [f"frame {k}" for k in (0, 2, 3, 4, 6)]
    for axes in tops:
        (arrows,) = axes.findobj(Quiver)
        turn = np.exp(1j * int(axes.get_title()[-1]))
        np.testing.assert_allclose(np.angle((arrows.U + 1j * arrows.V) / turn), 0, atol=1e-9)


@pytest.mark.slow
def test_an_animation_has_every_frame(tmp_path):
    last = vectomo.plot(RESULT, tmp_path / "flow.gif").findobj(Quiver)[0]
    np.testing.assert_allclose(np.angle((last.U + 1j * last.V) / np.exp(6j)), 0, atol=1e-9)
    with Image.open(tmp_path / "flow.gif") as animation:
        assert animation.n_frames == 7


def test_only_frames_can_be_animated(tmp_path):
    with pytest.raises(vectomo.InputError, match="only a result with frames"):
        vectomo.plot(PATHS, tmp_path / "paths.gif")
    assert not list(tmp_path.iterdir())


def test_rays_without_I1_get_one_sinogram():
    figure = vectomo.plot(replace(small_rays(), I1=None))
    assert [axes.get_title() for axes in figure.axes if axes.images] == [r"$I^0\mathbf{f}$"]
