"""What a reader takes from a picture: units, scales, directions, and where nothing is known."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.quiver import Quiver, QuiverKey

import vectomo
from tests.places_support import constant, on_a_grid, one_way_record
from vectomo.faults.residuals import ChannelResiduals, Residuals
from vectomo.plotting.coverage import among_radials
from vectomo.plotting.panels import contents_of
from vectomo.plotting.sinograms import sinograms
from vectomo.projection import Projection
from vectomo.reconstruction import from_samples

UNITS = {"units": {"x_start": "m", "travel_time": "s"}}
FLOW = {"f1": constant(3), "f2": constant(4)}


def towers(middle=0, radius=40):
    start, end = middle + radius * np.exp(2j * np.pi * np.array(np.triu_indices(6, 1)) / 6)
    return vectomo.Paths(
        start.real, start.imag, end.real, end.imag, travel_time=1, provenance=UNITS
    )


def radials(**sites):
    """Fans of 90 degrees that look north, 20 km deep, in a current of 0.5 m/s to the north."""
    rays = np.arange(1e3, 2e4, 1e3)[:, None] * np.exp(1j * np.radians(np.arange(45, 136, 3)))
    places = np.add.outer(list(sites.values()), rays.ravel())
    towards = -np.exp(1j * np.angle(rays.ravel()))
    start, end = places - towards / 2, places + towards / 2
    notes = {"sites": {name: [z.real, z.imag] for name, z in sites.items()}, "radial_length": 1}
    return vectomo.Paths(
        *(start.real, start.imag, end.real, end.imag, 0.5 * towards.imag),
        source=np.array(list(sites))[:, None],
        provenance=notes | {"units": {"x_start": "m", "radial_velocity": "m s-1"}},
    )


def drawn(figure):
    FigureCanvasAgg(figure).draw()
    return figure


def panels_of(result):
    return {panel.name: panel for panel in contents_of(result, 3)[1]}


def test_axes_bars_and_the_key_have_units():
    figure = vectomo.plot(on_a_grid(towers(), 10, **FLOW))
    flow = figure.axes[0]
    assert (flow.get_title(), flow.get_xlabel(), flow.get_ylabel()) == (
        "flow",
        "$x$ (m)",
        "$y$ (m)",
    )
    assert flow.collections[0].colorbar.ax.get_ylabel() == "m/s"
    (arrows,), (key,) = flow.findobj(Quiver), flow.findobj(QuiverKey)
    assert key.text.get_text() == "5 m/s"
    np.testing.assert_allclose(np.hypot(arrows.U, arrows.V), key.U)


@pytest.mark.slow
@pytest.mark.parametrize(("middle", "radius"), [(5e5 + 5.4e6j, 40), (-7e-3, 2e-5), (0, 3e5)])
def test_ticks_are_right_and_do_not_overprint(middle, radius):
    result = on_a_grid(
        towers(middle, radius), radius / 4, None, np.arange(5), speed=constant(*range(5))
    )
    axes = [axes for axes in drawn(vectomo.plot(result)).axes if axes.get_xlabel()][-1]
    low, high = axes.get_xlim()
    ticks = [t for t in axes.get_xticklabels() if low <= t.get_position()[0] <= high]
    assert len(ticks) > 1
    assert all(a.get_window_extent().x1 < b.get_window_extent().x0 for a, b in pairwise(ticks))
    label = axes.get_xlabel().replace("\N{MINUS SIGN}", "-").replace(",", "").split()
    zero = -float("".join(label[1:3])) if label[1] in "+-" else 0
    size = {"(m)": 1, "(km)": 1e3, "m)": 1e-6}[label[-1]]
    shown = [size * (zero + float(t.get_text().replace("\N{MINUS SIGN}", "-"))) for t in ticks]
    np.testing.assert_allclose(
        shown, [t.get_position()[0] for t in ticks], atol=1e-6 * radius, rtol=0
    )


def test_a_wide_region_is_marked_in_degrees_and_its_arrows_follow_the_map(tmp_path):
    paths = one_way_record(tmp_path, -122, 70, 3e5)
    axes = drawn(vectomo.plot(on_a_grid(paths, 5e4, **FLOW))).axes[0]
    (arrows,) = axes.findobj(Quiver)
    np.testing.assert_allclose(arrows.V / arrows.U, 4 / 3)
    lon = Projection.of(paths.provenance).inverse(axes.get_xticks() + 1j * axes.get_ylim()[0])[0]
    assert [t.get_text() for t in axes.get_xticklabels()] == [f"{-v:.0f}°W" for v in lon] != []


def test_changes_far_below_the_error_bar_stay_pale():
    ripple = {"speed": lambda z: 343 + 0.01 * np.sin(z.real)}
    speed = panels_of(on_a_grid(towers(), 5, **ripple))["speed of the signal"]
    assert abs(speed.norm(speed.values) - 0.5).max() < 0.02
    real = panels_of(on_a_grid(towers(), 5, speed=lambda z: 343 + z.real))["speed of the signal"]
    assert np.ptp(real.norm(real.values)) > 0.95


def test_changes_are_named_and_centred_on_zero():
    parts = {"f1": constant(1, 3), "f2": constant(0, 0), "speed": constant(-1, 2)}
    panels = panels_of(on_a_grid(towers(), 10, None, np.arange(2), **parts))
    np.testing.assert_allclose(panels["flow less its mean over time"].values[:, 0], [-1, 1])
    panels = panels_of(on_a_grid(towers(), 10, {"changes": True}, np.arange(2), **parts))
    assert "flow" not in panels
    np.testing.assert_allclose(panels["flow less its mean over time"].values[:, 0], [1, 3])
    assert panels["speed of the signal less its mean over time"].norm(0) == 0.5


def test_bars_lie_along_the_fastest_direction():
    result = on_a_grid(towers(), 10, speed=constant(3), a1=constant(-0.01), a2=constant(0.02))
    (bars,) = vectomo.plot(result).findobj(Quiver)
    a = np.linspace(0, np.pi, 10_000)
    fastest = a[np.argmax(-0.01 * np.cos(2 * a) + 0.02 * np.sin(2 * a))]
    np.testing.assert_allclose(np.arctan2(bars.V, bars.U) % np.pi, fastest, atol=1e-3)
    assert bars.headlength == 0


def test_a_tensor_has_a_panel_for_each_component():
    x, y = np.random.default_rng(0).random((2, 9))
    result = from_samples(None, None, x=x, y=y, f11=1 + 0 * x, f12=2 + 0 * x, f22=3 + 0 * x)
    found = {a.get_title(): a.collections[0].get_array()[0] for a in vectomo.plot(result).axes[:3]}
    assert found == {"$f_{11}$": 1, "$f_{12}$": 2, "$f_{22}$": 3}


def test_a_tensors_sinogram_keeps_its_sign_on_reversed_lines():
    rays = vectomo.simulate(lambda x, y: (1 + 0 * x, 0 * x, 1 + 0 * x), sensors=40, directions=80)
    images, _ = sinograms(rays)
    assert min(np.nanmin(images[0]), np.nanmin(images[2])) > -1e-12


def test_only_places_among_crossing_radials_are_painted():
    points = np.array([2e3 + 1e4j, -9e3 + 1.1e4j, 2e3 - 5e3j, 2e3 + 3e4j])
    for sites, expected in (({"A": 0}, [1, 1, 0, 0]), ({"A": 0, "B": 8e3}, [1, 0, 0, 0])):
        paths = radials(**sites)
        ends = paths.x_start + 1j * paths.y_start, paths.x_end + 1j * paths.y_end
        assert among_radials(points, *ends)[0].tolist() == expected


def test_stray_echoes_are_not_painted():
    paths = radials(A=0)
    start, end = paths.x_start + 1j * paths.y_start, paths.x_end + 1j * paths.y_end
    lines = np.arange(-2e4, 2e4, 500)
    points = (lines + 1j * lines[:, None]).ravel()
    seen, _ = among_radials(points, np.append(start, -1e4j), np.append(end, 1 - 1e4j))
    assert seen[points == 1e4j].item()
    assert not seen[points.imag < -5e3].any()


def test_a_radar_map_names_its_sites_and_leaves_the_land_behind_them():
    paths = radials(A=0, B=8e3 + 0j)
    result = on_a_grid(paths, 1e3, **FLOW).at(*np.meshgrid(*2 * [np.arange(-2e4, 3e4, 1e3)]))
    axes = vectomo.plot(result).axes[0]
    assert [(text.get_text(), text.xy) for text in axes.texts] == [("A", (0, 0)), ("B", (8e3, 0))]
    assert min(path.vertices[:, 1].min() for path in axes.collections[0].get_paths()) >= 0


def test_radials_are_drawn_site_by_site_and_positive_away():
    figure = vectomo.plot(radials(A=0, B=8e3))
    assert [axes.get_title() for axes in figure.axes[:2]] == ["A", "B"]
    assert figure.axes[1].collections[0].get_array().max() == pytest.approx(0.5)
    assert figure.axes[2].get_ylabel() == "velocity away from the site (m/s)"


def test_residuals_list_sensors_in_order():
    sensor = np.repeat(range(3), 4)
    channel = ChannelResiduals(
        *("I0", np.arange(12), 1.0 + sensor, sensor, np.tile(np.arange(4.0), 3)),
        *(("receiver", "direction"), {"noisy": np.array([0])}),
        suspect=np.zeros(12, bool),
    )
    below = vectomo.plot(Residuals((replace(channel, names=("M10", "M2", "M1")),))).axes[1]
    assert [label.get_text() for label in below.get_xticklabels()] == ["M1", "M2", "M10"]
    sizes, marked = (line.get_xydata() for line in below.lines[:2])
    assert np.all(np.diff(sizes[:, 1]) < 0)
    assert marked[0, 0] == 2
