"""Wind and speed of sound from the travel times between 16 masts around a field."""

import numpy as np

import vectomo


def wind(x, y):
    """A breeze from the west with one eddy, in m/s."""
    swirl = np.exp(-((x - 60) ** 2 + (y - 45) ** 2) / 25**2) / 4
    return 2 - (y - 45) * swirl, (x - 60) * swirl


def sound_speed(x, y):
    """In m/s. It is higher over a warm patch of ground."""
    return 343 + 2 * np.exp(-((x - 35) ** 2 + (y - 60) ** 2) / 25**2)


# The masts stand roughly on a circle. Any other layout would do.
rng = np.random.default_rng(0)
bearing = 2 * np.pi * (np.arange(16) + rng.uniform(-0.3, 0.3, 16)) / 16
distance = rng.uniform(45, 55, 16)
x, y = 50 + distance * np.cos(bearing), 50 + distance * np.sin(bearing)

# Each mast sends to every other. For measured times, use vectomo.Paths or vectomo.read_paths.
paths = vectomo.simulate_paths(wind, x, y, speed=sound_speed, noise=0.02)
# Paths cannot see sources between the sensors, so say that this flow has none.
result = vectomo.reconstruct(paths, divergence_free=True)

truth = np.array(wind(result.x, result.y))
wind_error = np.linalg.norm([result.f1, result.f2] - truth) / np.linalg.norm(truth)
speed_error = np.sqrt(np.mean((result.speed - sound_speed(result.x, result.y)) ** 2))
print(f"{len(paths)} travel times, reconstructed by {result.method}")
print(f"wind: relative error {wind_error:.1%}")
print(f"speed of sound: root mean square error {speed_error:.3f} m/s")
vectomo.plot(result, "acoustic_array.png")
