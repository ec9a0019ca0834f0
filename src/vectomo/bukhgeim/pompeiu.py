"""The area operator T for sources that are constant on triangles (Step 3)."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from vectomo._types import Complexes, Indices
from vectomo.bukhgeim._pompeiu_kernel import pompeiu_sums
from vectomo.geometry.mesh import Mesh


@dataclass(frozen=True, eq=False)
class Pompeiu:
    """T applied to one source w, ready to be evaluated anywhere.

    Notes
    -----
    Mode i of T at c is -1/pi times the sum, over triangles and j >= 0, of w[i + j] Psi_j(c).

    Psi_j is a sum over the triangle's edges. An edge with unit direction t, at signed distance
    h from c, adds h conj(t) L_j. With d = vertex - c, q = conj(d) / d, eta = conj(t) / t and
    [.] the change along the edge,

        L_0 = [log d],    L_j = eta L_(j-1) - [q^j] / j.

    Since eta does not depend on c, the recurrence is summed against the source beforehand:
    W[i] = jump[i] + eta W[i + 1], where jump is that of w across the edge. And since h is linear
    in d and conj(d), the edges that meet at a vertex merge into its moments X[i], the sum of
    +-(i/2) eta W[i]. What is left per target is one series per vertex,

        d log(d) X[i] - d q (1 + log d) X[i + 1] + sum_(j >= 2) d q^j X[i + j] / (j (j - 1)).
    """

    vertices: Complexes
    moments: Complexes
    edges: Indices
    edge_sums: Complexes

    @classmethod
    def of(cls, mesh: Mesh, source: Complexes) -> "Pompeiu":
        """Prepare a source that has one row of modes per triangle."""
        size = mesh.vertices.size
        tails, heads = mesh.triangles.ravel(), np.roll(mesh.triangles, -1, axis=1).ravel()
        keys, edge_of_side = np.unique(
            np.minimum(tails, heads) * size + np.maximum(tails, heads), return_inverse=True
        )
        edges = np.column_stack(np.divmod(keys, size))
        side_signs = np.sign(heads - tails), (edge_of_side, np.arange(tails.size) // 3)
        sums = (sparse.csr_array(side_signs) @ source.astype(complex)).T.copy()
        along = np.diff(mesh.vertices[edges]).ravel()
        eta = along.conj() / along
        for i in range(len(sums) - 2, -1, -1):
            sums[i] += eta * sums[i + 1]
        edge_sums = np.ascontiguousarray(sums.T)
        end_signs = (
            np.outer(eta, [-0.5j, 0.5j]).ravel(),
            (edges.ravel(), np.arange(edges.size) // 2),
        )
        moments = sparse.csr_array(end_signs, shape=(size, len(edges))) @ edge_sums
        return cls(mesh.vertices.astype(complex), moments, edges.astype(np.int64), edge_sums)

    def all_modes(self, targets: Complexes) -> Complexes:
        return self._evaluate(targets, self.moments.shape[1])

    def first_mode(self, targets: Complexes) -> Complexes:
        return self._evaluate(targets, 1)[:, 0]

    def _evaluate(self, targets: Complexes, count: int) -> Complexes:
        # The kernel reads eight modes at a time, and Horner's rule ends on mode 2 in fours.
        moments = np.pad(self.moments, [(0, 0), (0, 8 + (2 - self.moments.shape[1]) % 4)])
        j = np.arange(moments.shape[1] - 8)
        scaled = moments[:, : j.size] / np.maximum(j * (j - 1), 1)
        targets = np.ascontiguousarray(targets, complex)
        sums = pompeiu_sums(
            self.vertices, moments, scaled, self.edges, self.edge_sums, targets, count
        )
        return sums / -np.pi
