"""The stage that reads a large text, with a task for each of its pieces."""

import asyncio

from sirena.events import Emit, SubsystemProgress
from sirena.execution.meter import Meter, together
from sirena.execution.task import Executor, Task
from sirena.model.options import Options
from sirena.model.problem import Problem
from sirena.model.words import counted
from sirena.packing import unpacked
from sirena.reading import pieces
from sirena.reading.collector import without_collecting
from sirena.reading.cursor import Cursor
from sirena.reading.dialects import unwrapped


async def read_on_all_cores(
    text: str, source: str | None, options: Options, executor: Executor, emit: Emit
) -> Problem:
    cursor = await asyncio.to_thread(Cursor, text, source, unwrapped)
    cut = await asyncio.to_thread(pieces.cut, cursor, options.define) if executor.cores > 1 else {}
    detail = counted(len(cut), "piece")
    meter = Meter(executor, emit, "reading", "reading", len(cut), detail)

    async def read(number: int, arguments: dict[str, object]) -> pieces.Piece:
        task = Task(
            "reading.pieces:read_piece", arguments, label=f"reading {number}/{len(cut)}", phase=1
        )
        await meter.run(task)
        piece: pieces.Piece = unpacked(bytes(executor.payload(task)))
        return piece

    with without_collecting():
        found = await together(read(*each) for each in enumerate(cut.values(), 1))
        by_place = dict(zip(cut, found, strict=True))
        problem = await asyncio.to_thread(pieces.joined, cursor, by_place, options)
    emit(SubsystemProgress("reading", "done", 1.0, detail))
    return problem
