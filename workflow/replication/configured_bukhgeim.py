"""Runs the paper's method with the config's J, M and R."""

from typing import Any

from replication.mesh_pair import MeshPair
from vectomo.bukhgeim.method import on_mesh
from vectomo.fans.grid import RayGrid
from vectomo.reconstruction import Reconstruction


def configured_bukhgeim(grid: RayGrid, meshes: MeshPair, options: dict[str, Any]) -> Reconstruction:
    """Reconstruct on the mesh that goes with the rays. R is in radii of the domain."""
    mesh = meshes.full if grid.hull.is_whole else meshes.partial
    radius = options["R"] * grid.hull.domain.size
    return on_mesh(grid, mesh, modes=options["M"], chord_nodes=options["J"], radius=radius)
