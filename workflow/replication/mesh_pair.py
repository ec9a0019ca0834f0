"""The meshes of an experiment, and their file."""

from dataclasses import dataclass

import numpy as np

from vectomo import limits
from vectomo._types import FilePath
from vectomo.geometry.domains import TURN, parse_domain
from vectomo.geometry.hull import Hull
from vectomo.geometry.mesh import Mesh
from vectomo.io.write.atomic import replacing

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
    def of_hull_alone(cls, hull: Hull, triangles: int, seed: int) -> "MeshPair":
        """Mesh the hull with this many triangles, and let that mesh stand for both."""
        own = _triangulate(hull, triangles, seed)
        return cls(hull, own, own)

    @classmethod
    def of(cls, hull: Hull, triangles: int, seed: int) -> "MeshPair":
        """Mesh the hull with this many triangles, and the rest of the domain alike.

        Only the paper's method needs the rest, and it takes only one arc.
        """
        if hull.is_whole or len(hull.arcs) > 1:
            return cls.of_hull_alone(hull, triangles, seed)
        own = _triangulate(hull, triangles, seed)
        ((start, stop),) = hull.arcs
        rest = Hull(hull.domain, ((stop, start + TURN),))
        count = round(triangles * min(rest.area / hull.area, _LARGEST_REST))
        count = min(max(count, limits.MIN_TRIANGLES), limits.MAX_TRIANGLES)
        other = _triangulate(rest, count, seed)
        # T takes each triangle by itself, so the two meshes need not share vertices on the chord.
        vertices = np.concatenate([own.vertices, other.vertices])
        corners = np.vstack([own.triangles, other.triangles + own.vertices.size])
        return cls(hull, own, Mesh(vertices, corners))

    def save(self, path: FilePath) -> None:
        """Write the meshes and the hull to an .npz file."""
        with replacing(path) as draft, draft.open("wb") as file:
            np.savez(
                file,
                format_version=1,
                domain=str(self.hull.domain),
                arc=np.ravel(self.hull.arcs),
                vertices=self.full.vertices,
                triangles=self.full.triangles,
                in_hull=[self.partial.vertices.size, len(self.partial.triangles)],
            )

    @classmethod
    def load(cls, path: FilePath) -> "MeshPair":
        """Read a file that `save` wrote."""
        with np.load(path) as file:
            arcs = tuple((start, stop) for start, stop in file["arc"].reshape(-1, 2).tolist())
            hull = Hull(parse_domain(str(file["domain"])), arcs)
            full, (vertices, triangles) = Mesh(file["vertices"], file["triangles"]), file["in_hull"]
        return cls(hull, Mesh(full.vertices[:vertices], full.triangles[:triangles]), full)


def _triangulate(hull: Hull, triangles: int, seed: int) -> Mesh:
    # Imported here, so that jobs which only load a mesh do not wait for scipy.spatial.
    from vectomo.geometry.triangulation import triangulate

    return triangulate(hull, triangles, seed)
