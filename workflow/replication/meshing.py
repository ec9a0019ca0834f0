"""Meshes a hull and the rest of its domain."""

import numpy as np

from replication.meshes import Meshes
from vectomo import limits
from vectomo.geometry.domains import TURN
from vectomo.geometry.hull import Hull
from vectomo.geometry.mesh import Mesh
from vectomo.geometry.mesher import triangulate

_LARGEST_REST = 4  # times the hull's triangles: beside a short arc, the rest is coarser


def mesh_both(hull: Hull, triangles: int, seed: int) -> Meshes:
    own = triangulate(hull, triangles, seed)
    if hull.is_whole:
        return Meshes(hull, own, own)
    ((start, stop),) = hull.arcs
    rest = Hull(hull.domain, ((stop, start + TURN),))
    count = round(triangles * min(rest.area / hull.area, _LARGEST_REST))
    other = triangulate(rest, min(max(count, limits.MIN_TRIANGLES), limits.MAX_TRIANGLES), seed)
    # T takes each triangle by itself, so the two need not share vertices on the chord.
    vertices = np.concatenate([own.vertices, other.vertices])
    corners = np.vstack([own.triangles, other.triangles + own.vertices.size])
    return Meshes(hull, own, Mesh(vertices, corners))
