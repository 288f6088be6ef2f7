import asyncio
import os
import signal
import socket
import sys

import dask.config
import psutil
import pytest
from distributed import Client

from sirena.errors import SirenaError
from sirena.events import CoreActivity, Message
from sirena.execution import cluster as cluster_module
from sirena.execution.cluster_worker import CHUNK
from sirena.execution.remote import Remote
from sirena.execution.task import Task
from support import stand_in_core
from support.dask_cluster import Cluster
from support.waiting import eventually, is_alive


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with Cluster(tmp_path_factory.mktemp("cluster")) as cluster:
        cluster.add_worker("east", threads=2)
        cluster.add_worker("west")
        yield cluster


async def test_each_worker_is_sent_a_payload_once_and_outputs_are_checkpointed(
    cluster, executor, journal, tmp_path, monkeypatch
):
    sent, ask = [], Remote._ask

    async def counting(self, function, *arguments):
        if function.__name__ == "receive":
            sent.extend((self.name, piece.key) for piece in arguments[0] if piece.is_last)
        return await ask(self, function, *arguments)

    monkeypatch.setattr(Remote, "_ask", counting)
    trace, go = journal.task("trace", size=CHUNK + 5), tmp_path / "go"
    replays = [journal.task(f"r{n}", [trace], until=str(go)) for n in range(5)]
    async with executor(True) as cores:
        await cores.run(trace)
    async with executor(scheduler=cluster.address) as cores:
        await eventually(lambda: cores.cores == 3)
        running = asyncio.gather(*map(cores.run, replays))
        await eventually(lambda: len(journal.started()) == 4)
        go.touch()
        await running
        assert len(cluster.files("east") + cluster.files("west")) == 7
        for task in replays:
            if task is not replays[0]:
                cores.discard(task)
        await eventually(lambda: len(cluster.files("east") + cluster.files("west")) == 3)
    assert sorted(sent) == [("east", trace.key), ("west", trace.key)]
    assert cluster.files("east") + cluster.files("west") == []
    async with executor(True) as cores:
        assert cores.stored(replays[0])
        assert bytes(cores.payload(replays[0])) == b"trace" + bytes(CHUNK + 5) + b"r0"
    assert len(journal.started()) == 6


async def test_remote_cores_show_progress_and_stop_on_cancel(cluster, executor, journal, events):
    fractions = []
    async with executor(scheduler=cluster.address) as cores:
        await eventually(lambda: cores.cores == 3)
        running = asyncio.create_task(cores.run(journal.task("a", seconds=600), fractions.append))
        await eventually(lambda: any(getattr(e, "fraction", 0) and e.task == "a" for e in events))
        running.cancel()
        await eventually(journal.ended)
    assert set(fractions) == {0.5}
    activities = [event for event in events if isinstance(event, CoreActivity)]
    assert {event.core for event in activities} == {"east/1", "east/2", "west"}
    assert not any(event.gone for event in activities)


async def test_tasks_in_python_get_a_process_for_each_thread(cluster, executor, journal, tmp_path):
    def task(name, **arguments):
        return journal.task(name, function="stand_in_core:join", **arguments)

    go, fractions = tmp_path / "go", []
    async with executor(scheduler=cluster.address) as cores:
        await eventually(lambda: cores.cores == 3)
        tasks = [task(name, until=str(go)) for name in "abc"]
        running = asyncio.gather(*(cores.run(each, fractions.append) for each in tasks))
        await eventually(lambda: len(journal.started()) == 3 and 0.5 in fractions)
        pids, workers = set(journal.pids()), cluster.workers
        parents = sorted(psutil.Process(pid).ppid() for pid in pids)
        assert parents == sorted(workers[name].pid for name in ("east", "east", "west"))
        go.touch()
        await running
        assert bytes(cores.payload(tasks[0])) == b"a"
        hanging = Task("stand_in_core:hang", {"journal": str(journal.path)})
        running = asyncio.create_task(cores.run(hanging))
        (stuck,) = await eventually(lambda: journal.pids("hang"))
        assert stuck in pids
        running.cancel()
        await eventually(lambda: not is_alive(stuck))
    await eventually(lambda: not any(map(is_alive, pids)))


async def test_a_worker_whose_files_vanish_is_sent_them_again(cluster, executor, journal):
    first = journal.task("a")
    async with executor(scheduler=cluster.address, cores=1) as cores:
        await cores.run(first)
        for path in cluster.files("east") + cluster.files("west"):
            path.unlink()
        assert (await cores.run(journal.task("b", [first])))["length"] == 2
        with pytest.raises(SirenaError, match=r"^Too large\.$"):
            await cores.run(Task("fail", {"kind": "OverflowError", "text": "Too large."}))
    assert journal.started() == ["a", "b"]


async def test_calls_that_fail_now_and_then_restart_no_task(
    cluster, executor, journal, events, monkeypatch
):
    failed, run = set(), Client.run

    async def loses_each_first_answer(self, function, *arguments, **options):
        answer = await run(self, function, *arguments, **options)
        if function.__name__ not in failed and journal.started():
            failed.add(function.__name__)
            raise OSError("the connection was reset")
        return answer

    first = journal.task("a", size=CHUNK + 5)
    async with executor(True) as cores:
        await cores.run(first)
    failed.update(["join", "leave"])
    monkeypatch.setattr(Client, "run", loses_each_first_answer)
    async with executor(scheduler=cluster.address) as cores:
        second = journal.task("b", [first], seconds=0.6)
        await cores.run(second)
        assert bytes(cores.payload(second)) == b"a" + bytes(CHUNK + 5) + b"b"
    assert failed >= {"poll", "receive", "send"}
    assert journal.started() == ["a", "b"]
    assert not any(isinstance(event, Message) for event in events)


async def test_a_scheduler_that_pauses_is_waited_for(
    cluster, executor, journal, events, tmp_path, monkeypatch
):
    monkeypatch.setattr(cluster_module, "_WARN_AFTER", 0.2)
    async with executor(scheduler=cluster.address) as cores:
        running = asyncio.create_task(cores.run(journal.task("a", until=str(tmp_path / "go"))))
        await eventually(journal.started)
        cluster.scheduler.send_signal(signal.SIGSTOP)
        try:
            await eventually(
                lambda: any("does not answer" in getattr(e, "text", "") for e in events)
            )
            await asyncio.sleep(1)
        finally:
            cluster.scheduler.send_signal(signal.SIGCONT)
        (tmp_path / "go").touch()
        await running
    assert journal.started() == ["a"]


async def test_workers_that_retire_do_not_count_as_deaths(executor, journal, events, tmp_path):
    go = tmp_path / "go"
    strict = {**os.environ, "DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES": "0"}
    with Cluster(tmp_path, strict) as cluster:
        for name in "abc":
            cluster.add_worker(name)
        await cluster.ready()
        names = {worker.pid: name for name, worker in cluster.workers.items()}
        async with executor(scheduler=cluster.address) as cores:
            running = asyncio.create_task(cores.run(journal.task("long", until=str(go))))
            await cluster.retire(names[(await eventually(journal.pids))[0]])
            await eventually(lambda: len(journal.pids()) == 2 or running.done())
            await cluster.retire(names[journal.pids()[1]])
            await eventually(lambda: len(journal.pids()) == 3 or running.done())
            go.touch()
            await running
            with pytest.raises(SirenaError, match="ended its worker 1 time"):
                await cores.run(journal.task("poison", function="die", times=1))
    messages = [event for event in events if isinstance(event, Message) and "again" in event.text]
    assert [(each.severity, "retired" in each.text) for each in messages] == [("info", True)] * 2


async def test_a_worker_with_another_core_is_refused(cluster, executor, monkeypatch):
    monkeypatch.setattr(stand_in_core, "CHECKPOINT_FORMAT", 8)
    with pytest.raises(SirenaError, match="another version of sirena"):
        async with executor(scheduler=cluster.address):
            pass


async def test_a_run_waits_for_workers_outlasts_them_and_reports_a_lost_scheduler(
    executor, journal, events, tmp_path
):
    def waits():
        return sum(isinstance(event, Message) and "Waiting" in event.text for event in events)

    async def add_worker(name, after_waits):
        await eventually(lambda: waits() == after_waits)
        cluster.add_worker(name)

    first = journal.task("a")
    brief = dask.config.set({"distributed.comm.timeouts.connect": "3s"})
    with Cluster(tmp_path) as cluster, brief:
        hiring = asyncio.gather(add_worker("early", 1), add_worker("late", 2))
        async with executor(scheduler=cluster.address) as cores:
            await cores.run(first)
            second = journal.task("b", [first], function="die", times=1)
            await cores.run(second)
            await hiring
            assert journal.pids("b") == [worker.pid for worker in cluster.workers.values()]
            assert CoreActivity("early", "", 0, 0, 0, gone=True) in events

            running = asyncio.create_task(cores.run(journal.task("c", seconds=600)))
            await eventually(lambda: journal.pids("c"))
            cluster.scheduler.kill()
            with pytest.raises(SirenaError, match=r"scheduler at .* was lost"):
                await running


async def test_a_scheduler_that_is_not_there_is_named(executor):
    with socket.socket() as deaf, dask.config.set({"distributed.comm.timeouts.connect": "0.2s"}):
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(SirenaError, match=f"{address} cannot be reached"):
            async with executor(scheduler=address):
                pass


async def test_without_dask_the_message_says_what_to_install(executor, monkeypatch):
    monkeypatch.delitem(sys.modules, "sirena.execution.cluster")
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(SirenaError, match="pip install distributed"):
        async with executor(scheduler="never used"):
            pass
