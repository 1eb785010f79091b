"""Ctrl-C, the GIL and forks, each in a process of its own."""

import os
import signal
import subprocess
import sys
import textwrap
import time

import psutil
import pytest
from support import DENSE, HANG, TORUS, run_python

pytestmark = pytest.mark.skipif(os.name != "posix", reason="these need signals and fork")

PRELUDE = f"""
import multiprocessing, os, sys, threading, time
import numpy as np, quadray
torus, dense = quadray.Surface({TORUS!r}), quadray.Surface({DENSE!r}, bounds=1)
curve = quadray.Surface("((x+2y+3z+1)^9 + xyz)^2 + ((3x-y+z-2)^9 + yz - x)^2", bounds=2)
origins = np.random.default_rng(0).normal(size=(200_000, 3))
"""

#: Each would take many times `PROMPT`.
ENDLESS = [
    "dense.cast(origins * 1e-300, [1, 2, 3], query='all', backend='exact')",
    "dense.cast(origins * 1e-300, [1e-300, 2e-300, 3e-300], backend='cpu')",
    "dense.render(2048, backend='exact')",
    "curve.render(8, mark_singular=True)",
    "dense.topology()",
    "curve.singular()",
]

#: In seconds of the child's processor time, which a busy machine does not stretch.
PROMPT = 5


def processor_time(process: psutil.Process) -> float:
    return sum(process.cpu_times()[:2])


def is_busy(process: psutil.Process) -> bool:
    threads = process.threads()
    try:
        return any(psutil.Process(t.id).status() == psutil.STATUS_RUNNING for t in threads)
    except psutil.NoSuchProcess:  # A thread ran to its end meanwhile.
        return True


def wait_until_idle(process: psutil.Process, limit: float) -> None:
    while is_busy(process):
        assert processor_time(process) < limit
        time.sleep(0.02)


@pytest.mark.skipif(sys.platform != "linux", reason="it looks at the state of each thread")
@pytest.mark.parametrize("call", ENDLESS)
def test_ctrl_c_ends_the_call_and_its_work(call: str) -> None:
    program = f"""
        import signal
        signal.signal(signal.SIGINT, signal.default_int_handler)
        try:
            print("started", flush=True)
            {call}
        except KeyboardInterrupt:
            print(torus.cast([-5, 0, 0], [1, 0, 0], backend="exact").t, flush=True)
            input()
    """
    command = [sys.executable, "-c", PRELUDE + textwrap.dedent(program)]
    with psutil.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as child:
        try:
            assert child.stdout.readline() == "started\n"
            under_way = processor_time(child) + 0.5
            while processor_time(child) < under_way:
                assert child.poll() is None
                time.sleep(0.02)
            child.send_signal(signal.SIGINT)
            wait_until_idle(child, under_way + PROMPT)
            assert child.communicate("\n", timeout=HANG)[0] == "2.0\n"
            assert child.returncode == 0
        finally:
            if child.poll() is None:
                child.kill()


@pytest.mark.parametrize("call", ENDLESS[::2])
def test_other_threads_run_meanwhile_and_the_interpreter_can_exit(call: str) -> None:
    program = f"""
        worker = threading.Thread(target=lambda: {call}, daemon=True)
        under_way = time.process_time() + 0.5
        worker.start()
        while time.process_time() < under_way:
            time.sleep(0.02)
        print(worker.is_alive(), time.process_time() < under_way + {PROMPT})
    """
    assert run_python(PRELUDE + textwrap.dedent(program)) == "True True\n"


def test_a_forked_child_has_threads_of_its_own() -> None:
    program = """
        def work(_):
            hits = torus.cast(origins[:5000], [1, 0, 0])
            return hits.t.tobytes(), torus.render(8).png, torus.topology()
        expected = work(0)
        with multiprocessing.get_context("fork").Pool(2) as pool:
            print(pool.map(work, range(2)) == [expected] * 2)
    """
    assert run_python(PRELUDE + textwrap.dedent(program)) == "True\n"


@pytest.mark.usefixtures("gpu")
def test_a_forked_child_keeps_off_its_parent_s_gpu() -> None:
    program = """
        cast = lambda backend: torus.cast([-5, 0, 0], [1, 0, 0], backend=backend).kind
        cast("gpu")
        if os.fork() == 0:
            try:
                cast("gpu")
            except RuntimeError as error:
                print(cast("auto"), "'spawn'" in str(error))
        else:
            print(os.wait()[1], cast("gpu"))
    """
    assert run_python(PRELUDE + textwrap.dedent(program)) == "1 True\n0 1\n"


@pytest.mark.usefixtures("gpu")
def test_a_failed_gpu_gives_a_warning_and_the_answer() -> None:
    program = """
        import warnings
        with warnings.catch_warnings(record=True) as caught:
            hits = torus.cast([-5, 0, 0], [1, 0, 0], backend="gpu")
        print(hits.t.round(6), caught[0].message)
    """
    faulty = {**os.environ, "QUADRAY_INJECT_FAULT": "self-test"}
    output = run_python(PRELUDE + textwrap.dedent(program), env=faulty)
    assert output.startswith("2.0 the GPU failed, so the work was finished on the CPU")
