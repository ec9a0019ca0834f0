"""Where should 12 sensors stand? The error bars of three layouts tell before any is built."""

import numpy as np
from matplotlib.figure import Figure

import vectomo


def flow(x, y):
    """A flow without sources, with eddies of the size that is expected on the site."""
    u, v = np.cos(3 * x + y + 1), np.cos(x - 4 * y)
    return 1 + 0.3 * u - 0.8 * v, -0.9 * u - 0.2 * v


# Positions are complex numbers, x + iy. The region of interest is the unit disc.
layouts = {
    "half circle": np.exp(1j * np.linspace(0, np.pi, 12)),
    "two banks": (np.linspace(-1, 1, 6) + np.array([[-1j], [1j]])).ravel(),
    "circle": np.exp(2j * np.pi * np.arange(12) / 12),
}
x, y = np.meshgrid(*[np.linspace(-1.2, 1.2, 41)] * 2)
of_interest = np.hypot(x, y) <= 1
# The same prior for all layouts, so that only the layout changes the bars.
prior = {"divergence_free": True, "amplitude": 1.0, "scale": 0.5, "decay": 5.0, "noise": 0.02}

figure = Figure((10, 3.4), layout="compressed")
row = figure.subplots(1, 3, sharey=True, subplot_kw={"aspect": "equal"})
predicted, actual = {}, {}
for axes, (name, sensors) in zip(row, layouts.items(), strict=True):
    paths = vectomo.simulate_paths(flow, sensors.real, sensors.imag, noise=0.02)
    result = vectomo.reconstruct(paths, at=(x, y), **prior)
    bars = np.hypot(result.f1_std, result.f2_std)
    error = np.hypot(*(np.array([result.f1, result.f2]) - flow(x, y)))
    predicted[name], actual[name] = (np.sqrt(np.mean(v[of_interest] ** 2)) for v in (bars, error))
    print(f"{name}: predicted error {predicted[name]:.2f}, actual error {actual[name]:.2f}")

    colours = axes.contourf(x, y, bars, np.linspace(0, 1, 21), extend="max")
    axes.contour(x, y, np.hypot(x, y), [1], colors="white", linestyles="dashed", linewidths=0.8)
    axes.plot(sensors.real, sensors.imag, "o", color="white", markeredgecolor="black")
    axes.set_title(name)
figure.colorbar(colours, ax=row, ticks=[0, 0.5, 1], label="predicted error", pad=0.02)
figure.savefig("sensor_layout.png", dpi=150)
