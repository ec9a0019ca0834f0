import sys
from pathlib import Path

import pytest

from tests.support import ROOT
from tests.workflow.project import Project


@pytest.fixture(scope="session")
def built(tmp_path_factory):
    """The default target, with spaces in all paths and more cores than there are."""
    project = Project.copy_of(ROOT, tmp_path_factory.mktemp("built") / "my project")
    environment = project.folder / ".venv"
    environment.symlink_to(sys.prefix)
    project.run("--cores", "96", python=environment / Path(sys.executable).relative_to(sys.prefix))
    return project


@pytest.fixture
def project(built, tmp_path):
    return Project.copy_of(built.folder, tmp_path / "copy")
