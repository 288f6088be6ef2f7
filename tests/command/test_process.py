"""The command among signals, pipes and terminals."""

import os
import re
import signal
import subprocess
from pathlib import Path

import psutil
import pytest

from sirena.command import requests
from sirena.command.main import run_command
from sirena.events import SubsystemProgress
from sirena.runs.store import list_runs
from support.command_line import PATIENCE, SIRENA, on_terminal, started, wait_until


def has_progress(events):
    return any(isinstance(event, SubsystemProgress) for _, event in events.read())


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_short_work_on_a_terminal_ends_with_a_summary():
    with on_terminal("one-loop.txt", "out.m") as terminal:
        assert "6 integrals in terms of 3 masters, written to out.m" in terminal.read_until()


def test_long_work_shows_bars_and_ctrl_c_cancels_it():
    with on_terminal("large-fermionic.txt", "out.m") as terminal:
        terminal.read_until("cores busy")
        workers = psutil.Process(terminal.process.pid).children(recursive=True)
        os.write(terminal.descriptor, b"\x03")
        shown = terminal.read_until()
        assert terminal.process.wait(PATIENCE) == -signal.SIGINT
    (run,) = list_runs()
    assert re.search(r"(seeding|elimination) .* \d+%", shown)
    assert shown.endswith(f"\x1b[Jsirena: interrupted. To continue: sirena --resume {run.id}\r\n")
    assert "Traceback" not in shown
    assert run.status().state == "cancelled"
    assert not Path("out.m").exists()
    wait_until(lambda: all(map(has_ended, workers)))


def test_a_run_goes_on_after_a_hang_up_until_it_is_cancelled():
    with on_terminal("-vv", "large-fermionic.txt", "out.m") as terminal:
        terminal.read_until("elapsed")
        os.close(terminal.descriptor)
        terminal.descriptor = None
        os.killpg(terminal.process.pid, signal.SIGHUP)  # As a shell does for its jobs.
        (run,) = list_runs()
        events = run.events()
        for _ in range(3):
            wait_until(lambda: has_progress(events))
        assert run.status().state == "running"
        run.cancel()
        assert terminal.process.wait(PATIENCE) == 1
    assert run.status().state == "cancelled"


def test_sigterm_cancels_and_a_pipe_gets_no_bars(sirena):
    with started("large-fermionic.txt", "out.m", stderr=subprocess.PIPE, text=True) as process:
        (run,) = wait_until(list_runs)
        wait_until(lambda: run.status().seconds > 1.5)
        assert "running" in sirena("--resume", "large-fermionic.txt", "out.m").err
        process.terminate()
        assert re.fullmatch(r"sirena: interrupted\. To continue: .*\n", process.stderr.read())
        assert process.wait() == -signal.SIGTERM
    assert run.status().state == "cancelled"


def test_ctrl_c_while_waiting_for_input_is_quiet():
    os.mkfifo("fifo")
    with started("fifo", "out.m", stderr=subprocess.PIPE) as process, open("fifo", "w"):
        process.send_signal(signal.SIGINT)
        assert process.stderr.read() == b"sirena: interrupted.\n"
        assert process.wait() == -signal.SIGINT


@pytest.mark.parametrize("module", ["argparse", "asyncio", "sirena._core", "sirena.runs.delivery"])
def test_ctrl_c_during_an_import_is_quiet(module):
    script = f"""
import os, sys
sys.addaudithook(lambda event, about: event == "import" and about[0] == {module!r}
                 and os.kill(os.getpid(), {signal.SIGINT:d}))
from sirena.command.main import main
main()
"""
    command = [SIRENA.with_name("python"), "-c", script, "two-loop.txt", "out.m"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE)
    assert done.returncode == -signal.SIGINT
    assert re.fullmatch(r"sirena: interrupted\..*\n", done.stderr)


@pytest.fixture
def closed_pipe():
    reading, writing = os.pipe()
    os.close(reading)
    yield writing
    os.close(writing)


def test_a_closed_pipe_does_not_stop_the_run(closed_pipe):
    with started("-vv", "two-loop.txt", "out.m", stdout=closed_pipe, stderr=closed_pipe) as process:
        assert process.wait(PATIENCE) == 0
    assert "sintsOut" in Path("out.m").read_text()


def test_a_result_that_meets_a_closed_pipe_is_kept(closed_pipe, sirena):
    with started("two-loop.txt", "-", stdout=closed_pipe, stderr=subprocess.PIPE) as process:
        err = process.stderr.read().decode()
        assert process.wait() == 1
    (run,) = list_runs()
    assert f"closed the pipe. To write the result: sirena --resume {run.id} OUTPUT" in err
    assert sirena("--resume", run.id, "-") == sirena("two-loop.txt", "-")


def test_closed_descriptors_send_no_message_into_a_file():
    subprocess.run(["sh", "-c", '"$0" -vv two-loop.txt out.m <&- >&- 2>&-', SIRENA], check=True)
    (run,) = list_runs()
    assert run.status().state == "finished"
    files = [Path("out.m"), *filter(Path.is_file, run.folder.iterdir())]
    assert not any(b" s  " in file.read_bytes() for file in files)


def test_a_fault_of_our_own_gets_a_message_too(monkeypatch, capfd):
    monkeypatch.setattr(requests, "answer", lambda arguments: 1 / 0)
    assert run_command([]) == 1
    assert re.fullmatch("sirena: error: internal error: ZeroDivision.*\n", capfd.readouterr().err)
