"""The paper's method at the paper's size: by stage, by kernel and by thread count."""

from collections.abc import Callable

import numba

import vectomo
from benchmarks.cases import bukhgeim_seconds, paper_rays
from benchmarks.direct import direct_seconds
from benchmarks.machine import gemm_rate
from benchmarks.measure import best_time, in_new_process, table, targets
from vectomo._threads import serial_blas
from vectomo.bukhgeim.cauchy import cauchy
from vectomo.bukhgeim.chord import Chord
from vectomo.bukhgeim.derivatives import Stencil
from vectomo.bukhgeim.grid import recognise
from vectomo.bukhgeim.modes import boundary_modes
from vectomo.bukhgeim.pompeiu import Pompeiu
from vectomo.bukhgeim.steps import field_from_modes
from vectomo.geometry.chord_axes import ChordAxes
from vectomo.geometry.triangulation import triangulate

K, J, M, S, R = 720, 458, 128, 853, 0.15
Work = Callable[[], object]


def run() -> str:
    stages, kernels = _work()
    direct, whole = direct_seconds(), bukhgeim_seconds()
    with serial_blas():
        seconds = {stage: sum(map(best_time, parts)) for stage, parts in stages.items()}
    by_stage = [
        [
            stage,
            1e3 * ours,
            *((direct[stage], direct[stage] / ours) if stage in direct else ("", "")),
        ]
        for stage, ours in (seconds | {"whole": whole}).items()
    ]
    by_kernel, shares, gains = [], {}, {}
    for name, (work, operations) in kernels.items():
        one, two = (_on_threads(threads, work, 25) for threads in (1, 2))
        rate = operations / two / 1e9
        shares[name], gains[name] = 100 * rate / gemm_rate(2), one / two
        by_kernel.append([name, 1e3 * two, rate, shares[name], gains[name]])
    whole_gain = _on_threads(1, _reconstruct, 7) / _on_threads(2, _reconstruct, 7)
    return "\n".join(
        [
            table(["stage", "tuned (ms)", "direct (s)", "ratio"], by_stage),
            table(["kernel", "ms", "GFLOP/s", "% of GEMM", "2 threads over 1"], by_kernel),
            f"With its serial stages, the whole run gains {whole_gain:.2f} from two threads.\n",
            targets(
                ("direct transcription over `bukhgeim`", direct["whole"] / whole, ">=", 40),
                ("slowest kernel, % of GEMM", min(shares.values()), ">=", 25),
                ("least gain of a kernel from two threads", min(gains.values()), ">=", 1.7),
                (
                    "peak memory with the simulation (MB)",
                    in_new_process(_reconstruct)[1],
                    "<=",
                    500,
                ),
            ),
        ]
    )


def _reconstruct() -> None:
    vectomo.reconstruct(paper_rays(), "bukhgeim")


def _on_threads(threads: int, work: Work, repeats: int) -> float:
    numba.set_num_threads(threads)
    return best_time(work, repeats)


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
    # Per mode: a complex multiply-add is 8 operations, and B's two sums add 12.
    kernels: dict[str, tuple[Work, float]] = {
        "F on the chord": (lambda: cauchy(arc, chord.nodes), 20 * M * K * J),
        "B at the centroids": (lambda: cauchy(loop, c), 20 * M * (K + J) * S),
        "B, one mode": (lambda: cauchy(loop, c, 1), 8 * M * (K + J) * S),
        "T on the chord": (lambda: area.all_modes(chord.nodes), 4 * M * (M + 1) * V * J),
        "T, one mode": (lambda: area.first_mode(c), 8 * M * V * S),
    }
    on_chord, everywhere, first, *of_T = (work for work, _ in kernels.values())
    stages: dict[str, list[Work]] = {
        "finding the grid": [lambda: recognise(rays)],
        "mesh": [lambda: triangulate(grid.hull, S)],
        "modes": [lambda: boundary_modes(grid, axes, M)],
        "B and F": [on_chord, on_chord, everywhere, first],
        "T": [lambda: Pompeiu.of(mesh, v0), *of_T],
        "chord equation": [lambda: Chord.of(1, J), *2 * [lambda: chord.solve(F)]],
        "derivatives": [lambda: field_from_modes(v0[:, 0], v0[:, 1], Stencil.of(c, R))],
    }
    return stages, kernels
