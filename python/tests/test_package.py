"""The wheel as it is installed: its command, its types and its documentation."""

import doctest
import re
import subprocess
import sys
import sysconfig
from importlib import metadata, resources
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from support import HANG, ROOT, TORUS, random_rays

import quadray


def run(folder: Path, *words: str) -> subprocess.CompletedProcess[str]:
    command = [Path(sysconfig.get_path("scripts"), "quadray"), *words]
    return subprocess.run(
        command, cwd=folder, capture_output=True, text=True, timeout=HANG, check=False
    )


def test_the_command_and_the_package_draw_the_same_chair(tmp_path: Path) -> None:
    chair = ROOT / "scenes/chair.ron"
    assert run(tmp_path, str(chair), "--size", "48x32").returncode == 0
    with Image.open(tmp_path / "chair.png") as image:
        np.testing.assert_array_equal(image, quadray.Scene.open(chair).render((48, 32)))


def test_records_are_what_the_command_writes(torus: quadray.Surface, tmp_path: Path) -> None:
    rays = random_rays(100)
    np.save(tmp_path / "rays.npy", np.hstack(rays))
    run(tmp_path, "cast", "-e", TORUS, "--rays", "rays.npy", "--query", "all", "-o", "hits.npy")
    records = torus.cast(*rays, query="all").to_records()
    np.testing.assert_array_equal(np.load(tmp_path / "hits.npy"), records, strict=True)


def test_the_command_and_the_package_refuse_in_the_same_words(tmp_path: Path) -> None:
    with pytest.raises(ValueError) as refusal:
        quadray.Surface("x^2 + 1/2y")
    done = run(tmp_path, "topology", "-e", "x^2 + 1/2y")
    assert (done.returncode, done.stderr) == (2, f"error: {refusal.value}\n")


def test_there_is_one_version(tmp_path: Path) -> None:
    assert run(tmp_path, "--version").stdout == f"quadray {quadray.__version__}\n"
    assert metadata.version("quadray") == quadray.__version__


def test_the_stub_matches_the_native_module(tmp_path: Path) -> None:
    assert resources.files("quadray").joinpath("py.typed").is_file()
    config = ROOT / "python/pyproject.toml"
    command = [sys.executable, "-m", "mypy.stubtest", "quadray._native"]
    subprocess.run([*command, f"--mypy-config-file={config}"], cwd=tmp_path, check=True)


@pytest.mark.parametrize("owner", [quadray, quadray.roots, quadray.common_root])
def test_the_examples_in_docstrings(owner: object) -> None:
    test = doctest.DocTestParser().get_doctest(owner.__doc__, dict(vars(quadray)), "", None, 0)
    failed, attempted = doctest.DocTestRunner().run(test)
    assert attempted and not failed


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_examples_in_the_manual_run(
    page: str, tmp_path: Path, monkeypatch: pytest.MonkeyPatch
) -> None:
    blocks = re.findall(
        r"^```python\n(.*?)^```", (ROOT / page).read_text(), re.DOTALL | re.MULTILINE
    )
    assert blocks
    monkeypatch.chdir(tmp_path)
    exec("\n".join(blocks), {})  # noqa: S102
