"""Tells when a busy core was shared with a neighbour.

A virtual core is mostly one hardware thread. While its host runs something on the other, it keeps
about 60% of its speed, and Linux counts no stolen time. So a process on each core times a short
loop every few milliseconds. This file is also that process's program.
"""

import json
import os
import select
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from statistics import mean

Span = tuple[float, float]
"""Two readings of `time.perf_counter`, which on Linux is the same clock in every process."""

PAUSE = 0.001
"""The least seconds between two samples."""

LATE = 0.0003
"""A sampler gets an idle core within a third of these seconds, and mostly waits for a busy one."""

SLOW = 1.35
"""A neighbour makes the loop take at least 1.6 times as long, and a lower clock rate up to 1.2."""

TOLERATED = 0.1
"""The share of a span's samples that may be slow."""


class Log:
    """For each core, when the loop ended and how many seconds it took."""

    def __init__(self) -> None:
        self.samples: dict[int, list[tuple[float, float]]] = {}

    def saw_neighbour(self, cores: Sequence[int], span: Span) -> bool:
        """On any of these cores."""
        start, end = span
        slow = [
            [seconds > self._limit for at, seconds in self.samples[core] if start < at < end]
            for core in cores
        ]
        return any(marks and mean(marks) > TOLERATED for marks in slow)

    @cached_property
    def _limit(self) -> float:
        times = sorted(seconds for samples in self.samples.values() for _, seconds in samples)
        return SLOW * times[len(times) // 20]


@contextmanager
def watch(cores: Sequence[int]) -> Iterator[Log]:
    """Samples these cores during the block. The log is filled in at its end."""
    log, pipe = Log(), subprocess.PIPE
    samplers = {
        core: subprocess.Popen([sys.executable, __file__, str(core)], stdin=pipe, stdout=pipe)
        for core in cores
    }
    try:
        yield log
    finally:
        printed = {core: sampler.communicate()[0] for core, sampler in samplers.items()}
    log.samples = {core: json.loads(text) for core, text in printed.items()}


def _loop_seconds() -> float:
    start = time.perf_counter()
    for _ in range(250):
        pass
    return time.perf_counter() - start


def _sample(core: int) -> None:
    """Goes on until standard input is closed, and then prints the samples.

    It takes none of an idle core. A host often lets those share, so they would excuse the very
    runs in which a program failed to keep its cores busy.
    """
    os.sched_setaffinity(0, [core])
    os.sched_setscheduler(0, os.SCHED_IDLE, os.sched_param(0))
    samples = []
    while True:
        due = time.perf_counter() + PAUSE
        if select.select([sys.stdin], [], [], PAUSE)[0]:
            break
        if time.perf_counter() > due + LATE:
            # The first runs bring the loop back into the caches.
            seconds = min(_loop_seconds() for _ in range(4))
            samples.append((time.perf_counter(), seconds))
    print(json.dumps(samples))


if __name__ == "__main__":
    _sample(int(sys.argv[1]))
