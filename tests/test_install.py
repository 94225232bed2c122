"""Clean installs of the committed tree, outside the checkout."""

import subprocess
import tarfile
from pathlib import Path

import pytest
from support import python

ROOT = Path(__file__).parents[1]


@pytest.mark.slow
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_example_runs(source):
    requirement = f"git+{ROOT.as_uri()}"
    if source == "wheel":
        python("-m", "pip", "wheel", "--no-deps", requirement)
        (requirement,) = Path().glob("ssplmm_claw-*.whl")
    python("-m", "venv", "clean")
    subprocess.run(["clean/bin/pip", "install", "--quiet", requirement], check=True)
    subprocess.run(["clean/bin/python", "-m", "ssplmm_claw.examples.burgers"], check=True)
    assert Path("_output/burgers_steps.png").exists()


@pytest.mark.slow
def test_the_sdist_has_all_that_its_tests_need():
    subprocess.run(["git", "clone", "--quiet", ROOT, "source"], check=True)
    tracked = subprocess.check_output(["git", "ls-files"], cwd="source", text=True).split()
    python("-m", "venv", "clean")
    subprocess.run(["clean/bin/pip", "install", "--quiet", "build"], check=True)
    subprocess.run(["clean/bin/python", "-m", "build", "--sdist", "source"], check=True)
    with tarfile.open(*Path("source/dist").iterdir()) as archive:
        shipped = {name.partition("/")[2] for name in archive.getnames()}
    assert {name for name in tracked if not name.startswith(".")} <= shipped
