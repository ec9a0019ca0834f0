"""A seeded mesher for the hull of one arc: farthest-point sampling, then Delaunay."""

import math

import numpy as np
from scipy.spatial import Delaunay, cKDTree

from vectomo import limits
from vectomo._types import Complexes
from vectomo.geometry.frame import Frame
from vectomo.geometry.hull import Hull
from vectomo.geometry.mesh import Mesh

_CANDIDATES_PER_EDGE = 6
# Mean diameter over the side of an equilateral triangle of the mean area. The paper states the
# count and mean diameter of its mesh (853 and 0.0766 on the half disc), and they give this.
_IRREGULARITY = 1.1746


def triangulate(hull: Hull, triangles: int, seed: int = 0) -> Mesh:
    """Mesh a polygon inscribed in the hull with the given number of triangles (Step 1).

    The work is done in the hull's own frame, so moving, turning or scaling the hull does the
    same to its mesh.
    """
    triangles = limits.check_count(
        "triangles", triangles, limits.MIN_TRIANGLES, limits.MAX_TRIANGLES
    )
    rng = np.random.default_rng(limits.check_count("seed", seed, 0, limits.MAX_SEED))
    frame = Frame.of(hull)
    edge = math.sqrt(4 * hull.area / (math.sqrt(3) * triangles)) / frame.scale
    rim = _rim_vertices(hull, frame, edge, triangles)
    # Euler's formula: triangles = 2 inner + rim - 2.
    inner = _farthest_points(hull, frame, rim, (triangles + 2 - rim.size) // 2, edge, rng)
    vertices = np.concatenate([rim, inner])
    corners = Delaunay(np.column_stack([vertices.real, vertices.imag])).simplices
    corners = corners[Mesh(vertices, corners).areas > 1e-9 * edge**2]
    # Qhull's order changes with the last digits of the vertices.
    corners = np.take_along_axis(corners, (corners.argmin(axis=1)[:, None] + np.arange(3)) % 3, 1)
    corners = np.unique(corners, axis=0)
    vertices = _relaxed(Mesh(vertices, corners), rim.size, _IRREGULARITY * edge)
    return Mesh(frame.to_world(vertices), corners.astype(np.int64))


def _relaxed(mesh: Mesh, rim_size: int, mean_diameter: float) -> Complexes:
    """Move inner vertices towards the middle of their triangles until the mesh is that regular."""
    owner = mesh.triangles.ravel()
    middle = np.zeros_like(mesh.vertices)
    np.add.at(middle, owner, np.repeat(mesh.centroids, 3))
    pull = middle / np.bincount(owner) - mesh.vertices
    pull[:rim_size] = 0
    share = 0.0
    for halving in range(1, 25):
        trial = Mesh(mesh.vertices + (share + 0.5**halving) * pull, mesh.triangles)
        if trial.diameters.mean() > mean_diameter and trial.areas.min() > 0:
            share += 0.5**halving
    return mesh.vertices + share * pull


def _rim_vertices(hull: Hull, frame: Frame, edge: float, triangles: int) -> Complexes:
    """Evenly spaced vertices along the arc and the chord, as many as Euler's formula allows."""
    ((start, stop),) = hull.arcs
    omega = np.linspace(start, stop, 4097)
    curve = frame.to_local(hull.domain.boundary(omega))
    length = np.concatenate([[0], np.cumsum(np.abs(np.diff(curve)))])
    chord = abs(curve[-1] - curve[0])
    # A hull thinner than one triangle has no inner vertices and a coarser rim.
    edge = max(edge, (length[-1] + chord) / triangles)
    on_chord = 0 if hull.is_whole else max(1, round(chord / edge))
    on_arc = max(2, round(length[-1] / edge))
    on_arc += (triangles + on_arc + on_chord) % 2
    even = np.interp(np.linspace(0, length[-1], on_arc, endpoint=False), length, omega)
    arc = frame.to_local(hull.domain.boundary(even))
    if hull.is_whole:
        return arc
    arc[0] = chord / 2
    return np.concatenate([arc, np.linspace(-chord / 2, chord / 2, on_chord, endpoint=False)])


def _farthest_points(
    hull: Hull, frame: Frame, rim: Complexes, count: int, edge: float, rng: np.random.Generator
) -> Complexes:
    """Pick, again and again, the candidate that is farthest from all vertices so far."""
    step = edge / _CANDIDATES_PER_EDGE
    # The margins are not whole, so rounding in the rim cannot change the lattice's shape.
    x, y = (
        np.arange(math.floor(part.min() / step - 0.37), math.ceil(part.max() / step + 0.37))
        for part in (rim.real, rim.imag)
    )
    jitter = rng.uniform(-0.5, 0.5, (2, y.size, x.size))
    candidates = step * (x + jitter[0] + 1j * (y[:, None] + jitter[1]))
    inside = hull.contains(frame.to_world(candidates))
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
