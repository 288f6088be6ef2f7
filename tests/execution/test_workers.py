import asyncio
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from sirena.errors import SirenaError
from sirena.events import Message
from sirena.execution.executors import open_executor
from sirena.execution.local import LARGE_TASK
from sirena.execution.task import Task
from sirena.model.options import Options
from support import stand_in_core
from support.waiting import eventually, is_alive, wait_for


async def test_a_worker_that_dies_is_replaced_and_its_task_is_done_again(executor, journal, events):
    task = journal.task("fragile", function="die", times=2)
    async with executor() as cores:
        await cores.run(task)
        assert bytes(cores.payload(task)) == b"fragile"
    assert len(set(journal.pids())) == 3
    warnings = [event.text for event in events if isinstance(event, Message)]
    assert len(warnings) == 2 and "signal 9" in warnings[0] and "fragile" in warnings[0]


async def test_a_task_that_keeps_killing_workers_fails_with_their_last_words(executor, journal):
    async with executor() as cores:
        with pytest.raises(
            SirenaError, match=r"'poison' ended its worker 3 times.*Division by zero"
        ):
            await cores.run(journal.task("poison", function="die", times=99, abort=True))
    assert journal.started() == ["poison"] * 3


async def test_a_worker_killed_while_idle_costs_nothing(executor, journal):
    async with executor(cores=1) as cores:
        await cores.run(journal.task("a"))
        os.kill(journal.pids()[0], signal.SIGKILL)
        await cores.run(journal.task("b"))
    assert journal.started() == ["a", "b"]


async def test_closing_ends_a_worker_that_never_looks_up(executor, journal):
    descriptors = len(os.listdir("/dev/fd"))
    async with executor() as cores:
        running = asyncio.create_task(cores.run(Task("hang", {"journal": str(journal.path)})))
        await eventually(journal.started)
    assert not is_alive(journal.pids()[0])
    await asyncio.wait([running])
    assert len(os.listdir("/dev/fd")) == descriptors


async def test_ctrl_c_is_left_to_the_engine(executor, journal, tmp_path):
    async with executor() as cores:
        running = asyncio.create_task(cores.run(journal.task("a", until=str(tmp_path / "go"))))
        os.kill((await eventually(journal.pids))[0], signal.SIGINT)
        (tmp_path / "go").touch()
        await running
    assert journal.started() == ["a"]


UNGUARDED_SCRIPT = """
import asyncio, sys
from support import stand_in_core
from sirena.execution.executors import open_executor
from sirena.execution.task import Task
from sirena.model.options import Options

async def main():
    async with open_executor(Options(), None, core=stand_in_core) as cores:
        await cores.run(Task("hang", {"journal": sys.argv[1]}))

asyncio.run(main())
"""


async def test_workers_die_with_their_engine_and_its_scratch_goes_later(
    executor, journal, temporary
):
    engine = subprocess.Popen(
        [sys.executable, "-c", UNGUARDED_SCRIPT, journal.path],
        cwd=Path(stand_in_core.__file__).parents[1],
    )
    try:
        worker = wait_for(journal.pids)[0]
        async with executor(True, checkpoints=None) as cores:
            await cores.run(journal.task("a"))
        assert len(list(temporary.iterdir())) == 1
    finally:
        engine.kill()
        engine.wait()
    wait_for(lambda: not is_alive(worker))
    async with executor(True, checkpoints=None) as cores:
        await cores.run(journal.task("a"))
    assert list(temporary.iterdir()) == []


async def test_a_worker_imports_little_and_keeps_off_the_terminal(executor, capfd):
    async with executor() as cores:
        modules = set((await cores.run(Task("inspect", {})))["modules"])
    assert not modules & {"asyncio", "typing", "dataclasses", "site", "psutil", "sirena.model"}
    assert capfd.readouterr() == ("", "")


async def test_a_worker_loads_the_real_core():
    async with open_executor(Options(), None) as cores:
        with pytest.raises(SirenaError, match=r"'sirena\._core' has no attribute 'absent'"):
            await cores.run(Task("absent", {}))


async def test_a_job_moves_to_workers_at_its_first_large_task(executor, journal):
    small = journal.task("small", memory=LARGE_TASK)
    large = journal.task("large", [small], memory=LARGE_TASK + 1)
    async with executor(True) as cores:
        for task in (small, large, journal.task("later")):
            await cores.run(task)
        assert bytes(cores.payload(large)) == b"smalllarge"
    assert [pid == os.getpid() for pid in journal.pids()] == [True, False, False]


async def test_a_task_in_python_runs_in_a_worker_and_finds_the_engines_libraries(
    executor, tmp_path, monkeypatch
):
    (tmp_path / "extra.py").write_text(
        "import os, flint\n"
        "def task(inputs, progress, n): return [os.getpid(), int(flint.fmpz.fac_ui(n))], b''"
    )
    core = shutil.copy(stand_in_core.__file__, tmp_path)
    monkeypatch.setattr(stand_in_core, "__file__", core)  # Workers look for modules beside it too.
    async with executor(True) as cores:
        pid, value = await cores.run(Task("extra:task", {"n": 5}))
    assert value == 120 and pid != os.getpid()
