"""Steps 5 to 12, in the paper's standard position. Without a chord they are the full-data form."""

from vectomo._types import Complexes
from vectomo.bukhgeim.cauchy import Trace, cauchy
from vectomo.bukhgeim.chord import Chord
from vectomo.bukhgeim.derivatives import Stencil
from vectomo.bukhgeim.pompeiu import Pompeiu
from vectomo.geometry.mesh import Mesh


def interior_modes(
    even: Trace, odd: Trace, mesh: Mesh, chord: Chord | None
) -> tuple[Complexes, Complexes]:
    """V0 for m = -2 and V1 for m = -1 at the centroids, from the modes on the boundary."""
    if chord is not None:
        even = even.joined(chord.solve(2 * cauchy(even, chord.nodes)))  # Step 5
    v0 = cauchy(even, mesh.centroids)  # Step 6
    area = Pompeiu.of(mesh, v0)  # Step 3
    if chord is not None:
        right_side = 2 * (cauchy(odd, chord.nodes) + area.all_modes(chord.nodes))
        odd = odd.joined(chord.solve(right_side))  # Step 8
    v1 = cauchy(odd, mesh.centroids, 1)[:, 0] + area.first_mode(mesh.centroids)  # Step 9
    return v0[:, 0], v1


def field_from_modes(v0: Complexes, v1: Complexes, stencil: Stencil) -> Complexes:
    """f1 + i f2 at the centroids."""
    dx, dy = stencil.gradient(v0)  # Step 10
    dxx, dxy, dyy = stencil.hessian(v1)
    half = (dxx + dyy) / 4 + (dxx - dyy - 2j * dxy).conj() / 4 + (dx - 1j * dy) / 2  # Step 11
    return 2 * half  # Step 12
