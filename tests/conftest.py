import os
from pathlib import Path

import pytest
from hypothesis import settings

import vectomo

settings.register_profile("seeded", derandomize=True, max_examples=25, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def paper_rays():
    """The noiseless partial data of both experiments, at the paper's size."""
    return {name: vectomo.simulate(name) for name in ("experiment1", "experiment2")}


@pytest.fixture(scope="session")
def measured_fields():
    folder = os.environ.get("VECTOMO_FIELDS")
    if not folder:
        pytest.skip("VECTOMO_FIELDS does not name a folder of measured fields")
    return Path(folder)
