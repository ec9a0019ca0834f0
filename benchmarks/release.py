"""The spectral method beside an earlier commit's, on the same rays: error and time."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.earlier import unpack_source
from benchmarks.measure import ROOT, printed_only, table, targets
from benchmarks.spectral import cases, noisy_draws
from vectomo._types import Field
from vectomo.fields.measures import relative_error
from vectomo.fields.sampling import sample

_COMMIT = os.environ.get("VECTOMO_COMPARE_WITH", "88cb075")
_ROUNDING = 1e-4  # a smaller error, in %, is compared as if it were this
_ROUNDS = 3  # the two take turns, so that a slow spell of the machine does not fall on one alone
_HEADER = ["case", "error then (%)", "error now (%)", "ratio", "s then", "s now", "ratio"]
# It uses only names that every release has. Each run is repeated, and the best one counts.
_SCRIPT = """
import sys, time, warnings, numpy, vectomo
warnings.simplefilter("ignore")
for path in sys.argv[1:]:
    given = dict(numpy.load(path))
    rays = vectomo.Rays(domain=str(given.pop("domain")), **given)
    vectomo.reconstruct(rays[::50], degree=4)
    times = []
    while len(times) < 2 or sum(times) < 3 / len(sys.argv[1:]):
        start = time.perf_counter()
        result = vectomo.reconstruct(rays)
        times.append(time.perf_counter() - start)
    seconds = min(times)
    numpy.savez(path + ".out", z=result.x + 1j * result.y, f=result.f1 + 1j * result.f2, s=seconds)
"""


def run() -> str:
    with tempfile.TemporaryDirectory() as scratch:
        unpack_source(_COMMIT, scratch)
        smooth, rough = (
            {name: _compare(Path(scratch), *case) for name, case in group.items()}
            for group in cases()
        )
    rows = smooth | rough
    return "\n".join(
        [
            printed_only(table(_HEADER, [[name, *row] for name, row in rows.items()])),
            targets(
                ("largest ratio of errors", max(row[2] for row in rows.values()), "<=", 1.05),
                ("ratio of errors, tight vortex", rows["tight vortex"][2], "<=", 0.7),
                ("largest ratio of times, smooth", max(r[5] for r in smooth.values()), "<=", 1.3),
                ("largest ratio of times, rough", max(r[5] for r in rough.values()), "<=", 0.4),
            ),
        ]
    )


def _compare(scratch: Path, field: Field, case: dict[str, Any]) -> list[float]:
    paths = []
    for draw, rays in enumerate(noisy_draws(field, case)):
        paths.append(scratch / f"{draw}.npz")
        columns = {name: getattr(rays, name) for name in ("x", "y", "angle", "I0", "I1")}
        np.savez(paths[-1], domain=str(rays.domain), **columns)
    summaries = []
    for source in _ROUNDS * (scratch / "src", ROOT / "src"):
        environment = {**os.environ, "PYTHONPATH": str(source)}
        subprocess.run([sys.executable, "-c", _SCRIPT, *paths], env=environment, check=True)
        outputs = [dict(np.load(f"{path}.out.npz")) for path in paths]
        scores = [
            (100 * relative_error(out["f"], sample(field, out["z"])), out["s"]) for out in outputs
        ]
        errors, times = zip(*scores, strict=True)
        summaries.append((float(np.median(errors)), float(min(times))))
    (error_then, time_then), (error, seconds) = np.reshape(summaries, (-1, 2, 2)).min(0).tolist()
    growth = max(error, _ROUNDING) / max(error_then, _ROUNDING)
    return [error_then, error, growth, time_then, seconds, seconds / time_then]
