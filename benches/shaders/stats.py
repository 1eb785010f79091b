#!/usr/bin/env python3
"""Prints the registers, spills and compile times of quadray's kernels, by AMD's own compiler.

It needs no GPU: only Linux, cargo, a C compiler, and Debian's libvulkan-dev and
mesa-vulkan-drivers. Its status is 1 if a kernel spills vector registers or takes over a second.
"""

import argparse
import json
import os
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]

FAMILIES = ("navi21", "renoir")
"""A discrete GPU and an integrated one."""

COLUMNS = ("VGPRs", "Spilled VGPRs", "Scratch size", "Instructions", "seconds")


def run(*command: str | Path, folder: Path = ROOT, **variables: str | Path) -> str:
    environment = os.environ | {name: str(value) for name, value in variables.items()}
    return subprocess.check_output(command, cwd=folder, env=environment, text=True)


def shaders(quadray: Path, tools: Path, subject: list[str]) -> Iterator[bytes]:
    """The SPIR-V that a driver is given for a small benchmark of one surface or scene."""
    loader = run("cc", "-print-file-name=libvulkan.so.1").strip()
    with TemporaryDirectory() as name:
        options = ["--backend", "gpu", "--size", "8", "--repeats", "1"]
        variables: dict[str, str | Path] = {"LD_LIBRARY_PATH": tools, "VULKAN_LOADER": loader}
        run(quadray, "bench", *subject, *options, folder=Path(name), **variables)
        yield from (path.read_bytes() for path in sorted(Path(name).glob("*.spv")))


def figures(tools: Path, shader: bytes, family: str) -> Any:
    (tools / "shader.spv").write_bytes(shader)
    variables: dict[str, str | Path] = {
        "VK_ICD_FILENAMES": next(Path("/usr/share/vulkan/icd.d").glob("radeon_icd*.json")),
        "RADV_FORCE_FAMILY": family,
        "MESA_SHADER_CACHE_DISABLE": "true",
    }
    return json.loads(run(tools / "compile", "shader.spv", folder=tools, **variables))


def main() -> int:
    suite = json.loads((ROOT / "tests/data/suite.json").read_text())
    names = [surface["name"] for surface in suite["surfaces"]]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--surfaces", nargs="+", choices=names, default=names, metavar="NAME")
    parser.add_argument("--quadray", type=Path, help="use this program, in place of a new build")
    arguments = parser.parse_args()
    if not arguments.quadray:
        run("cargo", "build", "--release")
    quadray = (arguments.quadray or ROOT / "target/release/quadray").resolve()
    subjects = {name: ["--surfaces", name] for name in arguments.surfaces}
    subjects["a lit scene"] = ["dupin", "--only", "picture"]

    print(f"| first used for | kernel | GPU | {' | '.join(COLUMNS)} |")
    print("|---" * (3 + len(COLUMNS)) + "|")
    seen, passed = set(), True
    with TemporaryDirectory() as folder:
        tools = Path(folder)
        run("cc", "-O1", "-shared", "-fPIC", HERE / "dump.c", "-o", tools / "libvulkan.so.1")
        run("cc", "-O1", HERE / "compile.c", "-o", tools / "compile", "-lvulkan")
        for name, subject in subjects.items():
            for shader in [code for code in shaders(quadray, tools, subject) if code not in seen]:
                seen.add(shader)
                for family in FAMILIES:
                    found = figures(tools, shader, family)
                    passed &= found["Spilled VGPRs"] == 0 and found["seconds"] <= 1
                    cells = [name, found["kernel"], family, *(str(found[key]) for key in COLUMNS)]
                    print(f"| {' | '.join(cells)} |", flush=True)
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
