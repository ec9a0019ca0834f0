import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

import vectomo
from tests import oracle
from tests.support import error_of, lopsided, placed, ray_grid, ray_table, small_rays
from vectomo import InputError, Rays
from vectomo.fans.grid import recognise

OPTIONS = {"modes": 15, "triangles": 120}


def paper_method(rays, **options):
    return vectomo.reconstruct(rays, "bukhgeim", **{**OPTIONS, **options})


def values(result):
    return result.f1 + 1j * result.f2


@pytest.mark.parametrize(("arc", "J"), [((0, 180), 57), ((0, 360), None)])
@pytest.mark.slow
def test_all_steps_equal_the_oracle(arc, J):
    rays = small_rays(arc=arc)
    result = paper_method(rays, chord_nodes=J, radius=0.7)
    corners = result.mesh.vertices[result.mesh.triangles]
    expected = oracle.reconstruct(rays, corners, 90, 180, 15, 0.7, J)
    assert abs(values(result) - expected).max() < 1e-10 * abs(expected).max()


def compact(x, y):
    return np.maximum(1 - (x * x + y * y) / 0.81, 0) ** 4 * np.array(lopsided(x, y))


class Egg(vectomo.Domain):
    def boundary(self, omega):
        return 1.1 * np.exp(1j * omega) + 0.1 * np.exp(2j * omega)

    def tangent(self, omega):
        return 1.1j * np.exp(1j * omega) + 0.2j * np.exp(2j * omega)


@pytest.mark.slow
@pytest.mark.parametrize("domain", ["disc:0,0,1", "ellipse:0.1,0,1.3,1,20", Egg()])
def test_the_full_data_error_falls_under_refinement(domain):
    scales, errors = [1, 2, 4], []
    for scale in scales:
        # Sensors must stay much closer together than the centroids are to the boundary.
        rays = small_rays(
            compact, domain=domain, arc=(0, 360), sensors=500 * scale**2, directions=64
        )
        result = paper_method(rays, triangles=500 * scale**2, radius=0.25 / scale**0.5)
        errors.append(error_of(result, compact))
    assert -np.polyfit(np.log(scales), np.log(errors), 1)[0] > 0.75
    assert errors[-1] < 0.05


@pytest.mark.parametrize(("centre", "radius"), [(30 - 20j, 25), (2e-6j, 1e-6), (-3e6, 1e6)])
@pytest.mark.parametrize("turn", [0, 77, 250])
def test_moving_the_set_up_moves_the_answer(centre, radius, turn):
    home = paper_method(Rays(**ray_table(arc=(35, 165))))
    field, rotation = placed(lopsided, centre, radius, turn), np.exp(1j * np.radians(turn))
    arc, phase = (35 + turn, 165 + turn), (0.5 + turn * 64 / 360) % 1
    away = paper_method(
        Rays(**ray_table(field, centre=centre, radius=radius, arc=arc, phase=phase))
    )
    back = (away.x + 1j * away.y - centre) / (radius * rotation)
    np.testing.assert_allclose(back, home.x + 1j * home.y, atol=1e-8)
    np.testing.assert_allclose(values(away) / rotation, values(home), atol=1e-6)


@pytest.mark.parametrize("phase", [0, 0.31, 0.5])
def test_the_grid_is_found_in_shuffled_rounded_and_reversed_rays(phase):
    table = ray_table(phase=phase)
    expected = values(paper_method(Rays(**table)))
    rng = np.random.default_rng(0)
    order, flip = rng.permutation(table["x"].size), rng.random(table["x"].size) < 0.5
    table["angle"] = table["angle"] - np.pi * flip
    table["I0"] = np.where(flip, -table["I0"], table["I0"])
    rounded = {name: [float(f"{v:.6g}") for v in column[order]] for name, column in table.items()}
    np.testing.assert_allclose(values(paper_method(Rays(**rounded))), expected, atol=2e-3)


def test_lines_listed_both_ways_count_once():
    both = paper_method(Rays(**ray_grid(lopsided)[0]))
    np.testing.assert_allclose(values(both), values(paper_method(Rays(**ray_table()))), atol=1e-8)


def test_irregular_rays_are_sent_to_spectral():
    rays = small_rays()
    jitter = np.random.default_rng(0).uniform(-0.02, 0.02, len(rays))
    for irregular in (
        rays[jitter < 0.015],
        replace(rays, angle=rays.angle + jitter),
        small_rays(arc=[(0, 60), (120, 180)]),
    ):
        with pytest.raises(InputError, match=r"regular .* spectral"):
            paper_method(irregular)


def test_a_missing_value_is_named():
    rays = small_rays()
    with pytest.raises(InputError, match="row 8 "):
        paper_method(replace(rays, I1=np.where(np.arange(len(rays)) == 7, np.nan, rays.I1)))


def test_data_that_only_spectral_takes_are_named():
    rays = small_rays()
    moved = np.where(rays.x == rays.x[500], 1.003, 1)
    angle, offset = np.linspace(0, 3, 40)[:, None], np.linspace(-0.9, 0.9, 30)
    for data, cause in (
        (replace(rays, I1=None), "have no I1"),
        (Rays.from_offsets(angle, offset, 1.0, 1.0, domain="disc:0,0,1"), "angle and offset"),
        (replace(rays, x=moved * rays.x, y=moved * rays.y), "within 0.2% .* off it by 0.30%"),
    ):
        with pytest.raises(InputError, match=f"{cause}.* spectral"):
            paper_method(data)


def test_a_hull_without_area_is_refused_with_the_grid():
    with pytest.raises(InputError, match="no area"):
        recognise(small_rays(arc=(0, 0.3)))


def test_too_many_modes_are_refused_or_lowered():
    with pytest.raises(InputError, match="too high for 180 directions"):
        paper_method(small_rays(), modes=45)
    with pytest.warns(vectomo.VectomoWarning, match="too high"):
        assert paper_method(small_rays(), modes=None).details["modes"] == 44


def test_sparse_sensors_get_a_coarser_mesh():
    field = vectomo.phantom("experiment1")
    rays = small_rays(field, sensors=200)
    default, fine = (paper_method(rays, triangles=count) for count in (None, 853))
    assert error_of(default, field) < error_of(fine, field) / 2


def test_a_short_arc_gets_a_warning():
    with pytest.warns(vectomo.VectomoWarning, match="spectral"):
        paper_method(small_rays(arc=(0, 60)))


@pytest.mark.slow
def test_jobs_that_start_together_compile_once(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setenv("NUMBA_DEBUG_CACHE", "1")
    script = (
        "import numpy as np; from vectomo.bukhgeim.cauchy import *; z = np.ones(4);"
        "cauchy(Trace(z, z, np.ones((4, 4))), 0 * z)"
    )
    jobs = [
        subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, text=True)
        for _ in range(4)
    ]
    log = "".join(job.communicate()[0] for job in jobs)
    assert (log.count("data saved"), log.count("data loaded")) == (1, 3)
