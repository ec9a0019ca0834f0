"""Faults of an instrument are found, named in warnings, and kept out of the result."""

import warnings

import numpy as np

import vectomo

field = vectomo.phantom("experiment2")
sound = vectomo.simulate(field, sensors=90, directions=180, noise=0.03)
faulty = vectomo.add_faults(sound, spikes=0.005, dead=2, reversed=1, noisy=2)

warnings.simplefilter("ignore", vectomo.VectomoWarning)  # each result keeps its own
robust = vectomo.reconstruct(faulty)
for message in robust.warnings:
    print("warning:", message)

results = {
    "sound instrument": vectomo.reconstruct(sound),
    "faulty instrument": robust,
    "faulty instrument, robust=False": vectomo.reconstruct(faulty, robust=False),
}
errors = {}
for name, result in results.items():
    truth = np.array(field(result.x, result.y))
    errors[name] = np.linalg.norm([result.f1, result.f2] - truth) / np.linalg.norm(truth)
    print(f"{name}: relative error {errors[name]:.1%}")

vectomo.plot(robust.residuals, "faulty_instrument.png")
