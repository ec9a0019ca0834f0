"""Rays from your own arrays: 60 sensors on two thirds of a pipe's wall, with 50 directions each."""

import numpy as np

import vectomo

RADIUS = 40  # mm; the pipe's axis is the origin
NOISE = 0.02  # relative to each transform's root mean square


def flow(x, y):
    """An off-centre vortex in a uniform stream."""
    swirl = np.exp(-((x - 10) ** 2 + (y - 12) ** 2) / 18**2) / 5
    return 0.5 - (y - 12) * swirl, (x - 10) * swirl


# One row per sensor and one column per direction. Angles are in radians from +x.
bearing = np.radians(np.linspace(-30, 210, 60))[:, None]
x, y = RADIUS * np.cos(bearing), RADIUS * np.sin(bearing)
angle = bearing + np.radians(np.linspace(-85, 85, 50))

# This block stands in for the instrument. Along each line, t = 0 is nearest the origin.
cos, sin = np.cos(angle), np.sin(angle)
offset, half_length = y * cos - x * sin, x * cos + y * sin
nodes, weights = np.polynomial.legendre.leggauss(40)
t = half_length * nodes[:, None, None]
f1, f2 = flow(t * cos - offset * sin, t * sin + offset * cos)
along = (f1 * cos + f2 * sin) * half_length * weights[:, None, None]
rng = np.random.default_rng(0)
I0, I1 = (
    exact + rng.normal(0, NOISE * np.sqrt(np.mean(exact**2)), exact.shape)
    for exact in (along.sum(axis=0), (t * along).sum(axis=0))
)

rays = vectomo.Rays(x, y, angle, I0, I1)  # the domain is the circle through the sensors
result = vectomo.reconstruct(rays)

probe = result.at(0, 20)
print(f"{len(rays)} rays; estimated noise {np.round(result.details['noise'], 3)}")
print(f"f1(0, 20) = {probe.f1:.3f} ± {probe.f1_std:.3f}; the true value is {flow(0, 20)[0]:.3f}")
vectomo.plot(result, "own_rays.png")
