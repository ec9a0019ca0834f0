"""Seeded triangulation of the hull of arcs, by farthest-point sampling and Delaunay."""

import math

import numpy as np
from scipy.spatial import Delaunay, cKDTree

from vectomo import limits
from vectomo._types import Complexes
from vectomo.geometry.chord_axes import ChordAxes
from vectomo.geometry.hull import Hull
from vectomo.geometry.mesh import Mesh

# Vertices are picked from a jittered lattice that is this many times finer than a triangle's edge.
_CANDIDATES_PER_EDGE = 6
# The lattice reaches this many of its steps beyond the rim. The rim of a symmetric hull often ends
# on a whole or half step, where rounding would decide the lattice's shape; this margin is neither.
_LATTICE_MARGIN = 0.37
# The arc's length is measured along a polygon with this many corners, to about 1e-7 of itself.
_ARC_SAMPLES = 4097
# Delaunay joins collinear vertices of the chord into flat triangles. Their area is rounding
# error, far below this share of a squared edge.
_FLAT = 1e-9
# Points that are closer than this, in radii of the domain, differ only by rounding.
_TOUCHING = 1e-9
# The bisection for the amount of smoothing stops after this many steps, at about 1e-7 of a move.
_BISECTIONS = 24
# The ratio of the mean diameter to the side of an equilateral triangle of the mean area. It follows
# from the count and mean diameter that the paper states (853 and 0.0766 on the half disc).
_IRREGULARITY = 1.1746


def triangulate(hull: Hull, triangles: int, seed: int = 0) -> Mesh:
    """Mesh a polygon inscribed in the hull (Step 1 of the paper).

    The work is done in the hull's `ChordAxes`, so moving, turning or scaling the hull does the
    same to its mesh.

    Parameters
    ----------
    hull
        The hull of one arc or several, or the whole domain.
    triangles
        How many triangles to make.
    seed
        The seed of the random placement of the inner vertices.

    Returns
    -------
    Mesh
        The triangulation, in world coordinates.
    """
    triangles = limits.check_count(
        "triangles", triangles, limits.MIN_TRIANGLES, limits.MAX_TRIANGLES
    )
    rng = np.random.default_rng(limits.check_count("seed", seed, 0, limits.MAX_SEED))
    axes = ChordAxes.of(hull)
    edge = math.sqrt(4 * hull.area / (math.sqrt(3) * triangles)) / axes.scale
    rim = _rim_vertices(hull, axes, edge, triangles)
    # Euler's formula: triangles = 2 inner + rim - 2.
    inner = _farthest_points(hull, axes, rim, (triangles + 2 - rim.size) // 2, edge, rng)
    vertices = np.concatenate([rim, inner])
    corners = Delaunay(np.column_stack([vertices.real, vertices.imag])).simplices
    corners = corners[Mesh(vertices, corners).areas > _FLAT * edge**2]
    # Qhull's order depends on the last digits of the vertices, so the triangles are sorted.
    corners = np.take_along_axis(corners, (corners.argmin(axis=1)[:, None] + np.arange(3)) % 3, 1)
    corners = np.unique(corners, axis=0)
    vertices = _relaxed(Mesh(vertices, corners), rim.size, _IRREGULARITY * edge)
    return Mesh(axes.to_world(vertices), corners.astype(np.int64))


def _relaxed(mesh: Mesh, rim_size: int, mean_diameter: float) -> Complexes:
    """Move the inner vertices towards their triangles' middle until the mean diameter is met."""
    owner = mesh.triangles.ravel()
    middle = np.zeros_like(mesh.vertices)
    np.add.at(middle, owner, np.repeat(mesh.centroids, 3))
    pull = middle / np.bincount(owner) - mesh.vertices
    pull[:rim_size] = 0
    share = 0.0
    for halving in range(1, _BISECTIONS + 1):
        trial = Mesh(mesh.vertices + (share + 0.5**halving) * pull, mesh.triangles)
        if trial.diameters.mean() > mean_diameter and trial.areas.min() > 0:
            share += 0.5**halving
    return mesh.vertices + share * pull


def _rim_vertices(hull: Hull, axes: ChordAxes, edge: float, triangles: int) -> Complexes:
    """Space vertices evenly along the arcs and chords, in a number that fits Euler's formula."""
    omegas = [np.linspace(start, stop, _ARC_SAMPLES) for start, stop in hull.arcs]
    curves = [axes.to_local(hull.domain.boundary(omega)) for omega in omegas]
    lengths = [np.append(0, np.cumsum(np.abs(np.diff(curve)))) for curve in curves]
    # Each arc is followed by the chord to the next one. Arcs that touch have none.
    chords = [
        (one[-1], after[0]) for one, after in zip(curves, [*curves[1:], curves[0]], strict=True)
    ]
    gaps = [abs(stop - start) for start, stop in chords]
    # A hull thinner than one triangle has no inner vertices and a coarser rim.
    edge = max(edge, (sum(length[-1] for length in lengths) + sum(gaps)) / triangles)
    on_chords = [max(1, round(gap / edge)) if gap > _TOUCHING else 0 for gap in gaps]
    on_arcs = [max(2, round(length[-1] / edge)) for length in lengths]
    on_arcs[0] += (triangles + sum(on_arcs) + sum(on_chords)) % 2
    parts = []
    for k, (omega, length) in enumerate(zip(omegas, lengths, strict=True)):
        even = np.interp(np.linspace(0, length[-1], on_arcs[k], endpoint=False), length, omega)
        parts.append(axes.to_local(hull.domain.boundary(even)))
        parts.append(np.linspace(*chords[k], on_chords[k], endpoint=False))
    rim = np.concatenate(parts)
    rim.imag[np.abs(rim.imag) < _TOUCHING] = 0  # the longest chord lies exactly on the real axis
    return rim


def _farthest_points(
    hull: Hull, axes: ChordAxes, rim: Complexes, count: int, edge: float, rng: np.random.Generator
) -> Complexes:
    """Pick `count` inner vertices, each the candidate farthest from all earlier vertices."""
    step = edge / _CANDIDATES_PER_EDGE
    x, y = (
        np.arange(
            math.floor(part.min() / step - _LATTICE_MARGIN),
            math.ceil(part.max() / step + _LATTICE_MARGIN),
        )
        for part in (rim.real, rim.imag)
    )
    jitter = rng.uniform(-0.5, 0.5, (2, y.size, x.size))
    candidates = step * (x + jitter[0] + 1j * (y[:, None] + jitter[1]))
    inside = hull.contains(axes.to_world(candidates))
    clearance = np.zeros(candidates.shape)
    tree = cKDTree(np.column_stack([rim.real, rim.imag]))
    clearance[inside] = tree.query(np.stack([candidates.real, candidates.imag], -1)[inside])[0]
    row_best = clearance.max(axis=1)
    chosen = np.empty(max(count, 0), complex)
    for k in range(chosen.size):
        row = int(row_best.argmax())
        column = int(clearance[row].argmax())
        chosen[k] = candidates[row, column]
        reach = int(row_best[row] / step) + 2
        rows = slice(max(row - reach, 0), row + reach + 1)
        near = rows, slice(max(column - reach, 0), column + reach + 1)
        np.minimum(clearance[near], np.abs(candidates[near] - chosen[k]), out=clearance[near])
        row_best[rows] = clearance[rows].max(axis=1)
    return chosen
