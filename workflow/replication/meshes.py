"""The meshes of an experiment, and their file."""

from dataclasses import dataclass

import numpy as np

from vectomo._types import FilePath
from vectomo.geometry.domains import parse_domain
from vectomo.geometry.hull import Hull
from vectomo.geometry.mesh import Mesh
from vectomo.io.atomic import replacing


@dataclass(frozen=True, eq=False)
class Meshes:
    """`partial` covers the hull. `full` covers the domain, and begins with the same triangles.

    So both measurements are scored on one mesh, as in the paper's tables.
    """

    hull: Hull
    partial: Mesh
    full: Mesh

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
    def load(cls, path: FilePath) -> "Meshes":
        with np.load(path) as file:
            start, stop = file["arc"].tolist()
            hull = Hull(parse_domain(str(file["domain"])), ((start, stop),))
            full, (vertices, triangles) = Mesh(file["vertices"], file["triangles"]), file["in_hull"]
        return cls(hull, Mesh(full.vertices[:vertices], full.triangles[:triangles]), full)
