"""The speed of radar waves in the ground between two boreholes, checked on paths left out."""

import numpy as np

import vectomo


def ground(x, y):
    """In m/ns: a dipping layer of wet clay is slow, and a dry lens of sand is fast."""
    clay = np.exp(-(((y + 4 + 0.3 * x) / 0.8) ** 2))
    sand = np.exp(-(((x - 3) / 1.3) ** 2) - ((y + 9) / 0.9) ** 2)
    return 0.14 - 0.012 * clay + 0.012 * sand


def no_flow(x, y):
    return 0 * x, 0 * y


# Each of 20 transmitters in one borehole is heard by 20 receivers in the other.
depths = np.linspace(-1, -12, 20)
x, y = np.repeat([0.0, 5.0], 20), np.tile(depths, 2)
pairs = [(source, receiver) for source in range(20) for receiver in range(20, 40)]
paths = vectomo.simulate_paths(no_flow, x, y, speed=ground, pairs=pairs, noise=0.1)

result = vectomo.reconstruct(paths, no_flow=True)

# A user has no true ground to compare with, but can predict times that the method was not shown.
scores = vectomo.validate(paths, no_flow=True).scores["travel_time"]
print(f"left-out times miss by {scores.miss:.2f} ns")
print(f"those of a uniform ground miss by {scores.uniform_miss:.2f} ns")
print(f"{scores.covered:.0%} are inside the 95% band")
vectomo.plot(result, "medium_at_rest.png")
