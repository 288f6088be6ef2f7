"""status.json: a run's engine holds a lock on it while it lives, and writes there how it ended.

The system drops the lock however the engine dies, and a lock, unlike a process id, is never
mistaken for another's. The file keeps one size, so that it can be rewritten on a full disk.
"""

from __future__ import annotations

import json
import os
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, TypeAlias, get_args

from sirena.errors import SirenaError
from sirena.events import Ended
from sirena.execution.folders import open_lock, try_lock

VERSION = 1
State: TypeAlias = Literal["running", "finished", "failed", "cancelled"]

_SIZE = 4096
_FIELDS = {"state": str, "reason": str, "started": float, "ended": float, "pid": int, "host": str}
_LONGEST_REASON = 1500  # In bytes, which JSON can at most double once control characters are out.
_CLAIM_TRIES = 50  # Whoever reads the status holds the lock for a moment, as does an engine's exit.


@dataclass(frozen=True)
class Status:
    state: State
    reason: str = ""
    started: float | None = None
    """When its latest engine began, in seconds since the epoch."""
    ended: float | None = None
    pid: int | None = None
    """Of the engine, while it runs."""

    @property
    def seconds(self) -> float:
        return max(0.0, (self.ended or time.time()) - self.started) if self.started else 0.0


def _padded(record: dict[str, Any]) -> bytes:
    text = json.dumps({"version": VERSION, **record}, ensure_ascii=False)
    return text.encode(errors="replace").ljust(_SIZE - 1) + b"\n"


BLANK = _padded({})


class Claim:
    """The right to be a run's engine."""

    def __init__(self, descriptor: int) -> None:
        self.descriptor = descriptor
        self._started: float = _read(descriptor).get("started") or time.time()

    @staticmethod
    def take(path: Path) -> Claim:
        descriptor = open_lock(path)
        try:
            for _ in range(_CLAIM_TRIES):
                if try_lock(descriptor):
                    return Claim(descriptor)
                time.sleep(0.01)
            raise SirenaError(f"The run {path.parent.name} is already running.")
        except BaseException:
            os.close(descriptor)
            raise

    def begin(self, pid: int) -> None:
        self._started = time.time()
        self._write(state="running", pid=pid, host=os.uname().nodename)

    def end(self, ended: Ended) -> None:
        reason = ended.reason.encode(errors="replace")[:_LONGEST_REASON].decode(errors="ignore")
        reason = "".join(letter if letter >= " " else " " for letter in reason)
        self._write(state=ended.outcome, reason=reason, ended=time.time())

    def _write(self, **record: object) -> None:
        with suppress(OSError):  # A status that cannot be written must not stop the run.
            os.pwrite(self.descriptor, _padded({"started": self._started, **record}), 0)

    def close(self) -> None:
        os.close(self.descriptor)


def _read(descriptor: int) -> dict[str, Any]:
    for _ in range(2):  # A read may meet a write halfway.
        with suppress(ValueError):
            record = json.loads(os.pread(descriptor, 4 * _SIZE, 0))
            if isinstance(record, dict):
                return {k: v for k, v in record.items() if isinstance(v, _FIELDS.get(k, ()))}
    return {}


def read_status(path: Path) -> tuple[Status, bool]:
    """Also says whether the engine is gone without having written how it ended."""
    is_held, record = False, {}
    with suppress(OSError), open(path, "rb", buffering=0) as file:
        is_held = not try_lock(file.fileno(), exclusive=False)
        record = _read(file.fileno())
    state: Any = record.get("state")
    started = record.get("started")
    if state != "running" and state in get_args(State):
        return Status(state, str(record.get("reason", "")), started, record.get("ended")), False
    if is_held:
        return Status("running", "", started, None, record.get("pid")), False
    if state is None:
        return Status("failed", "No engine has started it."), True
    reason = (
        f"Its engine (process {record.get('pid')} on {record.get('host')}) died: it was killed, "
        "ran out of memory or went down with the machine. Resume to go on from the checkpoints."
    )
    return Status("failed", reason, started), True
