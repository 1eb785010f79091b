"""The tests run against the installed package."""

import os

import pytest
from support import TORUS

import quadray


@pytest.fixture(scope="session")
def torus() -> quadray.Surface:
    """Round the z axis, with radii 2 and 1."""
    return quadray.Surface(TORUS)


@pytest.fixture(scope="session")
def gpu() -> None:
    if not quadray.adapters() and not os.environ.get("QUADRAY_REQUIRE_GPU"):
        pytest.skip("there is no graphics adapter")


@pytest.fixture(params=["auto", "cpu", "exact", "gpu"])
def backend(request: pytest.FixtureRequest) -> str:
    if request.param == "gpu":
        request.getfixturevalue("gpu")
    return request.param
