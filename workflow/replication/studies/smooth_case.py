"""A field that meets the theory's assumptions, in the paper's set-up at any discretisation."""

from dataclasses import dataclass, replace
from functools import cache, lru_cache
from typing import Any

import numpy as np

from replication.mesh_pair import MeshPair
from replication.scoring import percent_error
from replication.simulation import Simulation
from vectomo._types import Complexes, Field, Reals
from vectomo.bukhgeim.cauchy import Trace
from vectomo.bukhgeim.chord import Chord
from vectomo.bukhgeim.derivatives import Stencil
from vectomo.bukhgeim.modes import boundary_modes
from vectomo.bukhgeim.steps import field_from_modes, interior_modes
from vectomo.fans.grid import recognise
from vectomo.fields.sampling import sample
from vectomo.geometry.chord_axes import ChordAxes
from vectomo.geometry.domains import Disc, cross
from vectomo.geometry.hull import Hull
from vectomo.measurement.rays import MOMENTS, Rays, places_of
from vectomo.measurement.transform import moments

DISC = Disc()
UPPER_HALF = Hull.from_degrees(DISC, (0, 180))
#: This set-up is in the paper's position already.
AXES = ChordAxes(origin=0, heading=1, scale=1)
#: The field vanishes beyond this radius, which is two of the paper's triangles from the boundary.
SUPPORT = 0.85


def smooth_field(x: Reals, y: Reals) -> tuple[Reals, Reals]:
    """A field without symmetry that has both curl and divergence, times (1 - r^2 / 0.85^2)^4.

    It has three continuous derivatives; the theory asks for one and a half.
    """
    cutoff = np.square(np.square(np.maximum(1 - (x * x + y * y) / SUPPORT**2, 0)))
    return cutoff * (0.5 + x - 2 * y + 3 * x * y), cutoff * (y + 3 * x - 1 + 2 * x * x)


def over_the_support(field: Field, rays: Rays, nodes: int = 8) -> Rays:
    """Return the rays with moments that are integrated only where such a field is not zero.

    A rule across the support's edge is wrong by about 1e-7, which hilbert can see. Within it the
    smooth field is a polynomial, for which 8 nodes are exact.
    """
    e = np.exp(1j * rays.angle)
    offset = cross(e, places_of(rays))
    half = np.sqrt(np.maximum(SUPPORT**2 - offset**2, 0))
    exact = moments(field, e * (half + 1j * offset), e, 2 * half, nodes)
    columns: dict[str, Any] = dict(zip(MOMENTS, exact, strict=False))
    return replace(rays, **columns)


@dataclass(frozen=True)
class Sizes:
    """A discretisation, in the paper's letters."""

    triangles: int
    K: int
    N: int
    M: int
    J: int
    R: float

    @classmethod
    def of(cls, settings: dict[str, Any]) -> "Sizes":
        """Return the sizes that the config gives the paper's experiments."""
        sampling = settings["sampling"]
        triangles = settings["mesh"]["triangles"]
        return cls(triangles, sampling["K"], sampling["N"], **settings["bukhgeim"])


@dataclass(frozen=True)
class SmoothCase:
    """Noiseless `partial` or `full` data of the smooth field, and a mesh with this seed."""

    measurement: str
    sizes: Sizes
    seed: int
    quadrature_nodes: int

    @property
    def rays(self) -> Rays:
        """The simulated rays."""
        return _rays(self.measurement, self.sizes.K, self.sizes.N, self.quadrature_nodes)

    @property
    def meshes(self) -> MeshPair:
        """The meshes of the upper half and of the disc."""
        return _meshes(self.sizes.triangles, self.seed)

    def boundary_modes(self) -> tuple[Trace, Trace]:
        """Return the results of Steps 4 and 7."""
        return boundary_modes(recognise(self.rays), AXES, self.sizes.M)

    def bukhgeim(self) -> Complexes:
        """Return the paper's reconstruction at the centroids."""
        centroids, modes = _interior_modes(replace(self, sizes=replace(self.sizes, R=0)))
        return field_from_modes(*modes, Stencil.of(centroids, self.sizes.R))

    def error(self, values: Complexes) -> float:
        """Return the relative error in the upper half, in %, of values at the centroids."""
        truth = sample(smooth_field, self.meshes.partial.centroids)
        return percent_error(values, truth, self.meshes)


# Successive cases often share their rays, their mesh, or everything but R.
@lru_cache(maxsize=1)
def _interior_modes(case: SmoothCase) -> tuple[Complexes, tuple[Complexes, Complexes]]:
    mesh = getattr(case.meshes, case.measurement)
    chord = Chord.of(1, case.sizes.J) if case.measurement == "partial" else None
    return mesh.centroids, interior_modes(*case.boundary_modes(), mesh, chord)


@cache
def _meshes(triangles: int, seed: int) -> MeshPair:
    return MeshPair.of(UPPER_HALF, triangles, seed)


@lru_cache(maxsize=1)
def _rays(measurement: str, K: int, N: int, quadrature_nodes: int) -> Rays:
    sampling = {"K": K, "N": N, "quadrature_nodes": quadrature_nodes}
    return Simulation("smooth", smooth_field, UPPER_HALF).rays(measurement, sampling)
