"""The check of an engine against exact arithmetic."""

import quadray


def test_the_cpu_passes_the_check() -> None:
    check = quadray.check(backend="cpu")
    assert check.passed
    assert (check.adapter, check.answers > 10_000) == (None, True)
