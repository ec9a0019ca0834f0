"""A small instrument and an exact Gaussian fit, which let the finder run without a method."""

from dataclasses import replace

import numpy as np

from vectomo.faults.channel import Channel, Prediction, Sensors
from vectomo.faults.diagnosis import diagnose, first_correction
from vectomo.faults.loop import Round, until_settled

COUNT, DIRECTIONS, NOISE = 30, 64, 0.02
SENSOR = np.repeat(np.arange(COUNT), DIRECTIONS)
ALONG = np.tile((np.arange(DIRECTIONS) + 0.5) / DIRECTIONS, COUNT)
PLACES = np.column_stack([SENSOR / COUNT, ALONG])
SENSORS = Sensors("sensor", SENSOR, COUNT, lambda number: f"S{number}")
FIRST_ROW = 100  # of the user's table

# The field is a sum of eight waves, whose amplitudes have a prior variance of 1.
_PHASES = 2 * np.pi * PLACES @ [[0.4, -0.7, 1.1, 0.2], [1, 1, 2, 2]]
WAVES = np.hstack([np.cos(_PHASES), np.sin(_PHASES)])
TRUTH = WAVES @ [0.9, -0.4, 0.3, 0.2, -0.6, 0.5, -0.1, 0.4]


def noise(seed=0):
    return NOISE * np.random.default_rng(seed).normal(size=TRUTH.size)


def channel_of(values, **changes):
    rows = FIRST_ROW + np.arange(values.size)
    return replace(Channel("I0", values, (SENSORS,), rows, ALONG, lambda: PLACES), **changes)


def exact_prediction(values=TRUTH):
    return Prediction(values, np.full(values.size, NOISE**-2))


def fit(values, weights=1.0):
    """Return the posterior mean of the readings, and the fit's `Response`."""
    precision = np.broadcast_to(weights / NOISE**2, values.shape)
    normal = WAVES.T @ (precision[:, None] * WAVES) + np.eye(WAVES.shape[1])

    def fitted(data):
        return WAVES @ np.linalg.solve(normal, WAVES.T @ (precision * data))

    def respond(changes):
        return [precision * (change - fitted(change)) for change in changes]

    return exact_prediction(fitted(values)), respond


def mended(values, most_rounds=12):
    """Run the robust loop. Return its last round and the number of fits."""
    channel, rounds = channel_of(values), 0

    def refit(corrections):
        nonlocal rounds
        rounds += 1
        prediction, respond = fit(corrections[0].values, corrections[0].weights)
        new, settled = diagnose([channel], corrections, [prediction], respond)
        return Round(new, settled, rounds == most_rounds, 0)

    return until_settled(refit, [first_correction(channel, True)], end_disputes=False), rounds
