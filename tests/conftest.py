import pytest
from hypothesis import HealthCheck, settings
from support import ROOT, copy_project

from crcflow.models.ascca.study.loading import load_screening_study
from crcflow.models.three_state.study.study import load_visit_study
from crcflow.study.loading import load_study
from crcflow.study.project import load_simulated
from crcflow.study.settings import Settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def rose():
    return load_study("rose", ROOT, Settings())


@pytest.fixture(scope="session")
def three_state():
    return load_visit_study("three_state", ROOT, Settings())


@pytest.fixture(scope="session")
def ascca():
    return load_screening_study("ascca", ROOT, Settings())


@pytest.fixture(scope="session")
def ccsure():
    return load_simulated("ccsure", ROOT, Settings())


@pytest.fixture(scope="session")
def pattern():
    return load_simulated("pattern", ROOT, Settings())


@pytest.fixture
def project(tmp_path, monkeypatch):
    """A user's copy of config and data, as the working directory."""
    monkeypatch.chdir(copy_project(tmp_path, "config", "data"))
    return tmp_path
