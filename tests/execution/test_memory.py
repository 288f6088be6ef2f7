import asyncio
import shutil

import pytest

from sirena import _core
from sirena.errors import OutOfMemoryError
from sirena.events import CoreActivity, Message
from sirena.execution import machine
from sirena.execution.executors import open_executor
from sirena.execution.task import Task
from sirena.model.options import Options
from support.waiting import eventually

MB = 1 << 20


async def test_tasks_are_admitted_by_their_estimates(executor, journal, tmp_path):
    go = tmp_path / "go"
    async with executor(max_memory=1000 * MB) as cores:
        tasks = [journal.task(f"t{n}", memory=400 * MB, until=str(go)) for n in range(4)]
        running = asyncio.gather(*map(cores.run, tasks))
        await eventually(lambda: len(journal.started()) == 2)
        await cores.run(journal.task("small", urgency=-1))
        go.touch()
        await running
    assert journal.most_at_once("t") == 2


async def test_tasks_that_outgrow_the_limit_together_are_done_apart(
    executor, journal, events, tmp_path
):
    go = tmp_path / "go"
    async with executor(max_memory=250 * MB) as cores:
        tasks = [journal.task(name, megabytes=120, until=str(go)) for name in "ab"]
        running = asyncio.gather(*map(cores.run, tasks))
        await eventually(lambda: any(isinstance(e, Message) and "alone" in e.text for e in events))
        go.touch()
        await running
    assert len(journal.started()) == 3
    assert [line[0] for line in journal.lines()[-3:]] == ["end", "start", "end"]


async def test_a_task_that_cannot_fit_stops_the_run_and_says_what_to_change(
    executor, journal, in_process
):
    kept = journal.task("kept")
    async with executor(in_process, max_memory=120 * MB) as cores:
        await cores.run(kept)
        with pytest.raises(OutOfMemoryError, match=r"'huge'.*120 MB \(--max-memory\).*--level"):
            await cores.run(journal.task("huge", megabytes=150, seconds=600))
    async with executor() as cores:
        assert cores.stored(kept)


async def test_a_hopeless_task_is_not_started_but_a_doubtful_one_is(executor, journal):
    async with executor(max_memory=1024 * MB) as cores:
        await cores.run(journal.task("doubtful", memory=1900 * MB))
        with pytest.raises(OutOfMemoryError, match=r"needs about 3\.0 GB"):
            await cores.run(journal.task("hopeless", memory=3072 * MB))
    assert journal.started() == ["doubtful"]


async def test_the_default_limit_is_below_what_the_machine_has_free(executor, journal, monkeypatch):
    monkeypatch.setattr(machine, "free_memory", lambda: 1000 * MB)
    async with executor() as cores:
        with pytest.raises(OutOfMemoryError, match=r"900 MB \(what this machine has free\)"):
            await cores.run(journal.task("hopeless", memory=3072 * MB))


async def test_a_refused_allocation_is_tried_again_alone(executor, events, in_process):
    async with executor(in_process) as cores:
        with pytest.raises(OutOfMemoryError, match="even on its own: the system refused"):
            await cores.run(Task("fail", {"kind": "MemoryError"}))
    assert sum(not isinstance(event, CoreActivity) for event in events) == 1


async def test_a_worker_keeps_neither_its_inputs_nor_its_output(executor, journal):
    async with executor(cores=1) as cores:
        await cores.run(journal.task("first"))
        before = machine.usage(journal.pids()[0]).resident_bytes
        await cores.run(journal.task("copy", [journal.task("large", size=30 * MB)]))
        assert 0 < machine.usage(journal.pids()[0]).resident_bytes < before + 10 * MB


async def test_a_checkpoint_that_several_workers_map_counts_once(
    executor, journal, events, tmp_path
):
    go, trace = tmp_path / "go", journal.task("trace", size=80 * MB)
    async with executor() as cores:
        await cores.run(trace)
    tasks = [journal.task(f"r{n}", [trace], "read", until=str(go)) for n in range(4)]
    async with executor(max_memory=280 * MB) as cores:
        running = asyncio.gather(*map(cores.run, tasks))
        await eventually(lambda: len(journal.started()) == 5)
        assert sum(machine.usage(pid).resident_bytes for pid in journal.pids()[1:]) > 320 * MB
        await asyncio.sleep(0.6)
        go.touch()
        await running
    assert len(journal.started()) == 5
    assert not any(isinstance(event, Message) for event in events)


async def test_a_worker_whose_flint_is_refused_memory_has_not_crashed(tmp_path, monkeypatch):
    (tmp_path / "extra.py").write_text(
        "import flint, resource\n"
        "def task(inputs, progress):\n"
        "    resource.setrlimit(resource.RLIMIT_AS, (200 << 20, 200 << 20))\n"
        "    flint.fmpz_poly([3**100, 1]) ** 20000"
    )
    # Workers look for modules beside the core too.
    monkeypatch.setattr(_core, "__file__", shutil.copy(_core.__file__, tmp_path))
    async with open_executor(Options(), None) as cores:
        with pytest.raises(OutOfMemoryError, match="even on its own"):
            await cores.run(Task("extra:task", {}))
