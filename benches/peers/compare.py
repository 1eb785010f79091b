#!/usr/bin/env python3
"""Runs POV-Ray and Fidget's JIT beside quadray, on the same rays and cores.

Prints Markdown: each speed target with its measured value, then the figures for each surface.
Needs Linux, cargo and NumPy, and installs the rest. docs/performance.md gives the method.
"""

import argparse
import json
import platform
import re
import sys
from dataclasses import asdict
from pathlib import Path

import report
import suite
from measure import PARTS, Plan, measure
from programs import CORES, FIDGET, build, install_from_debian

BACKENDS = ("cpu", "gpu")


def positive(text: str) -> int:
    if int(text) < 1:
        raise ValueError(text)
    return int(text)


def parse_arguments(names: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--surfaces", nargs="+", choices=names, default=names, metavar="NAME", help="default: all")
    add("--parts", nargs="+", choices=PARTS, default=PARTS, help="default: all")
    add("--backends", nargs="+", choices=BACKENDS, default=BACKENDS, help="default: both")
    add(
        "--size",
        type=positive,
        default=1024,
        help="pixels a side; `command` takes twice that and `growth` four times (default: 1024)",
    )
    add("--runs", type=positive, default=3, help="keep the best of this many (default: 3)")
    add(
        "--patience",
        type=float,
        default=3,
        metavar="SECONDS",
        help="stop repeating a measurement that has taken this long (default: 3)",
    )
    add("--quadray", type=Path, metavar="PROGRAM", help="measure this, in place of a release build")
    add("--json", type=Path, metavar="FILE", help="also write every figure as JSON")
    arguments = parser.parse_args()
    if arguments.json and not arguments.json.parent.is_dir():
        parser.error(f"there is no folder {arguments.json.parent}")
    return arguments


def describe_machine(adapter: str | None) -> str:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    processor = f"{len(CORES)} cores of {model[1] if model else platform.machine()}"
    return f"{processor}; adapter {adapter}" if adapter else processor


def main() -> None:
    surfaces = suite.load()
    arguments = parse_arguments(list(surfaces))
    plan = Plan(
        arguments.size, arguments.backends, arguments.parts, arguments.runs, arguments.patience
    )

    install_from_debian("povray", "time")
    fidget = build(FIDGET, "fidget-peer", is_example=True)
    quadray = arguments.quadray.resolve() if arguments.quadray else build(suite.ROOT, "quadray")

    records = []
    for number, name in enumerate(arguments.surfaces, 1):
        print(
            f"{number:2}/{len(arguments.surfaces)} {name:14}", end="", file=sys.stderr, flush=True
        )
        records.append(measure(plan, surfaces[name], quadray, fidget))

    machine = describe_machine(records[0].adapter)
    print(report.markdown(plan, machine, records))
    if arguments.json:
        figures = {
            "machine": machine,
            "plan": asdict(plan),
            "targets": [asdict(outcome) for outcome in report.outcomes(plan, records)],
            "surfaces": [asdict(record) for record in records],
        }
        arguments.json.write_text(json.dumps(figures, indent=1) + "\n")


if __name__ == "__main__":
    main()
