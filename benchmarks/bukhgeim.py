"""The paper's method at the paper's size: by stage, by kernel and by thread count."""

import os
from collections.abc import Callable
from unittest import mock

import vectomo
from benchmarks.cases import paper_rays
from benchmarks.direct import J, K, M, R, S, direct_seconds
from benchmarks.machine import gemm_rate
from benchmarks.measure import best_time, figures, in_new_process, table, targets
from vectomo._threads import serial_blas
from vectomo.bukhgeim.cauchy import cauchy
from vectomo.bukhgeim.chord import Chord
from vectomo.bukhgeim.derivatives import Stencil
from vectomo.bukhgeim.modes import boundary_modes
from vectomo.bukhgeim.pompeiu import Pompeiu
from vectomo.bukhgeim.steps import field_from_modes
from vectomo.fans.grid import recognise
from vectomo.fans.outliers import outlier_warnings
from vectomo.geometry.chord_axes import ChordAxes
from vectomo.geometry.triangulation import triangulate

Work = Callable[[], object]
_REPEATS = 15


def run() -> str:
    """Return the section's tables. Each ratio gives both sides the same number of threads."""
    stages, kernels = _work()
    direct = {threads: direct_seconds(threads) for threads in (1, 2)}
    ours = {
        threads: {
            name: sum(_seconds(threads, part) for part in parts) for name, parts in stages.items()
        }
        for threads in direct
    }
    by_stage = []
    for stage in stages:
        row: list[object] = [stage]
        for threads, theirs in direct.items():
            tuned = ours[threads][stage]
            row += [
                1e3 * tuned,
                *((theirs[stage], theirs[stage] / tuned) if stage in theirs else ("", "")),
            ]
        by_stage.append(row)
    by_kernel, shares, gains = [], {}, {}
    for name, (work, operations) in kernels.items():
        one, two = _seconds(1, work), _seconds(2, work)
        rate = operations / two / 1e9
        shares[name], gains[name] = 100 * rate / gemm_rate(2), one / two
        by_kernel.append([name, 1e3 * two, rate, shares[name], gains[name]])
    ratios = {threads: direct[threads]["whole"] / ours[threads]["whole"] for threads in direct}
    header = ["stage", "one thread: tuned (ms)", "direct (s)", "ratio"]
    memory = "peak memory with the simulation (MB)", in_new_process(_whole)[1]
    return "\n".join(
        [
            table([*header, "two threads: tuned (ms)", *header[2:]], by_stage),
            table(["kernel", "ms", "GFLOP/s", "% of GEMM", "2 threads over 1"], by_kernel),
            figures(memory),
            targets(
                ("direct transcription over `bukhgeim`, one thread each", ratios[1], ">=", 40),
                ("direct transcription over `bukhgeim`, two threads each", ratios[2], ">=", 40),
                ("slowest kernel, % of GEMM", min(shares.values()), ">=", 25),
                ("least gain of a kernel from two threads", min(gains.values()), ">=", 1.7),
                (*memory, "<=", 500),
            ),
        ]
    )


def _whole() -> None:
    vectomo.reconstruct(paper_rays(), "bukhgeim")


def _seconds(threads: int, work: Work) -> float:
    with mock.patch.dict(os.environ, OMP_NUM_THREADS=str(threads)), serial_blas():
        return best_time(work, _REPEATS)


def _work() -> tuple[dict[str, list[Work]], dict[str, tuple[Work, float]]]:
    """The calls of each stage; and each kernel's call, with the real operations that it needs."""
    rays = paper_rays()
    grid = recognise(rays)
    axes, mesh, chord = ChordAxes.of(grid.hull), triangulate(grid.hull, S), Chord.of(1, J)
    arc, c, V = boundary_modes(grid, axes, M)[0], mesh.centroids, mesh.vertices.size
    F = 2 * cauchy(arc, chord.nodes)
    loop = arc.joined(chord.solve(F))
    v0 = cauchy(loop, c)
    area = Pompeiu.of(mesh, v0)
    # A complex multiply-add is 8 operations. Per mode, Horner's rule takes one and B's sum another.
    # T on the chord takes 24 at each of 2 M frequencies, and 16 per mode for its logarithms.
    kernels: dict[str, tuple[Work, float]] = {
        "F on the chord": (lambda: cauchy(arc, chord.nodes), 16 * M * K * J),
        "B at the centroids": (lambda: cauchy(loop, c), 16 * M * (K + J) * S),
        "B, one mode": (lambda: cauchy(loop, c, 1), 8 * M * (K + J) * S),
        "T on the chord": (lambda: area.all_modes(chord.nodes), 64 * M * V * J),
        "T, one mode": (lambda: area.first_mode(c), 8 * M * V * S),
    }
    on_chord, everywhere, first, *of_T = (work for work, _ in kernels.values())
    stages: dict[str, list[Work]] = {
        "finding the grid and outliers": [lambda: outlier_warnings(recognise(rays))],
        "mesh": [lambda: triangulate(grid.hull, S)],
        "modes": [lambda: boundary_modes(grid, axes, M)],
        "B and F": [on_chord, on_chord, everywhere, first],
        "T": [lambda: Pompeiu.of(mesh, v0), *of_T],
        "chord equation": [lambda: Chord.of(1, J), *2 * [lambda: chord.solve(F)]],
        "derivatives": [lambda: field_from_modes(v0[:, 0], v0[:, 1], Stencil.of(c, R))],
        "whole": [_whole],
    }
    return stages, kernels
