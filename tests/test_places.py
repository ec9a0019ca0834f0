"""Lengths, directions and points on the Earth, against geodesics."""

from dataclasses import replace

import numpy as np
import pytest

import vectomo
from tests.places_support import WGS84, constant, on_a_grid, one_way_record, ring
from tests.support import as_text, small_rays
from vectomo import InputError, VectomoWarning
from vectomo.components import turned
from vectomo.io.read.points import read_points_for
from vectomo.measurement.paths import lengths_of
from vectomo.placing import grid_points
from vectomo.projection import Projection
from vectomo.units import quotient, readable

PLACES = {
    "mast": (8.5, 47.3, 40),
    "Alps": (10, 46, 4e5),
    "date line": (179.99, -60, 5e4),
    "pole": (30, 89.5, 2e5),
}
SQUARE = vectomo.Paths([0, 0, 100], [0, 60, 0], [100, 100, 0], [60, 0, 0], I0=1)
METRES = replace(SQUARE, provenance={"units": {"x_start": "m"}})


def azimuth_of(projection, points, direction):
    """The true azimuth, in radians, of a short step on the map."""
    there = projection.inverse(points + direction / abs(direction))
    return np.radians(WGS84.inv(*projection.inverse(points), *there)[0])


@pytest.mark.parametrize("place", PLACES.values(), ids=PLACES)
def test_paths_keep_their_true_lengths(tmp_path, place):
    paths = one_way_record(tmp_path, *place)
    np.testing.assert_allclose(lengths_of(paths)[0] / paths.travel_time, 343, rtol=1e-8)


def test_heights_lengthen_a_path():
    paths = vectomo.Paths(0, 0, 3, 4, I0=1, z_start=20, z_end=8)
    np.testing.assert_allclose(lengths_of(paths), [[13], [5]])
    with pytest.raises(InputError, match="both ends"):
        vectomo.Paths(0, 0, 3, 4, I0=1, z_start=20)
    with pytest.raises(InputError, match="--project"):
        replace(paths, provenance={"units": {"x_start": "degrees_east"}})


@pytest.mark.parametrize("place", list(PLACES.values())[1:], ids=list(PLACES)[1:])
def test_vectors_and_fast_axes_are_along_true_east_and_north(tmp_path, place):
    paths = one_way_record(tmp_path, *place)
    axis = 0.02 * np.exp(2j * np.angle(3 + 4j))
    parts = {"f1": 3, "f2": 4, "a1": axis.real, "a2": axis.imag}
    result = on_a_grid(paths, place[2] / 3.3, **{name: constant(v) for name, v in parts.items()})
    far = abs(result.lat) < 89.99
    x, y = result.x[far], result.y[far]
    east_north = 1j * np.exp(-1j * azimuth_of(Projection.of(paths.provenance), x + 1j * y, 3 + 4j))
    for found in ((result.f1[far], result.f2[far]), result(x, y)):
        np.testing.assert_allclose(found[0] + 1j * found[1], 5 * east_north, atol=1e-3)
    again = result.at(x, y)
    np.testing.assert_allclose(again.a1 + 1j * again.a2, 0.02 * east_north**2, atol=1e-5)
    np.testing.assert_array_equal(again.lon, result.lon[far])


def test_a_tensor_turns_as_a_matrix():
    c, s, matrix = np.cos(0.7), np.sin(0.7), np.array([[1.0, 2], [2, -5]])
    found = turned({"f11": 1.0, "f12": 2.0, "f22": -5.0}, np.exp(0.7j))
    expected = np.array([[c, -s], [s, c]]) @ matrix @ np.array([[c, s], [-s, c]])
    np.testing.assert_allclose(list(found.values()), expected[np.triu_indices(2)])


def test_a_projected_field_keeps_its_places_and_directions(tmp_path):
    lon, lat = np.meshgrid(np.linspace(176, 184, 17), np.linspace(58, 62, 17))
    table = {"lon": (lon + 180) % 360 - 180, "lat": lat, "u": lon - 170, "v": 0 * lon}
    (tmp_path / "field.csv").write_text(as_text(table))
    with pytest.warns(VectomoWarning, match="only 0.50 of a degree.*--project"):
        vectomo.read_field(tmp_path / "field.csv")
    field = vectomo.read_field(tmp_path / "field.csv", project=True)
    assert field.origin == pytest.approx((180, 60))
    projection = Projection.about(field.origin)
    points = projection.forward(np.array([177.0, 183]), np.array([59.0, 61]))
    vectors = np.dot([1, 1j], field(points.real, points.imag))
    np.testing.assert_allclose(abs(vectors), [7, 13], rtol=1e-3)
    np.testing.assert_allclose(azimuth_of(projection, points, vectors), np.pi / 2, atol=1e-3)


def test_a_region_too_large_for_a_plane(tmp_path):
    with pytest.warns(VectomoWarning, match="too large for a plane"):
        one_way_record(tmp_path, 10, 20, 3e6)


@pytest.mark.parametrize(
    "text", ["x [km],y [km]\n0.03,0.02\n", "y [cm],x [cm]\n2000,3000\n", "x,y\n30,20\n"]
)
def test_points_are_converted_from_their_own_unit(tmp_path, text):
    (tmp_path / "at.csv").write_text(text)
    np.testing.assert_allclose(read_points_for(tmp_path / "at.csv", METRES), [[30], [20]])


def test_points_of_another_kind_of_unit_are_refused(tmp_path):
    (tmp_path / "at.csv").write_text("lon,lat\n8,47\n")
    with pytest.raises(InputError, match=r"at\.csv: its points are in deg.* data in m"):
        read_points_for(tmp_path / "at.csv", METRES)


def test_points_in_degrees_follow_a_projected_record(tmp_path):
    paths = one_way_record(tmp_path, *PLACES["mast"])
    lon, lat = (float(part[0]) for part in ring(*PLACES["mast"]))
    sensor = [paths.x_start[:1], paths.y_start[:1]]
    (tmp_path / "at.csv").write_text(f"lat,lon\n{lat},{lon}\n")
    np.testing.assert_allclose(read_points_for(tmp_path / "at.csv", paths), sensor, atol=1e-6)
    (tmp_path / "at.csv").write_text(f"x,y\n{lon},{lat}\n")
    with pytest.warns(VectomoWarning, match="taken as such"):
        np.testing.assert_allclose(read_points_for(tmp_path / "at.csv", paths), sensor, atol=1e-6)
    (tmp_path / "at.csv").write_text("x,y\n10,20\n")
    np.testing.assert_array_equal(read_points_for(tmp_path / "at.csv", paths), [[10], [20]])


def test_a_grid_covers_the_sensors_with_whole_steps():
    points = grid_points(SQUARE, 25)
    np.testing.assert_array_equal(points[0].real, [0, 25, 50, 75, 100])
    np.testing.assert_array_equal(points[:, 0].imag, [0, 25, 50, 75])
    flagged = vectomo.Paths(0, 0, [100, 900], [60, 0], I0=[1, np.nan])
    np.testing.assert_array_equal(grid_points(flagged, 25), points)


@pytest.mark.parametrize(
    ("step", "cause"), [(1e-3, "over 20,000,000"), (2000, "too long"), (-1, "positive")]
)
def test_a_grid_step_in_the_wrong_unit_is_refused(step, cause):
    with pytest.raises(InputError, match=cause):
        vectomo.reconstruct(SQUARE, grid=step)


def test_rays_take_a_grid_and_pass_on_their_units():
    rays = replace(small_rays(), provenance={"units": {"x": "mm", "I0": "mm2 s-1"}})
    result = vectomo.reconstruct(rays, grid=0.25)
    assert result.to_xarray().f1.dims == ("y", "x")
    assert (result.units["f1_std"], result.units["y"]) == ("mm s-1", "mm")


@pytest.mark.slow
def test_still_air_measured_one_way_has_no_wind(tmp_path):
    paths = one_way_record(tmp_path, *PLACES["mast"])
    with pytest.warns(VectomoWarning) as caught:
        result = vectomo.reconstruct(paths, at=([0, 5e4], [0, 0]))
    assert any("1 of the 2 points lie far outside" in str(w.message) for w in caught)
    np.testing.assert_allclose([result.f1[0], result.f2[0], result.speed[0] - 343], 0, atol=1e-3)
    assert (result.lon[0], result.lat[0]) == pytest.approx((8.5, 47.3), abs=1e-6)
    assert result.units["speed"] == "m s-1"


@pytest.mark.parametrize(
    ("above", "below", "text"),
    [("km", "ms", "km/ms"), ("m2 s-1", "m", "m/s"), ("m", "m", ""), ("s", "m2", "s/m²")],
)
def test_units_divide(above, below, text):
    assert readable(quotient(above, below)) == text
