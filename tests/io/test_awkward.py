"""Files in the layouts of real programs, where VECTOMO_AWKWARD names a folder of them.

Its expected.csv gives for each file the clean twin that holds the same data.
"""

import csv
import os
import warnings
from pathlib import Path

import numpy as np
import pytest

import vectomo
from vectomo.io.read.any_kind import read_any_kind
from vectomo.io.read.points import read_points

FOLDER = os.environ.get("VECTOMO_AWKWARD")
CASES = (
    list(csv.DictReader(Path(FOLDER, "expected.csv").read_text().splitlines())) if FOLDER else []
)
READERS = {"field": vectomo.read_field, "rays": vectomo.read_rays, "points": read_points}
ARRAYS = {"field": ("x", "y", "valid", "u", "v"), "rays": ("x", "y", "angle", "I0", "I1")}
PACKING = 5e-4  # the step of the coarsest packed integers is 6.1e-4


def arrays_of(data, holds):
    return [getattr(data, name) for name in ARRAYS[holds]] if holds in ARRAYS else data


@pytest.mark.skipif(not FOLDER, reason="VECTOMO_AWKWARD does not name a folder of awkward files")
@pytest.mark.parametrize("case", CASES, ids=[case["file"] for case in CASES])
def test_each_file_reads_as_its_twin(case):
    holds, path = case["holds"], Path(FOLDER, case["file"])
    expected = arrays_of(READERS[holds](Path(FOLDER, case["twin"])), holds)
    for read in {READERS[holds], read_points if holds == "points" else read_any_kind}:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", vectomo.VectomoWarning)
            found = arrays_of(read(path), holds)
        for ours, theirs in zip(found, expected, strict=True):
            np.testing.assert_allclose(ours, theirs, atol=PACKING if "nc" in path.suffix else 1e-6)
