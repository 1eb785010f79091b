"""From the records to the table of targets, and to Markdown."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from statistics import geometric_mean
from typing import Literal

from measure import Plan, Record

Figure = Callable[[Record], float]
"""Raises `KeyError` if the part that it needs was not run."""


@dataclass(frozen=True)
class Target:
    title: str
    figure: Figure
    over: Literal["mean", "worst"]
    relation: Literal["at least", "at most"]
    limit: float
    unit: str = " times"


@dataclass(frozen=True)
class Outcome:
    title: str
    measured: float
    worst_surface: str | None
    """None for a geometric mean."""
    relation: str
    limit: float
    unit: str
    passed: bool


def outcomes(plan: Plan, records: list[Record]) -> Iterator[Outcome]:
    """One for each target that the plan measured."""
    for target in _targets(plan):
        try:
            figures = {record.name: target.figure(record) for record in records}
        except KeyError:
            continue
        sign = 1 if target.relation == "at least" else -1
        if target.over == "mean":
            worst, measured = None, geometric_mean(figures.values())
        else:
            worst = min((sign * figure, name) for name, figure in figures.items())[1]
            measured = figures[worst]
        passed = sign * measured >= sign * target.limit
        yield Outcome(
            target.title, measured, worst, target.relation, target.limit, target.unit, passed
        )


def _ratio(slow: str, fast: str) -> Figure:
    return lambda record: record.seconds[slow] / record.seconds[fast]


def _percent(*keys: str, pick: Callable[[Iterator[float]], float] = min) -> Figure:
    return lambda record: 100 * pick(record.shares[key] for key in keys)


def _megabytes_over_output(backend: str) -> Figure:
    return lambda record: record.bytes_over_output[backend] / 1e6


def _against_faster_peer(record: Record) -> float:
    return min(record.seconds["povray"], record.seconds["fidget"]) / record.seconds["cpu"]


def _targets(plan: Plan) -> Iterator[Target]:
    def speed_up(title: str, slow: str, fast: str, limit: float) -> Target:
        return Target(title, _ratio(slow, fast), "mean", "at least", limit)

    yield speed_up("`cpu` against POV-Ray", "povray", "cpu", 30)
    yield speed_up("`cpu` against Fidget's JIT", "fidget", "cpu", 15)
    yield Target("`cpu` against the faster peer", _against_faster_peer, "worst", "at least", 2)

    whole = f"whole command at {2 * plan.side} x {2 * plan.side} against POV-Ray's"
    yield speed_up(f"{whole}, `cpu`", "povray command", "cpu command", 20)

    on_device = _percent("gpu device", "gpu incoherent device")
    yield Target("rays that the device finishes", on_device, "worst", "at least", 99.9, "%")

    for b in plan.backends:
        exact = _percent(f"{b} exact", f"{b} incoherent exact", pick=max)
        yield Target(
            f"rays that reach exact arithmetic, `{b}`", exact, "worst", "at most", 0.01, "%"
        )
    for b in plan.backends:
        larger = f"16 times the pixels, `{b}`"
        yield Target(f"{larger}: time", _ratio(f"{b} large", f"{b} small"), "mean", "at most", 17)
        memory = _megabytes_over_output(b)
        yield Target(f"{larger}: memory over the output", memory, "worst", "at most", 256, " MB")


def markdown(plan: Plan, machine: str, records: list[Record]) -> str:
    """The targets, then a table by surface for each part that was run."""
    rows = [
        [
            outcome.title,
            f"{outcome.measured:.{4 if outcome.unit == '%' else 2}f}{outcome.unit}",
            f"worst: {outcome.worst_surface}" if outcome.worst_surface else "geometric mean",
            f"{outcome.relation} {outcome.limit:.3g}{outcome.unit}",
            "pass" if outcome.passed else "**fail**",
        ]
        for outcome in outcomes(plan, records)
    ]
    sections = [f"{machine}. {plan.side} x {plan.side} rays, best of up to {plan.runs}."]
    if rows:
        sections.append(_table(["", "measured", "over the suite", "target", ""], rows))

    def rate(key: str) -> Figure:
        return lambda record: plan.side**2 / record.seconds[key] / 1e6

    def seconds(key: str) -> Figure:
        return lambda record: record.seconds[key]

    backends = plan.backends
    ours = [*backends, *(f"{backend} incoherent" for backend in backends)]
    commands = [f"{program} command" for program in ["povray", *backends]]
    rungs = [f"{rays} {rung}" for rays in ours for rung in ("device", "exact")]
    scaling = {f"{b}: 16x pixels": _ratio(f"{b} large", f"{b} small") for b in backends}
    scaling |= {f"{b}: MB over the output": _megabytes_over_output(b) for b in backends}
    for title, columns, decimals, averaged in [
        ("Millions of rays a second", {k: rate(k) for k in ["povray", "fidget", *ours]}, 2, True),
        ("Per cent of rays settled", {k: _percent(k) for k in rungs}, 4, False),
        ("Seconds for the whole command", {k: seconds(k) for k in commands}, 3, True),
        ("Scaling", scaling, 2, False),
    ]:
        if table := _by_surface(records, columns, decimals, averaged):
            sections += [f"### {title}", table]
    if "pixels" in plan.parts:
        sections += ["### Wrong pixels (~ marks an estimate)", _wrong_pixels(records)]
    return "\n\n".join(sections)


def _by_surface(
    records: list[Record], columns: dict[str, Figure], decimals: int, averaged: bool
) -> str | None:
    measured = {}
    for title, figure in columns.items():
        try:
            values = [figure(record) for record in records]
        except KeyError:
            continue
        measured[title] = [*values, geometric_mean(values)] if averaged else values
    names = [record.name for record in records] + ["geometric mean"] * averaged
    rows = [
        [name, *(f"{values[row]:.{decimals}f}" for values in measured.values())]
        for row, name in enumerate(names)
    ]
    return _table(["surface", *measured], rows) if measured else None


def _wrong_pixels(records: list[Record]) -> str:
    rows = [
        [
            record.name,
            *map(str, record.wrong_pixels.values()),
            *(f"{record.pixels[key]:,}" for key in ("capped", "judged")),
        ]
        for record in records
    ]
    return _table(["surface", *records[0].wrong_pixels, "fidget's caps", "judged exactly"], rows)


def _table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    widths = [max(3, *map(len, column)) for column in zip(header, *rows, strict=True)]
    lines = [header, ["-" * width for width in widths], *rows]
    return "\n".join(f"| {' | '.join(map(str.ljust, line, widths))} |" for line in lines)
