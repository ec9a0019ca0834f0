import numpy as np
import pandas as pd
import pytest

from replication import tables
from replication.mesh_pair import MeshPair
from replication.scoring import scores
from vectomo import Disc, Reconstruction
from vectomo.geometry.hull import Hull


def test_the_verdict_can_go_either_way():
    case = {"experiment": 1, "measurement": "partial", "hull": 59.0, "upper": 20.0}
    errors = pd.DataFrame([{**case, "data": data} for data in ("noiseless", "noisy")])
    verdicts = tables.replication(errors, {"noiseless": 0.2, "noisy": 0.25})["verdict"]
    assert (verdicts == "replicated").tolist() == [False, False, True, False]


def test_errors_are_area_weighted_and_the_upper_region_leaves_out_the_chord():
    meshes = MeshPair.of(Hull.from_degrees(Disc(), (0, 180)), 2000, seed=0)
    assert meshes.full.areas.sum() == pytest.approx(np.pi, rel=1e-3)
    c = meshes.full.centroids
    wrong_below = Reconstruction(c.real, c.imag, 1.0 + (c.imag < 0.1), 0 * c.real)
    row = scores(wrong_below, np.ones(2000), meshes, margin=0.1)
    assert row == pytest.approx({"hull": 100 * np.sqrt(0.2 / (np.pi / 2)), "upper": 0}, rel=0.04)
