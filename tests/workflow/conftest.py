import pytest

from tests.support import ROOT
from tests.workflow.project import Project


@pytest.fixture(scope="session")
def built(tmp_path_factory):
    """The default target, from a path with a space and with more cores than there are."""
    project = Project.copy_of(ROOT, tmp_path_factory.mktemp("built") / "my project")
    project.run("--cores", "96")
    return project


@pytest.fixture
def project(built, tmp_path):
    return Project.copy_of(built.folder, tmp_path / "copy")
