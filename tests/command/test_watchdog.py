"""Signals, cancels and limits on memory are obeyed even inside one long call of FLINT."""

import os
import re
import resource
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from sirena.events import Ended
from sirena.runs.engine import start_detached
from sirena.runs.store import list_runs
from support.command_line import PATIENCE, run_process, started, wait_until

MB = 1 << 20
# Each holds the GIL. The first would take days, and the second takes a gigabyte and more.
ENDLESS = "flint.fmpz(2**2203 - 1).__mul__(2**2281 - 1).factor()"
HUNGRY = "flint.fmpz_poly([3**100, 1]) ** 20000"
STALL = """
import asyncio, pathlib, time, flint
from sirena.runs.engine import Engine

def emit(self, event, emit=Engine.emit):
    emit(self, event)
    if getattr(event, "stage", "") == "writing":
        pathlib.Path({mark!r}).touch()
        {call}

Engine.emit = emit
"""


@pytest.fixture
def stall(folder, monkeypatch):
    """Makes every new engine do this call before it writes. Returns a wait for that moment."""

    def stall(call):
        mark = folder / "stalled"
        (folder / "site").mkdir()
        (folder / "site" / "sitecustomize.py").write_text(STALL.format(mark=str(mark), call=call))
        monkeypatch.setenv("PYTHONPATH", str(folder / "site"))
        return lambda: wait_until(mark.exists)

    return stall


def address_space(megabytes):
    return lambda: resource.setrlimit(resource.RLIMIT_AS, (megabytes * MB, megabytes * MB))


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT])
def test_a_signal_ends_the_command_and_the_run_resumes(stall, sirena, number):
    wait = stall(ENDLESS)
    Path("json.py").write_text("raise SystemExit('this file was run')")
    with started("two-loop.txt", "out.m", stderr=subprocess.PIPE, text=True) as process:
        wait()
        process.send_signal(number)
        printed = process.communicate(timeout=PATIENCE)[1]
    (run,) = list_runs()
    assert printed == f"sirena: interrupted. To continue: sirena --resume {run.id}\n"
    assert (process.returncode, run.status().state) == (-number, "cancelled")
    assert sirena("--resume", run.id, "-") == sirena("two-loop.txt", "-")


def test_a_cancel_ends_the_command_and_a_detached_engine(stall):
    wait = stall(ENDLESS)
    with started("two-loop.txt", "out.m", stderr=subprocess.PIPE, text=True) as process:
        wait()
        (run,) = list_runs()
        run.cancel()
        assert "The run was cancelled. To continue" in process.communicate(timeout=PATIENCE)[1]
    assert (process.returncode, run.status().state) == (1, "cancelled")
    os.remove("stalled")
    start_detached(run)
    wait()
    run.cancel()
    # It never shows as dead on the way.
    assert wait_until(lambda: {run.status().state} - {"running"}) == {"cancelled"}
    ends = [Ended("cancelled")] * 2
    wait_until(lambda: [x for _, x in run.events().read() if isinstance(x, Ended)] == ends)


def test_the_limit_on_memory_ends_the_command(stall):
    stall(HUNGRY)
    status, _, printed = run_process("two-loop.txt", "out.m", "--max-memory", "200M")
    (run,) = list_runs()
    assert re.fullmatch(r"sirena: error: .* 200 MB \(--max-memory\).* --resume \S+\n", printed)
    assert (status, run.status().state) == (1, "failed") and run.status().reason in printed


def test_a_stopped_engine_does_not_wait_for_a_computation_on_another_thread(stall):
    aside = "asyncio.get_running_loop().run_in_executor(None, time.sleep, 600)"
    stall(f"{aside}; self.cancel_reason = ''; asyncio.current_task().cancel()")
    status, _, printed = run_process("two-loop.txt", "out.m")
    assert status == 1 and "The run was cancelled" in printed


def test_a_conversion_has_the_limit_too(sirena):
    sirena("two-loop.txt", "result.json", "--format", "json")
    script = "import flint; from sirena.command import destination, main\n"
    script += f"destination.export = lambda *words: {HUNGRY}\nmain.main()"
    command = [sys.executable, "-c", script, "result.json", "out.m", "--max-memory", "200M"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE)
    assert done.returncode == 1 and "passed the limit of 200 MB (--max-memory)" in done.stderr


def test_flint_does_not_abort_when_it_is_refused_memory(stall):
    stall(HUNGRY)
    status, _, printed = run_process("two-loop.txt", "out.m", preexec_fn=address_space(250))
    (run,) = list_runs()
    assert status == 1 and "250 MB a process (ulimit -v 256000)" in printed.splitlines()[-1]
    assert "ulimit -v" in run.status().reason


def test_another_abort_is_not_taken_for_a_lack_of_memory(stall):
    stall("__import__('os').abort()")
    no_core = {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_CORE, (0, 0))}
    assert run_process("two-loop.txt", "out.m", **no_core) == (-signal.SIGABRT, "", "")


def test_a_small_job_fits_in_a_small_address_space():
    assert run_process("three-loop.txt", "out.m", preexec_fn=address_space(150)) == (0, "", "")


@pytest.mark.parametrize("megabytes", [30, 60, 85, 100])
def test_whatever_fails_under_ulimit_the_message_names_it(megabytes):
    limited = address_space(megabytes)
    status, _, printed = run_process("large-fermionic.txt", "out.m", preexec_fn=limited)
    assert status == 1
    assert re.fullmatch(rf"sirena: error: .*\(ulimit -v {megabytes << 10}\)\. Raise .*\n", printed)
