"""The strain around a swollen spot in a sheared plate, from three moments on half its rim."""

import numpy as np

import vectomo

CENTRE, WIDTH = 0.15 + 0.45j, 0.35


def strain(x, y):
    """The symmetric gradient of the displacement r exp(-r^2 / WIDTH^2), plus a uniform shear."""
    u, v = (x - CENTRE.real) / WIDTH, (y - CENTRE.imag) / WIDTH
    swelling = np.exp(-(u**2) - v**2)
    return (1 - 2 * u**2) * swelling, 0.1 - 2 * u * v * swelling, (1 - 2 * v**2) * swelling


# Three components make a tensor, so the rays have I2 beside I0 and I1.
rays = vectomo.simulate(strain, sensors=180, directions=360, noise=0.02)
result = vectomo.reconstruct(rays)

spot = result.at(CENTRE.real, CENTRE.imag)
for name, true in zip(("f11", "f12", "f22"), strain(CENTRE.real, CENTRE.imag), strict=True):
    found, std = getattr(spot, name), getattr(spot, f"{name}_std")
    print(f"{name} in the spot: {found:.3f} +- {std:.3f}; the true value is {true:.3f}")
vectomo.plot(result, "tensor_field.png")
