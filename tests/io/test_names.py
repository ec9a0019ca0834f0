"""Names, units, longitudes and the rows that are not data."""

import numpy as np
import pytest

import vectomo
from tests.io.samples import U, V, X, Y, assert_field, rows, save
from tests.support import as_text, ray_table
from vectomo import InputError, VectomoWarning
from vectomo.io.read.points import read_points

RAYS = ray_table(sensors=10, directions=16)


@pytest.mark.parametrize(
    "header",
    [
        "x;y;V;Vx;Vy",
        "x [mm];y [mm];Velocity |V| [m/s];Velocity u [m/s];Velocity v [m/s]",
        "easting;northing;t2m;u10;v10",
        "X-coordinate;Y-coordinate;velocity-magnitude;x-velocity;y-velocity",
        "Points:0;Points:1;p;U:0;U:1",
        "x_m;y_m;u_std;eastward_wind;northward_wind",
        "x/m;y/m;thetao;uo (m s-1);vo (m/s)",
    ],
)
def test_usual_names(tmp_path, header):
    assert_field(save(tmp_path, f"{header}\n" + rows(X, Y, X * Y, U, V, delimiter=";")))


@pytest.mark.parametrize("header", ["X mm Y mm U m/s V m/s", "% x [m]  y [m]  u (m/s)  v (m/s)"])
def test_units_between_blanks(tmp_path, header):
    assert_field(save(tmp_path, f"{header}\n" + rows(X, Y, U, V)))


def test_two_velocities_are_named_and_can_be_chosen(tmp_path):
    path = save(tmp_path, {"x": X, "y": Y, "u10": U, "v10": V, "u100": V, "v100": U})
    assert_field(path, warning="--column u='u100' --column v='v100'")
    assert_field(path, columns={"u": "v100", "v": 5})


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ({"w": "u"}, "no role is named 'w'"),
        ({"u": "w"}, "no column or variable 'w'"),
        ({"u": 9}, "1 to 4"),
    ],
)
def test_a_wrong_mapping_is_named(tmp_path, columns, cause):
    with pytest.raises(InputError, match=cause):
        vectomo.read_field(save(tmp_path, {"x": X, "y": Y, "u": U, "v": V}), columns=columns)


def test_unknown_names_are_listed_with_their_roles(tmp_path):
    path = save(tmp_path, "Run 3\n" + as_text({"links": X, "oben": Y, "quer": U, "hoch": V}))
    assert_field(path, warning="'links' as x, 'oben' as y, 'quer' as u, 'hoch' as v")
    assert_field(path, columns={"x": "links", "y": "oben", "u": "quer", "v": "hoch"})
    with pytest.warns(VectomoWarning, match="'b' as x, 'a' as y"):
        assert np.array_equal(read_points(save(tmp_path, "b,a\n1,2\n3,4\n")), [[1, 3], [2, 4]])


def test_rows_are_selected_by_a_column(tmp_path):
    table = {"x": [X, X], "y": [Y, Y], "u": [V, U], "v": [U, V], "z": [0 * X, 0 * X + 2.5]}
    assert_field(save(tmp_path, table), select={"level": 2.5})


@pytest.mark.parametrize(
    "header", ["x [mm],y [m],u [m/s],v [cm s-1]\n", "x,y,u,v\nmm,m,m/s,cm/s\n"]
)
def test_mixed_units_are_converted(tmp_path, header):
    path = save(tmp_path, header + rows(X, Y / 1000, U, 100 * V, delimiter=","))
    assert_field(path, warning="x is in mm but y is in m, so y was converted")


def test_units_that_cannot_be_converted_are_refused(tmp_path):
    with pytest.raises(InputError, match="x is in px but y is in mm"):
        vectomo.read_field(save(tmp_path, {"x [px]": X, "y [mm]": Y, "u": U, "v": V}))


@pytest.mark.parametrize(
    ("label", "stored", "radians"),
    [
        ("angle (°)", RAYS["angle"], np.radians(RAYS["angle"])),
        ("angle_deg", np.degrees(RAYS["angle"]) + 3600, RAYS["angle"]),
        ("angle [rad]", RAYS["angle"] + 2 * np.pi * np.arange(80), RAYS["angle"]),
        ("angle_mrad", 1000 * RAYS["angle"], RAYS["angle"]),
    ],
)
def test_a_stated_unit_of_angle_is_believed(tmp_path, label, stored, radians):
    path = save(tmp_path, as_text(RAYS | {"angle": stored}).replace("angle", label))
    np.testing.assert_allclose(vectomo.read_rays(path).angle, radians, atol=1e-12)


def test_a_role_may_state_the_unit(tmp_path):
    text = as_text(RAYS | {"angle": np.degrees(RAYS["angle"])}).replace("angle", "theta")
    rays = vectomo.read_rays(save(tmp_path, text), columns={"angle_deg": "theta"})
    np.testing.assert_allclose(rays.angle, RAYS["angle"])


@pytest.mark.parametrize(
    ("west", "wrapped"), [(170, lambda lon: (lon + 180) % 360 - 180), (-9, lambda lon: lon % 360)]
)
def test_longitudes_across_a_cut(tmp_path, west, wrapped):
    field = vectomo.read_field(save(tmp_path, {"lon": wrapped(X + west), "lat": Y, "u": U, "v": V}))
    np.testing.assert_allclose(field.x, X[0] + west)
    np.testing.assert_allclose(field.u, U)


def test_longitudes_without_their_name(tmp_path):
    with pytest.warns(VectomoWarning, match="x was taken as longitude"):
        field = vectomo.read_field(save(tmp_path, {"x": (X - 9) % 360, "y": Y, "u": U, "v": V}))
    np.testing.assert_allclose(field.x, X[0] - 9)


def test_a_global_grid_is_left_as_it_is(tmp_path):
    field = vectomo.read_field(save(tmp_path, {"lon": 18 * (X - 2), "lat": Y, "u": U, "v": V}))
    np.testing.assert_allclose(field.x, np.arange(0, 360, 36))


POINTS = "name,x,y\nTotal station,1,2\nmax,3,4\nC,5,7\n"


@pytest.mark.parametrize(
    "footer", ["Total,9,13\n", "Summe:,9,\n", "Mean,3,4.3\nGrand Total,9,13\n"]
)
def test_a_row_of_totals_is_no_point(tmp_path, footer):
    with pytest.warns(VectomoWarning, match="Line 5 is a summary"):
        x, _ = read_points(save(tmp_path, POINTS.replace("max", "B") + footer))
    assert x.tolist() == [1, 3, 5]


def test_points_whose_names_resemble_totals_are_kept(tmp_path):
    assert read_points(save(tmp_path, POINTS))[0].tolist() == [1, 3, 5]


def test_a_total_without_a_label_gets_a_warning(tmp_path):
    table = {"x": [*X[0], X[0].sum()], "y": [*U[0], U[0].sum()]}
    with pytest.warns(VectomoWarning, match="Line 12 is the sum"):
        read_points(save(tmp_path, table))


def test_a_label_with_a_number_sign_is_no_comment(tmp_path):
    assert read_points(save(tmp_path, POINTS + "#4,8,9\n#D,0,0\n"))[0].tolist() == [1, 3, 5, 8]


def test_a_column_too_many_is_not_taken_for_row_names(tmp_path):
    with pytest.raises(InputError, match="3 values where 2"):
        read_points(save(tmp_path, "x,y\n10,2,5\n20,3,5\n"))


def test_joined_tables_keep_all_their_rows(tmp_path):
    assert read_points(save(tmp_path, "x,y\n1,2\nx,y\n3,4\n"))[0].tolist() == [1, 3]
    with pytest.raises(InputError, match="line 3 is a second header"):
        read_points(save(tmp_path, "x,y\n1,2\ny,x\n3,4\n"))
