"""The paper's first experiment, with partial and noisy data, by both methods."""

import numpy as np
from matplotlib.figure import Figure

import vectomo

field = vectomo.phantom("experiment1")
rays = vectomo.simulate(field, arc=(0, 180), noise=(0.06, 0.042))

# The paper's method answers at the centroids of its mesh. Ask the other for the same points.
bukhgeim = vectomo.reconstruct(rays, "bukhgeim")
x, y = bukhgeim.x, bukhgeim.y
spectral = vectomo.reconstruct(rays, "spectral", at=(x, y))

truth = np.array(field(x, y))
panels, errors = {"true field": truth}, {}
for result in (bukhgeim, spectral):
    estimate = np.array([result.f1, result.f2])
    errors[result.method] = np.linalg.norm(estimate - truth) / np.linalg.norm(truth)
    panels[f"{result.method}: error {errors[result.method]:.1%}"] = estimate
    print(f"{result.method}: the relative error is {errors[result.method]:.1%}")

figure = Figure((10, 3.6), layout="compressed")
grid = figure.subplots(2, 3, sharex=True, sharey=True, subplot_kw={"aspect": "equal"})
limit = np.quantile(np.abs(truth), 0.99)  # the largest values, at the rim, are clipped
for column, (title, components) in zip(grid.T, panels.items(), strict=True):
    column[0].set_title(title)
    for axes, values in zip(column, components, strict=True):
        colours = axes.tripcolor(
            x, y, values, shading="gouraud", cmap="RdBu_r", vmin=-limit, vmax=limit
        )
grid[0, 0].set_ylabel("$f_1$")
grid[1, 0].set_ylabel("$f_2$")
figure.colorbar(colours, ax=grid, extend="both", pad=0.02)
figure.savefig("paper_experiment.png", dpi=150)
