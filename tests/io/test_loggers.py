"""Records as loggers and people write them, each beside a clean twin or with a cause to name."""

import csv
import os
import shlex
from pathlib import Path

import numpy as np
import pytest
from typer.testing import CliRunner

import vectomo
from vectomo.cli.commands import app

FOLDER = Path(os.environ.get("VECTOMO_LOGGERS", ""))
EXPECTED = FOLDER / "expected.csv"
CASES = list(csv.DictReader(EXPECTED.read_text().splitlines())) if EXPECTED.exists() else []
pytestmark = [pytest.mark.slow, pytest.mark.skipif(not CASES, reason="needs the loggers' records")]


@pytest.fixture(scope="module")
def reconstructed(tmp_path_factory):
    """Runs the command, and gives its result, or None, and its messages."""
    done = {}

    def run(file, options):
        if (file, options) not in done:
            output = tmp_path_factory.mktemp("loggers") / "result.nc"
            words = [str(FOLDER / w) if "." in w else w for w in (file, *shlex.split(options))]
            ran = CliRunner().invoke(app, ["reconstruct", *words, "-o", str(output)])
            assert ran.exit_code in (0, 2), ran.output
            result = None if ran.exit_code else vectomo.read_result(output)
            done[file, options] = result, ran.stderr.replace(file, "")
        return done[file, options]

    return run


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_a_record_is_right(reconstructed, case):
    result, messages = reconstructed(case["file"], case["options"])
    rule, _, word = case["right"].partition(":")
    if rule == "said" or (word and word in messages):
        assert word in messages
        return
    assert result is not None, messages
    if rule == "runs":
        assert np.median(result.f1_std) < 0.25
        return
    twin = reconstructed(case["twin"], case["twin_options"])[0]
    flow, expected = (r.f1 + 1j * r.f2 for r in (result, twin))
    assert np.linalg.norm(flow - expected) < 0.005 * np.linalg.norm(expected)
    np.testing.assert_allclose(result.speed, twin.speed, rtol=1e-4)
    if rule.startswith("stamps"):
        np.testing.assert_array_equal(result.frame, twin.frame)
