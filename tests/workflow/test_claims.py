"""Every verdict can go either way. The tables here are made up."""

import numpy as np
import pandas as pd
import pytest

from replication import published, tables
from replication.claims import convergence, experiments, ill_posedness, page, tensors
from replication.studies.stability import fitted_laws

K = np.array([4, 6, 8, 12, 16, 24])
STAGES = ["as published", "exact derivatives", "exact chord values", "both exact"]


def errors(scale=1.0):
    rows = [
        dict(zip(tables.CASE, case, strict=True)) | {k: scale * v for k, v in both.items()}
        for case, both in published.ERRORS.items()
    ]
    return pd.DataFrame(rows)


def replication(scale=1.0):
    table = tables.replication(errors(scale), {"noiseless": 0.2, "noisy": 0.25})
    return table.assign(tolerance=table["data"].map({"noiseless": 20, "noisy": 25}))


def spread(*scales):
    return tables.by_region(pd.concat(errors(s).assign(draw=k) for k, s in enumerate(scales)))


def both_experiments(rows):
    return pd.DataFrame([{"experiment": number, **row} for number in (1, 2) for row in rows])


def mesh(diameter=0.0766):
    quantities = ["triangles", "mean_diameter", "smallest_angle_degrees"]
    sizes = {"paper": [853, 0.0766, None], "ours": [853, diameter, 30]}
    return pd.DataFrame({"quantity": quantities, **sizes})


def conditioning(slope=1.0):
    return pd.DataFrame({"J": [32, 64], "fitted_slope": slope})


def depth(*by_depth):
    return both_experiments(
        [
            {"measurement": measurement, "data": "noiseless", "error": error}
            for measurement in ("partial", "full")
            for error in by_depth
        ]
    )


def methods(noisy=50, spectral=1):
    values = {("bukhgeim", "noiseless"): 50, ("bukhgeim", "noisy"): noisy}
    values |= {("spectral", "noiseless"): 0.1, ("spectral", "noisy"): spectral}
    return both_experiments(
        [
            {"measurement": "partial", "method": m, "data": d, "hull": v}
            for (m, d), v in values.items()
        ]
    )


def sources(by_stage=(50, 20, 40, 5), second_error=1.0):
    table = both_experiments(
        [
            {"part": part, "stage": stage, "error": error}
            for part in ("whole", "solenoidal", "potential")
            for stage, error in zip(STAGES, by_stage, strict=True)
        ]
    )
    first = table["experiment"] == 1
    return table.assign(rms_error=np.where(first, 1, second_error), rms_field=np.where(first, 4, 2))


def radius(best=45):
    return both_experiments(
        [
            {"measurement": measurement, "data": "noisy", "R": R, "hull": error}
            for measurement in ("partial", "full")
            for R, error in ((0.15, 50), (0.3, best))
        ]
    )


def stability(problem=K**2.0, method=K**3.0):
    series = [("problem", 0, problem), ("problem", -1, np.exp(K)), ("I0", 0, K), ("I1", 0, method)]
    frames = [
        pd.DataFrame({"subject": subject, "depth_from": low, "frequency": K, "amplification": gain})
        for subject, low, gain in series
    ]
    return pd.concat(frame.assign(**fitted_laws(frame)) for frame in frames)


def refinement(proportional=1, balanced=1, solution=1, step9=2, explicit=2):
    """Each error falls with the given power."""
    series = [
        ("all but N and M", "bukhgeim", "field", proportional),
        ("balanced", "bukhgeim", "field", balanced),
        ("all", "bukhgeim", "field", proportional),
        ("all", "spectral", "field", 6),
        ("all", "hilbert", "field", explicit),
        ("mesh", "bukhgeim", "field", 0),
        ("all", "bukhgeim", "Step 5, solution", solution),
        ("all", "bukhgeim", "Step 9", step9),
    ]
    rows = [
        (measurement, refined, method, quantity, factor, 50 / factor**power)
        for refined, method, quantity, power in series
        for measurement in (("partial", "full") if quantity == "field" else ("partial",))
        for factor in (0.5, 1, 2)
    ]
    columns = ["measurement", "refined", "method", "quantity", "factor", "error"]
    return pd.DataFrame(rows, columns=columns)


def orders(power=3.5, error=30):
    rows = [
        {"order": order, "method": "spectral", "noise": noise, "error": error * noise / 6}
        for order in (1, 2)
        for noise in (0, 0.1, 6)
    ]
    return pd.DataFrame([*rows, {"order": 1, "power": 2.5}, {"order": 2, "power": power}])


#: These confirm every claim.
TABLES = {
    "replication": replication(),
    "spread": spread(0.9, 1.1),
    "mesh": mesh(),
    "conditioning": conditioning(),
    "depth": depth(90, 30, 20),
    "methods": methods(),
    "sources": sources(),
    "radius": radius(),
    "stability": stability(),
    "convergence": refinement(),
    "tensors": orders(),
}
NO = "not confirmed"
NO_CLEAR_LAW = stability().assign(power_misfit=0.1, rate_misfit=0.12)
PARTIAL, FULL = convergence.convergence_with_partial_data, convergence.convergence_with_full_data
# What is judged, its verdict on TABLES, the table that is changed, and the verdict after that.
REVERSALS = [
    (experiments.errors, "confirmed", {"replication": replication(1.22)}, NO),
    (experiments.mesh, "matched", {"mesh": mesh(0.065)}, "not matched"),
    (experiments.near_chord, "confirmed", {"depth": depth(40, 30, 20)}, NO),
    (experiments.noise, "confirmed", {"methods": methods(noisy=60)}, NO),
    (experiments.differentiation, "confirmed", {"sources": sources((50, 45, 40, 35))}, NO),
    (experiments.differentiation, "confirmed", {"sources": sources((50, 45, 15, 5))}, "only in"),
    (experiments.radius, "no", {"radius": radius(30)}, "yes"),
    (experiments.second_experiment, "its error", {"sources": sources(second_error=2)}, "not"),
    (experiments.data_or_method, "the algorithm", {"methods": methods(spectral=20)}, "not"),
    (ill_posedness.conditioning, "confirmed", {"conditioning": conditioning(0.5)}, NO),
    (ill_posedness.conditioning, "confirmed", {"conditioning": conditioning(2)}, NO),
    (ill_posedness.polynomial_problem, "confirmed", {"stability": stability(np.exp(K / 4))}, NO),
    (ill_posedness.polynomial_method, "confirmed", {"stability": stability(method=1.3**K)}, NO),
    (
        ill_posedness.derivatives_lost,
        "confirmed",
        {"stability": stability(method=K**2)},
        f"{NO}: f",
    ),
    (
        ill_posedness.derivatives_lost,
        "confirmed",
        {"stability": stability(method=K**4)},
        f"{NO}: m",
    ),
    (ill_posedness.polynomial_method, "confirmed", {"stability": NO_CLEAR_LAW}, "undecided"),
    (tensors.order_of_ill_posedness, "confirmed", {"tensors": orders(power=2.7)}, NO),
    (tensors.difficulty, "confirmed", {"tensors": orders(error=2)}, NO),
    (convergence.explicit_inversion, "yes", {"convergence": refinement(explicit=0.1)}, "no"),
    (PARTIAL, "yes", {"convergence": refinement(0, 0.1)}, "no,"),
    (FULL, "yes", {"convergence": refinement(0.2, 1)}, "only if R"),
    (convergence.stalling_stage, "none", {"convergence": refinement(solution=0)}, "the chord"),
    (convergence.stalling_stage, "none", {"convergence": refinement(step9=0)}, "Step 9. A fault"),
]


@pytest.mark.parametrize(
    ("judge", "before", "change", "after"), REVERSALS, ids=[row[0].__name__ for row in REVERSALS]
)
def test_the_verdict_follows_the_tables(judge, before, change, after):
    assert judge(TABLES).verdict.startswith(before)
    assert judge(TABLES | change).verdict.startswith(after)


def test_every_row_of_the_page_is_tested_both_ways_and_shows_its_rule():
    judges, text = {*page.CLAIMS, *page.QUESTIONS}, page.claims_page(TABLES)
    assert {row[0] for row in REVERSALS} == judges
    assert all(f"| {judge(TABLES).rule} |" in text for judge in judges)


def test_too_few_points_give_no_verdict():
    short = {
        "stability": stability().assign(power=np.nan),
        "convergence": refinement().query("factor == 1"),
    }
    for judge in (ill_posedness.polynomial_problem, ill_posedness.derivatives_lost, PARTIAL):
        assert judge(TABLES | short).verdict.startswith("not tested")


def test_a_mesh_replicates_only_if_all_its_numbers_do():
    draws = spread(1, 0.9, 1.22, 1)
    draws.loc[draws.index[-1], "ours"] *= 2
    assert (
        "Of 4 other meshes, each with its own noise draw, 2 (50%)"
        in experiments.share_of_meshes(TABLES | {"spread": draws})
    )
