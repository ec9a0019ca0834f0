"""A flow without sources from a sinogram of I0 alone, as a parallel-beam scanner gives it."""

import numpy as np

import vectomo

# Each vortex (cx, cy, width, strength) has the stream function strength exp(-r^2 / width^2).
VORTICES = [(-0.3, 0.25, 0.25, 1.0), (0.35, -0.1, 0.2, -0.6)]

# 60 views in half a turn, with 64 detectors each. A line's offset is -x sin(angle) + y cos(angle).
angle = np.linspace(0, np.pi, 60, endpoint=False)[:, None]
offset = np.linspace(-0.99, 0.99, 64)

# The transform of such a vortex has a closed form.
I0 = np.random.default_rng(0).normal(0, 0.03, (angle.size, offset.size))
for cx, cy, width, strength in VORTICES:
    miss = (offset + cx * np.sin(angle) - cy * np.cos(angle)) / width
    I0 -= 2 * np.sqrt(np.pi) * strength * miss * np.exp(-(miss**2))

rays = vectomo.Rays.from_offsets(angle, offset, I0, domain=vectomo.Disc())
# I0 does not see the potential part of a field, so say that this one has none.
result = vectomo.reconstruct(rays, divergence_free=True)

for cx, cy, width, strength in VORTICES:
    found, true = result.curl(cx, cy), 4 * strength / width**2
    print(f"vorticity at ({cx}, {cy}): {found:.1f}; the true value is {true:.1f}")
vectomo.plot(result, "sinogram.png")
