import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from vectomo import Disc, Ellipse
from vectomo.geometry.hull import Hull
from vectomo.geometry.triangulation import triangulate

HALF_DISC = Hull.from_degrees(Disc(), (0, 180))


def test_the_papers_mesh():
    mesh = triangulate(HALF_DISC, 853)
    assert len(mesh.triangles) == 853
    assert mesh.diameters.mean() == pytest.approx(0.0766, abs=1e-4)
    assert mesh.smallest_angle > 25


def test_the_seed_decides_the_mesh():
    first, again, other = (triangulate(HALF_DISC, 200, seed).vertices for seed in (3, 3, 4))
    assert np.array_equal(first, again)
    assert not np.allclose(first, other)


@given(st.floats(0, 360), st.floats(60, 360), st.integers(150, 500))
def test_triangles_tile_the_hull(start, span, count):
    hull = Hull.from_degrees(Ellipse(1, 2, 3, 2, 40), (start - span, start))
    mesh = triangulate(hull, count)
    assert len(mesh.triangles) == pytest.approx(count, rel=0.02)
    assert mesh.areas.min() > 0
    assert 0.98 * hull.area < mesh.areas.sum() <= hull.area
    assert hull.contains(mesh.vertices).all()


@pytest.mark.parametrize(
    "arcs",
    [
        [(0, 60), (120, 180)],
        [(10, 40), (130, 160), (250, 280)],
        [(0, 90), (90, 200)],
        [(0, 180), (180, 360)],
    ],
)
def test_triangles_tile_the_hull_of_several_arcs(arcs):
    hull = Hull.from_degrees(Ellipse(1, 2, 3, 2, 40), arcs)
    mesh = triangulate(hull, 300)
    assert len(mesh.triangles) == 300
    assert mesh.smallest_angle > 5
    assert 0.99 * hull.area < mesh.areas.sum() <= hull.area
