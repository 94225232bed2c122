import os

import pytest
from hypothesis import HealthCheck, settings

os.environ["MPLBACKEND"] = "Agg"

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(params=["compiled", "clawpack"])
def backend(request):
    return request.param


@pytest.fixture(
    params=["SSPMSV32", "SSPMSV52", "SSPMSV43", "SSPMSV53", "SSPMSV63", "SSPMSV84", "SSPMSV125"]
)
def method(request):
    return request.param
