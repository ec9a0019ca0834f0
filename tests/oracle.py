"""The paper's formulas in plain NumPy, term by term: the reference for the kernels.

Nothing here uses the library. Column i of an array of even modes is m = -2(i + 1), of odd modes
m = -(2i + 1). The chord is (-1, 1) and the arc is part of the unit circle.
"""

import numpy as np


def fourier_modes(g, phi, orders):
    """Steps 4 and 7."""
    return g @ np.exp(-1j * np.outer(phi, orders)) / len(phi)


def _series(G, ratio, factor, count=None):
    """The sum over nodes and j >= 1 of G[m - 2j] ratio^j factor, for the first `count` modes m."""
    M = G.shape[1]
    count = count or M
    total = np.zeros((len(ratio), count), complex)
    term = factor.astype(complex)
    for j in range(1, M):
        term *= ratio
        total[:, : M - j] += term @ G[:, j : j + count]
    return total


def operator_F(zeta, dzeta, G, x):
    x = x[:, None]
    first = -1 / (np.pi * 1j) * (dzeta / (x - zeta)) @ G
    return first + 2 / np.pi * _series(G, (zeta.conj() - x) / (zeta - x), (dzeta / (zeta - x)).imag)


def operator_B(zeta, dzeta, G, c, x=None, V=None, count=None):
    """Without the chord's nodes x and values V, this is the full-data form."""
    c = c[:, None]
    total = (dzeta / (zeta - c)) @ G[:, :count] / (2j * np.pi)
    total += _series(G, (zeta - c).conj() / (zeta - c), (dzeta / (zeta - c)).imag, count) / np.pi
    if x is not None:
        dx = x[1] - x[0]
        total += (dx / (x - c)) @ V[:, :count] / (2j * np.pi)
        kernel = (1 / (x - c) - 1 / (x - c.conj())) * dx
        total += _series(V, (x - c.conj()) / (x - c), kernel, count) / (2j * np.pi)
    return total


def psi(c, corners, M):
    """Psi[j, target, triangle], from the antiderivative of exp(-(2j+1)iu) / cos u on each edge."""
    table = np.zeros((M, len(c), len(corners)), complex)
    for side in range(3):
        start, stop = corners[:, side], corners[:, (side + 1) % 3]
        normal = -1j * (stop - start) / abs(stop - start)
        p, q = (start - c[:, None]) / normal, (stop - c[:, None]) / normal
        seen = abs(p.real) > 1e-14  # an edge in line with the target adds nothing
        p, q = np.where(seen, p, 1), np.where(seen, q, 1)
        turn_p, turn_q = p.conj() / p, q.conj() / q  # exp(-2iu) at the two ends
        power_p, power_q = np.ones((2, *p.shape), complex)
        distance = p.real * seen
        A = np.angle(q / p) + 1j * np.log(abs(p) / abs(q))
        for j in range(M):
            if j:
                power_p *= turn_p
                power_q *= turn_q
                A = (power_q - power_p) * (1j / j) - A
            table[j] += distance * normal ** -(2 * j + 1) * A
    return table


def psi_by_quadrature(c, corners, M, samples=400_000):
    """Psi[j] of one triangle as the paper defines it: the length cut from each half-line."""
    phi = (np.arange(samples) + 0.5) * 2 * np.pi / samples
    theta = np.exp(1j * phi)
    near, far = np.zeros(samples), np.full(samples, np.inf)
    for start, stop in zip(corners, np.roll(corners, -1), strict=True):
        outward = -1j * (stop - start)
        rate = (theta / outward).real
        crossing = ((start - c) / outward).real / rate
        far = np.where(rate > 0, np.minimum(far, crossing), far)
        near = np.where(rate < 0, np.maximum(near, crossing), near)
    rho = np.maximum(far - near, 0)
    return np.array([2 * np.pi * np.mean(rho * theta ** -(2 * j + 1)) for j in range(M)])


def operator_T(table, V0, count):
    """The first `count` odd modes, from a table of Psi."""
    M = V0.shape[1]
    total = np.zeros((table.shape[1], count), complex)
    for j in range(M):
        total[:, : M - j] += table[j] @ V0[:, j : j + count]
    return -total / np.pi


def solve_on_chord(x, right_side):
    """Steps 5 and 8."""
    gaps = x[:, None] - x
    np.fill_diagonal(gaps, np.inf)
    return np.linalg.solve(np.eye(len(x)) - 1j / np.pi * (x[1] - x[0]) / gaps, right_side)


def differentiate(c, V0, V1, R):
    """Steps 10 to 12."""
    f = np.empty(len(c), complex)
    for s in range(len(c)):
        near = (abs(c - c[s]) < R) & (np.arange(len(c)) != s)
        a, b = (c[near] - c[s]).real, (c[near] - c[s]).imag
        dx, dy = np.linalg.lstsq(np.column_stack([a, b]), V0[near] - V0[s])[0]
        taylor = np.column_stack([a, b, a * a / 2, a * b, b * b / 2])
        _, _, dxx, dxy, dyy = np.linalg.lstsq(taylor, V1[near] - V1[s])[0]
        f[s] = 2 * ((dxx + dyy) / 4 + np.conj(dxx - dyy - 2j * dxy) / 4 + (dx - 1j * dy) / 2)
    return f


def reconstruct(rays, corners, K, N, M, R, J=None):
    """f1 + i f2 at the centroids: from the upper half circle, or without J from all of it."""
    width = (np.pi if J else 2 * np.pi) / K
    zeta = np.exp(1j * (np.arange(K) + 0.5) * width)
    dzeta = 1j * zeta * width
    phi = (np.arange(N) + 0.5) * 2 * np.pi / N
    k = (np.arctan2(rays.y, rays.x) % (2 * np.pi) // width).astype(int)
    n = (rays.angle // (2 * np.pi / N)).astype(int)
    g0, g1 = np.zeros((2, K, N))
    g0[k, n] = rays.I0
    g1[k, n] = (rays.x * np.cos(rays.angle) + rays.y * np.sin(rays.angle)) * rays.I0 - rays.I1
    G0 = fourier_modes(g0, phi, -2 * np.arange(1, M + 1))
    G1 = fourier_modes(g1, phi, 1 - 2 * np.arange(1, M + 1))
    c = corners.mean(axis=1)
    x = V0_chord = V1_chord = None
    if J:
        x = -1 + (np.arange(J) + 0.5) * 2 / J
        V0_chord = solve_on_chord(x, operator_F(zeta, dzeta, G0, x))
    V0 = operator_B(zeta, dzeta, G0, c, x, V0_chord)
    if J:
        area = operator_T(psi(x, corners, M), V0, M)
        V1_chord = solve_on_chord(x, operator_F(zeta, dzeta, G1, x) + 2 * area)
    V1 = operator_B(zeta, dzeta, G1, c, x, V1_chord, count=1)[:, 0]
    V1 += operator_T(psi(c, corners, M), V0, 1)[:, 0]
    return differentiate(c, V0[:, 0], V1, R)
