import sys
from pathlib import Path

import pytest

from tests.support import ROOT
from tests.workflow.project import Project


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Tests that share the built project go to one worker, so that it is built only once."""
    for item in items:
        if "built" in item.fixturenames:
            item.add_marker(pytest.mark.xdist_group("built"))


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
