import asyncio
import os

import pytest

from sirena.errors import InternalError, SirenaError
from sirena.events import CoreActivity
from sirena.execution.task import Task
from support.waiting import eventually


async def test_a_task_reads_the_payloads_of_its_inputs_in_order(executor, journal, in_process):
    small, large = journal.task("a"), journal.task("b", size=300_001)
    both = journal.task("c", [large, small])
    async with executor(in_process) as cores:
        assert cores.stored(both) is None
        await asyncio.gather(cores.run(small), cores.run(large))
        assert await cores.run(both) == cores.stored(both) == {"length": 300_004, "name": "c"}
        assert bytes(cores.payload(both)) == b"b" + bytes(300_001) + b"ac"
    assert (set(journal.pids()) == {os.getpid()}) == in_process


async def test_inputs_are_aligned_and_read_only(executor, journal, in_process):
    inputs = tuple(journal.task("odd", size=size) for size in (0, 6, 70_001))
    async with executor(in_process) as cores:
        seen = await cores.run(Task("inspect", {}, inputs))
    assert [address % 8 for address in seen["addresses"]] == [0, 0, 0]
    assert seen["readonly"] == [True] * 3


async def test_arguments_and_summaries_may_be_larger_than_a_pipe(executor):
    name = "λ\n" * 200_000
    async with executor() as cores:
        assert (await cores.run(Task("join", {"name": name})))["name"] == name


async def test_equal_tasks_run_once_and_both_callers_see_progress(executor, journal, in_process):
    first, second = [], []
    async with executor(in_process) as cores:
        await asyncio.gather(
            cores.run(journal.task("a", seconds=0.03), first.append),
            cores.run(journal.task("a", seconds=0.03), second.append),
        )
    assert journal.started() == ["a"]
    assert set(first) == set(second) == {0.5}


async def test_a_shared_task_goes_on_when_one_caller_leaves(executor, journal, tmp_path):
    task = journal.task("a", until=str(tmp_path / "go"))
    async with executor(True) as cores:
        leaves, stays = (asyncio.create_task(cores.run(task)) for _ in range(2))
        await eventually(journal.started)
        leaves.cancel()
        await asyncio.sleep(0.03)
        (tmp_path / "go").touch()
        assert (await stays)["name"] == "a"
    assert journal.started() == ["a"]


async def test_a_cancelled_task_frees_its_core_and_can_be_asked_again(
    executor, journal, in_process, tmp_path
):
    task = journal.task("a", until=str(tmp_path / "go"))
    async with executor(in_process, cores=1) as cores:
        running = asyncio.create_task(cores.run(task))
        queued = asyncio.create_task(cores.run(journal.task("never")))
        await eventually(journal.started)
        queued.cancel()
        running.cancel()
        await cores.run(journal.task("b"))
        assert cores.stored(task) is None
        (tmp_path / "go").touch()
        await cores.run(task)
    assert journal.started() == ["a", "b", "a"]


async def test_closing_stops_threads(executor, journal):
    async with executor(True) as cores:
        running = asyncio.create_task(cores.run(journal.task("a", seconds=600)))
        await eventually(journal.started)
    await eventually(journal.ended)
    await asyncio.wait([running])
    assert running.cancelled()


async def test_the_most_urgent_task_goes_first(executor, journal):
    async with executor(True, cores=1) as cores:
        await asyncio.gather(*(cores.run(journal.task(f"u{n}", urgency=n)) for n in (1, 3, 0, 2)))
    assert journal.started() == ["u3", "u2", "u1", "u0"]


async def test_an_urgent_successor_goes_before_tasks_that_already_wait(executor, journal):
    async with executor(True, cores=1) as cores:

        async def chain():
            await asyncio.gather(cores.run(journal.task("first", urgency=9)))
            await cores.run(journal.task("second", urgency=9))

        await asyncio.gather(chain(), *(cores.run(journal.task(f"idle{n}")) for n in range(3)))
    order = journal.started()
    assert order.index("second") == order.index("first") + 1


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, (4, 4)),
        ({"n_cpus": (1, 3)}, (1, 3)),
        ({"n_cpus": (64, 2)}, (4, 2)),
        ({"n_cpus": (1, 1), "cores": 3}, (3, 3)),
        ({"cores": 64}, (4, 4)),
    ],
)
async def test_each_phase_uses_just_the_cores_that_it_may(
    executor, journal, tmp_path, options, expected
):
    async with executor(True, **options) as cores:
        assert cores.cores == max(expected)
        for phase, limit in enumerate(expected):
            go = tmp_path / f"go{phase}"
            tasks = [journal.task(f"p{phase}-{n}", phase=phase, until=str(go)) for n in range(6)]
            running = asyncio.gather(*map(cores.run, tasks))
            await eventually(lambda: journal.most_at_once(f"p{phase}") >= limit)  # noqa: B023
            await asyncio.sleep(0.02)
            go.touch()
            await running
    assert (journal.most_at_once("p0"), journal.most_at_once("p1")) == expected


@pytest.mark.parametrize("kind", ["ValueError", "OverflowError", "RuntimeError"])
async def test_the_cores_messages_reach_the_user_unchanged(executor, journal, in_process, kind):
    async with executor(in_process) as cores:
        with pytest.raises(SirenaError, match=r"^The index is too large\.$"):
            await cores.run(Task("fail", {"kind": kind, "text": "The index is too large."}))
        assert (await cores.run(journal.task("next")))["name"] == "next"


async def test_any_other_exception_is_named_as_an_internal_error(executor):
    async with executor() as cores:
        with pytest.raises(InternalError, match=r"KeyError.*task 'fail'"):
            await cores.run(Task("fail", {"kind": "KeyError"}))


async def test_cores_report_their_task_and_then_fall_silent(
    executor, journal, events, in_process, tmp_path
):
    def at_work():
        return [e for e in events if isinstance(e, CoreActivity) and e.task and e.fraction]

    async with executor(in_process, cores=2) as cores:
        running = asyncio.create_task(cores.run(journal.task("a", until=str(tmp_path / "go"))))
        seen = (await eventually(at_work))[0]
        (tmp_path / "go").touch()
        await running
    assert (seen.core, seen.task, seen.fraction) == ("1", "a", 0.5)
    assert seen.memory_bytes > 1 << 20
    assert {event.core: event.task for event in events} == {"1": "", "2": ""}
