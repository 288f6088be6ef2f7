import asyncio
import errno
import os
import shutil

import pytest

from sirena.errors import SirenaError
from sirena.events import Message
from sirena.execution import checkpoint_file
from sirena.execution.checkpoints import clear_unless_in_use
from support import stand_in_core


async def test_a_later_executor_repeats_nothing(executor, journal, folder):
    tasks = [journal.task("small"), journal.task("large", size=5 << 20)]
    for in_process in (False, True):
        async with executor(in_process) as cores:
            summaries = await asyncio.gather(*map(cores.run, tasks))
        assert [summary["length"] for summary in summaries] == [5, (5 << 20) + 5]
    assert len(journal.started()) == 2
    assert not any(path.stat().st_mode & 0o077 for path in (folder, *folder.iterdir()))


DAMAGE = {
    "empty": lambda data: b"",
    "cut in the header": lambda data: data[:20],
    "cut in the payload": lambda data: data[:500],
    "longer": lambda data: data + b" ",
    "zeros": lambda data: bytes(len(data)),
    "a bit of the payload": lambda data: data[:500] + b"\1" + data[501:],
    "a digit of the summary": lambda data: data.replace(b":1001", b":1002"),
    "a newer layout": lambda data: data[:8] + b"\2" + data[9:],
}


@pytest.mark.parametrize("damage", DAMAGE.values(), ids=DAMAGE)
async def test_a_damaged_checkpoint_is_made_again(executor, journal, folder, damage):
    task = journal.task("a", size=1000)
    async with executor(True) as cores:
        await cores.run(task)
    whole = (folder / task.key).read_bytes()
    (folder / task.key).write_bytes(damage(whole))
    async with executor(True) as cores:
        assert cores.stored(task) is None
        await cores.run(task)
    assert (folder / task.key).read_bytes() == whole


async def test_another_version_of_the_core_trusts_none(executor, journal, monkeypatch):
    for version in (7, 8):
        monkeypatch.setattr(stand_in_core, "CHECKPOINT_FORMAT", version)
        async with executor(True) as cores:
            await cores.run(journal.task("a"))
    assert journal.started() == ["a", "a"]


async def test_what_another_terminal_discards_is_made_again(executor, journal, in_process):
    first = journal.task("a")
    second = journal.task("b", [first])
    async with executor(in_process) as ours, executor(True) as theirs:
        await ours.run(second)
        for task in (first, second):
            theirs.discard(task)
        assert (await ours.run(journal.task("c", [second])))["length"] == 3
        for task in (first, second):
            theirs.discard(task)
        assert bytes(ours.payload(second)) == b"ab"


async def test_a_discarded_output_leaves_the_disk(executor, journal, folder):
    task = journal.task("a")
    async with executor(True) as cores:
        await cores.run(task)
        cores.discard(task)
        assert cores.stored(task) is None
    assert os.listdir(folder) == ["lock"]


async def test_work_goes_on_when_the_folder_is_taken_away(
    executor, journal, folder, events, temporary, in_process
):
    first = journal.task("a")
    async with executor(in_process) as cores:
        await cores.run(first)
        shutil.rmtree(folder)
        tasks = [journal.task(name, [first]) for name in "bcd"]
        await asyncio.gather(*map(cores.run, tasks))
        assert [bytes(cores.payload(task)) for task in tasks] == [b"ab", b"ac", b"ad"]
    (warning,) = [event for event in events if isinstance(event, Message)]
    assert str(folder) in warning.text
    assert list(temporary.iterdir()) == []


async def test_with_every_disk_full_the_message_says_so(executor, journal, folder, monkeypatch):
    def full(source, target):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(checkpoint_file.os, "replace", full)
    async with executor(True) as cores:
        with pytest.raises(SirenaError, match=r"No space left on device.*resume"):
            await cores.run(journal.task("a"))
        assert os.listdir(folder) == ["lock"]


async def test_a_folder_in_use_is_neither_cleared_nor_tidied(executor, journal, folder):
    task, partial = journal.task("a"), folder / "b.0.part"
    async with executor(True) as cores:
        await cores.run(task)
        partial.touch()
        async with executor(True):
            pass
        assert not clear_unless_in_use(folder)
        assert partial.exists()
    assert not partial.exists()
    assert clear_unless_in_use(folder)
    assert not (folder / task.key).exists()
