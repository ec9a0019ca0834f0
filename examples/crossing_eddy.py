"""One eddy crosses eight masts. Coupling the frames shows it more sharply than each frame alone."""

import numpy as np
from matplotlib.figure import Figure

import vectomo

WIND = np.array([2.0, 0.6])  # m/s; the frames are one second apart
FRAMES, SHOWN = 60, (18, 30, 42)


def flow(x, y):
    """The wind at the first frame, with an eddy upwind of the masts."""
    east, north = x + 60, y + 14
    swirl = 0.25 * np.exp(-(east**2 + north**2) / 13**2)
    return WIND[0] - north * swirl, WIND[1] + east * swirl


bearing = np.radians([0, 40, 95, 135, 185, 220, 275, 310])
masts = 50 * np.cos(bearing), 50 * np.sin(bearing)
paths = vectomo.simulate_paths(flow, *masts, frames=FRAMES, drift=WIND, noise=0.01)

x, y = np.meshgrid(*2 * [np.linspace(-45, 45, 37)])
time = np.arange(FRAMES)[:, None, None]
options = {"at": (x, y), "divergence_free": True}
apart = vectomo.reconstruct(paths, independent_frames=True, **options)
coupled = vectomo.reconstruct(paths, **options)

wind, inside = complex(*WIND), np.hypot(x, y) < 45
eddies = {
    name: np.where(inside, f1 + 1j * f2 - wind, np.nan)
    for name, (f1, f2) in {
        "truth": flow(x - WIND[0] * time, y - WIND[1] * time),
        "independent frames": (apart.f1, apart.f2),
        "coupled frames": (coupled.f1, coupled.f2),
    }.items()
}
truth, errors = eddies["truth"][:, inside], {}
for name in ("independent frames", "coupled frames"):
    errors[name] = np.linalg.norm(eddies[name][:, inside] - truth) / np.linalg.norm(truth)
    print(f"{name}: the error is {errors[name]:.0%} of the eddy")
print("drift found: {:.2f}, {:.2f} m/s".format(*coupled.details["drift"]))

figure = Figure((9, 8), layout="compressed")
panels = figure.subplots(3, 3, sharex=True, sharey=True)
for row, (name, eddy) in zip(panels, eddies.items(), strict=True):
    row[0].set_ylabel(f"{name}\ny (m)")
    for axes, frame in zip(row, SHOWN, strict=True):
        painted = axes.pcolormesh(x, y, abs(eddy[frame]), vmin=0, vmax=1.5, cmap="YlOrRd")
        some = eddy[frame, ::3, ::3]
        axes.quiver(x[::3, ::3], y[::3, ::3], some.real, some.imag, scale=18, pivot="middle")
        axes.plot(*masts, "k^")
        axes.set_aspect("equal")
for top, bottom, frame in zip(panels[0], panels[-1], SHOWN, strict=True):
    top.set_title(f"after {frame} s")
    bottom.set_xlabel("x (m)")
figure.colorbar(painted, ax=panels, label="flow less the wind (m/s)", shrink=0.6)
figure.savefig("crossing_eddy.png", dpi=150)
