"""The meshes of an experiment, and their file."""

from dataclasses import dataclass

import numpy as np

from vectomo import limits
from vectomo._types import FilePath
from vectomo.geometry.domains import TURN, parse_domain
from vectomo.geometry.hull import Hull
from vectomo.geometry.mesh import Mesh
from vectomo.io.atomic import replacing

# Beside a short arc, triangles of the hull's size would be too many for the rest of the domain.
# The rest gets at most this many times the hull's count.
_LARGEST_REST = 4


@dataclass(frozen=True, eq=False)
class MeshPair:
    """`partial` covers the hull. `full` covers the domain, and begins with the same triangles.

    So both measurements are scored on one mesh, as in the paper's tables.
    """

    hull: Hull
    partial: Mesh
    full: Mesh

    @classmethod
    def of(cls, hull: Hull, triangles: int, seed: int) -> "MeshPair":
        """Mesh the hull of one arc with this many triangles, and the rest of the domain alike."""
        # Imported here, so that jobs which only load a mesh do not wait for scipy.spatial.
        from vectomo.geometry.triangulation import triangulate

        own = triangulate(hull, triangles, seed)
        if hull.is_whole:
            return cls(hull, own, own)
        ((start, stop),) = hull.arcs
        rest = Hull(hull.domain, ((stop, start + TURN),))
        count = round(triangles * min(rest.area / hull.area, _LARGEST_REST))
        other = triangulate(rest, min(max(count, limits.MIN_TRIANGLES), limits.MAX_TRIANGLES), seed)
        # T takes each triangle by itself, so the two meshes need not share vertices on the chord.
        vertices = np.concatenate([own.vertices, other.vertices])
        corners = np.vstack([own.triangles, other.triangles + own.vertices.size])
        return cls(hull, own, Mesh(vertices, corners))

    def save(self, path: FilePath) -> None:
        with replacing(path) as draft, draft.open("wb") as file:
            np.savez(
                file,
                format_version=1,
                domain=str(self.hull.domain),
                arc=self.hull.arcs[0],
                vertices=self.full.vertices,
                triangles=self.full.triangles,
                in_hull=[self.partial.vertices.size, len(self.partial.triangles)],
            )

    @classmethod
    def load(cls, path: FilePath) -> "MeshPair":
        with np.load(path) as file:
            start, stop = file["arc"].tolist()
            hull = Hull(parse_domain(str(file["domain"])), ((start, stop),))
            full, (vertices, triangles) = Mesh(file["vertices"], file["triangles"]), file["in_hull"]
        return cls(hull, Mesh(full.vertices[:vertices], full.triangles[:triangles]), full)
