"""A unit of work for the C++ core, and the interface of whatever runs it."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, Protocol, TypeAlias

Summary: TypeAlias = dict[str, Any]
"""The small part of a task's output, made of JSON's types."""
OnProgress: TypeAlias = Callable[[float], None]


@dataclass(frozen=True, eq=False)
class Task:
    """A pure call: `_core.<function>(inputs=payloads, progress=callback, **arguments)`.

    The call releases the GIL, and returns a summary and a payload or a list of its parts. It reads
    those of `inputs` in place, as buffers, and they must start at a multiple of 8 bytes.
    It calls `callback(fraction)` about ten times a second, and stops if that raises.

    A `function` such as "numerics.tasks:integrate" names Python code below `sirena`, which is
    called in the same way. It holds the GIL, so it never runs on the engine's threads.
    """

    function: str
    arguments: Mapping[str, Any]
    inputs: tuple[Task, ...] = ()
    label: str = ""
    phase: Literal[0, 1] = 0
    """Which entry of `n_cpus` limits it."""
    urgency: float = 0.0
    """Of the tasks that wait for a core, the most urgent goes first."""
    memory: int = 0
    """An estimate of its peak, in bytes."""
    follows: tuple[Task, ...] = ()
    """Tasks that it does not read, but whose outcome showed that it is needed."""

    @cached_property
    def key(self) -> str:
        """Equal for equal work, so that a stored output is a checkpoint."""
        work = json.dumps([self.arguments, [task.key for task in self.inputs]], sort_keys=True)
        name = self.function.rpartition(":")[2]
        return f"{name}-{hashlib.blake2b(work.encode(), digest_size=12).hexdigest()}"


class Executor(Protocol):
    @property
    def cores(self) -> int:
        """How many tasks can run at once."""

    def stored(self, task: Task) -> Summary | None:
        """The summary of the task, if its whole output is already at hand."""

    async def run(self, task: Task, on_progress: OnProgress | None = None) -> Summary:
        """Run a task whose inputs are stored, unless it is stored itself, and store its output."""

    def payload(self, task: Task) -> bytes | memoryview:
        """The payload of a stored task."""

    def discard(self, task: Task) -> None:
        """Free the output of a task that nothing will read again."""
