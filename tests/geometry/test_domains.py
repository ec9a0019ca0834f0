import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from vectomo import Disc, Domain, Ellipse, InputError
from vectomo.geometry.domains import circle_through, parse_domain
from vectomo.geometry.hull import Hull

ELLIPSE = Ellipse(3, -2, 2, 1.2, 25)


class Parametrised(Domain):
    """The same ellipse, but left to the numerical defaults."""

    boundary, tangent = ELLIPSE.boundary, ELLIPSE.tangent


def test_numerical_geometry_equals_the_closed_forms():
    omega = np.linspace(0.1, 6, 17)
    exits = ELLIPSE.boundary(omega)
    outward = ELLIPSE.tangent(omega) * np.exp(-1j * np.linspace(0.2, 2.9, 17))
    outward /= abs(outward)
    numerical = Parametrised()
    assert numerical.size == pytest.approx(np.sqrt(2.4))
    np.testing.assert_allclose(numerical.locate(exits), [omega, np.ones(17)], atol=1e-9)
    lengths = ELLIPSE.path_length(exits, outward)
    np.testing.assert_allclose(numerical.path_length(exits, outward), lengths, atol=1e-9)
    np.testing.assert_allclose(ELLIPSE.locate(exits - lengths * outward)[1], 1)


@given(st.floats(-1e6, 1e6), st.floats(1e-6, 1e6), st.floats(1e-6, 1e6), st.floats(-360, 360))
def test_a_domain_survives_its_text(cx, a, b, degrees):
    ellipse = Ellipse(cx, 1 / 3, a, b, degrees)
    assert vars(parse_domain(str(ellipse))) == vars(ellipse)


@pytest.mark.parametrize("text", ["disc:0,0", "square:0,0,1", "disc:0,0,-1", "disc:0,nan,1", ""])
def test_bad_domains_are_refused(text):
    with pytest.raises(InputError, match="domain"):
        parse_domain(text)


def test_a_short_arc_gives_its_circle():
    assert circle_through(Disc(30, -20, 25).boundary(np.linspace(1, 1.5, 9))) == Disc(30, -20, 25)


@given(st.floats(-360, 360), st.floats(20, 340))
def test_an_arc_is_read_off_its_sensors(start, span):
    omega = np.sort(np.radians(start + (np.arange(100) + 0.5) * span / 100) % (2 * np.pi))
    hull = Hull.from_sensors(ELLIPSE, omega)
    ends = ELLIPSE.boundary(np.radians([start + span, start]))
    np.testing.assert_allclose(hull.chords[0], ends, atol=1e-9)
    angle = np.radians(span)
    assert hull.area == pytest.approx(2.4 * (angle - np.sin(angle)) / 2, rel=1e-5)


def test_the_hull_of_two_arcs_lies_between_their_chords():
    hull = Hull.from_degrees(Disc(), [(45, 135), (225, 315)])
    inside = hull.contains(np.array([0, 0.7, 0.99j, 0.72, -0.72, 1.01j]))
    assert inside.tolist() == [True, True, True, False, False, False]


@pytest.mark.parametrize("arcs", [(10, 10), (0, 400), [(0, 90), (80, 120)], (1, 2, 3)])
def test_bad_arcs_are_refused(arcs):
    with pytest.raises(InputError, match="arc"):
        Hull.from_degrees(Disc(), arcs)
