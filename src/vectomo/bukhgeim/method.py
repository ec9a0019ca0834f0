"""The paper's method, from rays to a result."""

import math

import numpy as np

from vectomo import limits
from vectomo._threads import serial_blas
from vectomo._types import Complexes, Progress, no_progress
from vectomo.bukhgeim.chord import Chord
from vectomo.bukhgeim.derivatives import Stencil
from vectomo.bukhgeim.model import CentroidModel
from vectomo.bukhgeim.modes import boundary_modes, highest_truncation
from vectomo.bukhgeim.steps import field_from_modes, interior_modes
from vectomo.errors import InputError
from vectomo.fans.grid import RayGrid, recognise
from vectomo.fans.outliers import outlier_warnings
from vectomo.geometry.chord_axes import ChordAxes
from vectomo.geometry.hull import Hull
from vectomo.geometry.mesh import Mesh
from vectomo.geometry.triangulation import triangulate
from vectomo.measurement.rays import Rays
from vectomo.reconstruction import Reconstruction, from_model

# The paper's values, on half of the unit disc.
_MODES, _TRIANGLES, _RADIUS = 128, 853, 0.15
_MOST_DEFAULT_CHORD_NODES = 2048  # the chord's matrix then takes 34 MB, and is factored in 0.1 s
_FEWEST_DEFAULT_TRIANGLES = 60  # with fewer, every neighbourhood covers much of the hull
_SPACINGS_PER_TRIANGLE = 8  # along the side of a square of its area; the paper has nearly 10
_MOST_RADIUS_GROWTH = 2  # on a coarse mesh; a larger R would smooth the whole field away
_SHORT_ARC = math.radians(99.9)  # 100 degrees, less room for rounding


def reconstruct(
    rays: Rays,
    points: Complexes | None = None,
    progress: Progress = no_progress,
    *,
    modes: int | None = None,
    chord_nodes: int | None = None,
    radius: float | None = None,
    triangles: int | None = None,
    seed: int = 0,
) -> Reconstruction:
    """Run Steps 1 to 12. The options are described at `vectomo.reconstruct`."""
    progress("arranging the rays", 0.0)
    grid = recognise(rays)
    if triangles is None:
        resolved = max(_most_triangles(grid), _FEWEST_DEFAULT_TRIANGLES)
        triangles = min(_papers_triangles(grid.hull), resolved)
    mesh = triangulate(grid.hull, triangles, seed)
    progress("applying the integral operators", 0.2)
    return on_mesh(grid, mesh, points, modes=modes, chord_nodes=chord_nodes, radius=radius)


def on_mesh(
    grid: RayGrid,
    mesh: Mesh,
    points: Complexes | None = None,
    *,
    modes: int | None = None,
    chord_nodes: int | None = None,
    radius: float | None = None,
) -> Reconstruction:
    """Run Steps 2 to 12 on a given mesh.

    Parameters
    ----------
    grid
        The rays, from `recognise`.
    mesh
        A mesh of the grid's hull.
    points
        Where the result is sampled; by default at the centroids.
    modes, chord_nodes, radius
        The paper's M, J and R. By default they are its values, scaled to the set-up.

    Returns
    -------
    Reconstruction
    """
    if grid.I2 is not None:
        raise InputError(
            "bukhgeim recovers vector fields, but these rays have I2, so they are a tensor's. "
            "Use spectral or hilbert (--method spectral)."
        )
    hull, axes = grid.hull, ChordAxes.of(grid.hull)
    triangles = len(mesh.triangles)
    modes, warnings = _truncation(modes, grid.directions)
    limits.check_size(
        "modes on triangles and sensors",
        modes * (triangles + grid.omega.size),
        limits.MAX_MODE_VALUES,
    )
    warnings += outlier_warnings(grid)
    if hull.span < _SHORT_ARC:
        warnings.append(
            "On an arc under 100 degrees the error of bukhgeim is often as large as the field. "
            "The spectral method stays accurate there."
        )
    if radius is None:
        # R follows the width of the triangles, relative to the default mesh of this hull.
        growth = min(math.sqrt(_papers_triangles(hull) / triangles), _MOST_RADIUS_GROWTH)
        radius = _RADIUS * axes.scale * growth
    radius = limits.check_number("radius", radius)
    local = Mesh(axes.to_local(mesh.vertices), mesh.triangles)

    with serial_blas():
        stencil = Stencil.of(local.centroids, radius / axes.scale)
        chord = None if hull.is_whole else chord_for(grid, axes, chord_nodes)
        v0, v1 = interior_modes(*boundary_modes(grid, axes, modes), local, chord)
        field = axes.heading * field_from_modes(v0, v1, stencil)
        along, across = stencil.gradient(field) / axes.scale

    cos, sin = axes.heading.real, axes.heading.imag
    model = CentroidModel(
        mesh.centroids, field, cos * along - sin * across, sin * along + cos * across
    )
    details = {
        "sensors": grid.omega.size,
        "directions": grid.directions,
        "modes": modes,
        "chord_nodes": 0 if chord is None else chord.nodes.size,
        "radius": radius,
        "triangles": triangles,
        "mean_diameter": float(mesh.diameters.mean()),
    }
    return from_model(
        model, hull, mesh if points is None else points, "bukhgeim", details, warnings
    )


def chord_for(grid: RayGrid, axes: ChordAxes, count: int | None) -> Chord:
    """Return the chord in the axes' units. By default its nodes are as far apart as the sensors."""
    length = float(abs(np.diff(grid.hull.chords[0])[0]))
    if count is None:
        count = int(np.clip(round(length / _spacing(grid)), 2, _MOST_DEFAULT_CHORD_NODES))
    count = limits.check_count("chord_nodes", count, 2, limits.MAX_CHORD_NODES)
    return Chord.of(length / (2 * axes.scale), count)


def _spacing(grid: RayGrid) -> float:
    """The mean distance between neighbouring sensors."""
    return float(np.mean(np.abs(grid.hull.domain.tangent(grid.omega)) * grid.widths))


def _most_triangles(grid: RayGrid) -> int:
    """With more, centroids come too near the boundary for the sensors' quadrature rule."""
    return round(grid.hull.area / (_SPACINGS_PER_TRIANGLE * _spacing(grid)) ** 2)


def _papers_triangles(hull: Hull) -> int:
    """The paper's count, or more of the paper's size where the hull is over half of the domain."""
    return round(_TRIANGLES * max(1, 2 * hull.area / (math.pi * hull.domain.size**2)))


def _truncation(asked: int | None, directions: int) -> tuple[int, list[str]]:
    """M, and a warning if the paper's had to be lowered."""
    highest = highest_truncation(directions)
    modes = _MODES if asked is None else limits.check_count("modes", asked, 1, limits.MAX_MODES)
    if modes <= highest:
        return modes, []
    complaint = (
        f"M = {modes} modes is too high for {directions} directions, which resolve "
        f"M = {highest} at most"
    )
    if asked is not None:
        raise InputError(f"{complaint}. Lower it (--modes), or measure more directions.")
    return highest, [f"{complaint}; that was used instead."]
