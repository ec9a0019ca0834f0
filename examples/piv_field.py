"""What would an instrument recover of a flow that particle image velocimetry has measured?"""

import numpy as np
from matplotlib.figure import Figure

import vectomo

# Write a file in the style of TSI's Insight: a street of vortices, with 3% of the vectors bad.
x, y = (axis.ravel() for axis in np.meshgrid(np.linspace(0, 60, 41), np.linspace(0, 60, 41)))
u, v = np.full(x.size, 0.4), np.zeros(x.size)
for cx, cy, sense in [(8, 37, -1), (22, 23, 1), (36, 37, -1), (50, 23, 1)]:
    swirl = sense * np.exp(-((x - cx) ** 2 + (y - cy) ** 2) / 8**2) / 4
    u, v = u - (y - cy) * swirl, v + (x - cx) * swirl
bad = np.random.default_rng(0).random(x.size) < 0.03
table = np.column_stack([x, y, np.where(bad, 5, u), v, np.where(bad, -1, 1)])
header = 'VARIABLES="X mm", "Y mm", "U m/s", "V m/s", "CHC", ZONE I=41, J=41, F=POINT'
np.savetxt("wake.vec", table, "%.5g", ", ", header=header, comments="")

field = vectomo.read_field("wake.vec")  # vectors that CHC marks as bad are filled in
rays = vectomo.simulate(field, arc=(0, 360), sensors=90, directions=180, noise=0.05)
result = vectomo.reconstruct(rays)

truth = np.array(field(result.x, result.y))
error = np.linalg.norm([result.f1, result.f2] - truth) / np.linalg.norm(truth)
print(f"{np.sum(~field.valid)} of {field.valid.size} vectors were filled in")
print(f"{len(rays)} rays in {rays.domain}: relative error {error:.1%}")

figure = Figure((10, 4.2), layout="compressed")
left, right = figure.subplots(1, 2, sharex=True, sharey=True, subplot_kw={"aspect": "equal"})
left.quiver(x[~bad], y[~bad], u[~bad], v[~bad], scale=36, width=0.0025, color="0.25")
left.plot(x[bad], y[bad], "x", color="tab:red", markersize=4)
left.set(title="the file, with its bad vectors in red", xlabel="x (mm)", ylabel="y (mm)")
curl = result.curl(result.x, result.y)
colours = right.tricontourf(result.x, result.y, curl, np.linspace(-0.55, 0.55, 12), cmap="RdBu_r")
f1, f2 = result(*np.meshgrid(field.x, field.y))
right.streamplot(field.x, field.y, f1, f2, color="0.2", linewidth=0.6)
right.set(title="recovered from noisy rays", xlabel="x (mm)")
figure.colorbar(colours, ax=right, ticks=[-0.5, 0, 0.5], label="vorticity (1/ms)")
figure.savefig("piv_field.png", dpi=150)
