"""Package layout. All other metadata is in pyproject.toml."""

from setuptools import find_packages, setup

setup(
    packages=[*find_packages(include=["ssplmm_claw*"]), "ssplmm_claw.examples"],
    package_dir={"ssplmm_claw": "ssplmm_claw", "ssplmm_claw.examples": "examples"},
    package_data={"ssplmm_claw": ["py.typed"]},
)
