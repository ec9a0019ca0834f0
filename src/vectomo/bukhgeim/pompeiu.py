"""The area operator T for sources that are constant on triangles (Step 3)."""

from dataclasses import dataclass

import numpy as np
from scipy import fft, sparse

from vectomo._types import Complexes, Indices, Reals
from vectomo.bukhgeim._pompeiu_kernel import (
    TAPS,
    UNROLLED,
    logarithm_sums,
    series_sums,
    spectrum_sums,
)
from vectomo.geometry.mesh import Mesh

# The table of g has this many samples per step between frequencies, and at least the second number
# in half a period. Interpolating it is then accurate to about 1e-11.
_PHASES, _FEWEST_SAMPLES = 64, 8192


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

    For all modes at once, the last sum is a correlation in the mode index. After an FFT of length
    L it is a product with |d| exp(i pi k / L) g(pi k / L - arg d), where

        g(u) = sum_(j >= 2) exp(i (2 j - 1) u) / (j (j - 1))

    is the same for every vertex and target. So g is tabulated once and interpolated, and each pair
    of vertex and target costs O(M) operations instead of O(M^2).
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

    def first_mode(self, targets: Complexes) -> Complexes:
        """Return mode 0 of T at each target."""
        count = self.moments.shape[1]
        series = np.zeros((self.vertices.size, count + -count % UNROLLED), complex)
        series[:, :count] = self.moments * _series_factors(count)
        tail = series_sums(targets, self.vertices, series)
        return (self._logarithmic_terms(targets, 1)[:, 0] + tail) / -np.pi

    def all_modes(self, targets: Complexes) -> Complexes:
        """Return one row of modes of T per target."""
        count = self.moments.shape[1]
        length = fft.next_fast_len(2 * count)
        spectra = fft.fft(self.moments, length) * np.exp(1j * np.pi * np.arange(length) / length)
        parts = np.empty((self.vertices.size, 2, 2 * length))
        parts[:, 0, :length], parts[:, 1, :length] = spectra.real, spectra.imag
        np.negative(parts[..., :length], out=parts[..., length:])
        tail = fft.ifft(spectrum_sums(targets, self.vertices, parts, _splines_of_g(count, length)))
        return (self._logarithmic_terms(targets, count) + tail[:, :count]) / -np.pi

    def _logarithmic_terms(self, targets: Complexes, count: int) -> Complexes:
        """The terms j = 0 and 1 of the series, for the first `count` modes."""
        padded = np.pad(self.moments[:, : count + 1], [(0, 0), (0, 1)])
        pairs = np.stack([padded[:, :count], padded[:, 1 : count + 1]], axis=1).reshape(-1, count)
        return logarithm_sums(targets, self.vertices, pairs, self.edges, self.edge_sums)


def _series_factors(count: int) -> Reals:
    """1 / (j (j - 1)) for 2 <= j < count, and zero for j = 0 and 1."""
    j = np.arange(count)
    return (j >= 2) / np.maximum(j * (j - 1), 1)


def _splines_of_g(count: int, length: int) -> Reals:
    """The B-spline coefficients of g, cut off at `count` terms, as `spectrum_sums` takes them."""
    phases = max(_PHASES, -(-_FEWEST_SAMPLES // length))
    period, orders = 2 * length * phases, 2 * np.arange(count) - 1
    spectrum = np.zeros(period, complex)
    # A cubic B-spline damps each frequency by a sinc to the fourth power.
    spectrum[orders] = _series_factors(count) / np.sinc(orders / period) ** TAPS
    samples = np.arange(phases + TAPS - 1)[:, None] + phases * (np.arange(length) - 1)
    rows = fft.ifft(spectrum, norm="forward")[samples % period]
    return np.stack([rows.real, rows.imag], axis=1)
