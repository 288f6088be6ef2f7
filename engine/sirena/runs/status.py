"""status.json, and whether a run's engine lives.

The engine holds a lock on this file, which the system drops however the engine dies. But another
host may not see the lock, and some file systems have none. So the engine also holds the run's lease
and renews it as a heartbeat. The file keeps one size, so that it can be rewritten on a full disk.
"""

from __future__ import annotations

import json
import os
import time
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal, TypeAlias, get_args

from sirena.errors import SirenaError
from sirena.events import Ended
from sirena.execution.folders import open_lock, try_lock
from sirena.runs import lease
from sirena.runs.lease import Lease, Owner

VERSION = 1
STATUS = "status.json"
EVENTS = "events.jsonl"
State: TypeAlias = Literal["running", "finished", "failed", "cancelled"]

_SIZE = 4096
_FIELDS = {
    "state": str,
    "reason": str,
    "started": float,
    "ended": float,
    "pid": int,
    "host": str,
    "earlier": float,
}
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
    host: str = ""
    """Where the engine runs, if that is another host."""
    last_host: str = ""
    """Where its latest engine runs or ran, this host included. Empty if that is not known."""
    earlier: float = 0.0
    """The seconds for which earlier engines had the run."""

    @property
    def label(self) -> str:
        return f"running on {self.host}" if self.host else self.state

    @property
    def seconds(self) -> float:
        """Of all its engines together."""
        latest = (self.ended or time.time()) - self.started if self.started else 0.0
        return self.earlier + max(0.0, latest)


class AlreadyRunningError(SirenaError):
    """Another engine has the run."""


def _padded(record: dict[str, Any]) -> bytes:
    text = json.dumps({"version": VERSION, **record}, ensure_ascii=False)
    return text.encode(errors="replace").ljust(_SIZE - 1) + b"\n"


BLANK = _padded({})


class Claim:
    """The right to be a run's engine."""

    def __init__(self, descriptor: int, held: Lease) -> None:
        self.descriptor = descriptor
        self.lease: Lease | None = held
        """None once it is lost, or handed to a detached engine."""
        record = _read(descriptor)
        self._times: dict[str, float] = {
            key: record[key] for key in ("started", "earlier") if key in record
        }

    @staticmethod
    def take(folder: Path) -> Claim:
        descriptor = open_lock(folder / STATUS)
        try:
            for _ in range(_CLAIM_TRIES):
                lock, owner = try_lock(descriptor), lease.owner_of(folder)
                if not _has_engine(folder, lock, owner, _read(descriptor)):
                    is_surely_dead = bool(lock and owner and owner.is_local)
                    if held := Lease.take(folder, owner, is_surely_dead):
                        return Claim(descriptor, held)
                    break
                time.sleep(0.01)
            where = f" on {owner.host}" if owner and not owner.is_local else ""
            raise AlreadyRunningError(f"The run {folder.name} is already running{where}.")
        except BaseException:
            os.close(descriptor)
            raise

    def renew(self, pid: int | None = None) -> bool:
        """The heartbeat. Says whether the run is still ours."""
        with suppress(OSError):  # A file server that fails for a moment must not stop the run.
            if (held := self.lease) and not held.renew(pid or os.getpid()):
                self.lease = None
        return self.lease is not None

    def begin(self, pid: int, earlier: float = 0.0) -> None:
        self._times = {"started": time.time(), "earlier": earlier}
        self.renew(pid)
        self._write(state="running", pid=pid)

    def end(self, ended: Ended) -> None:
        reason = ended.reason.encode(errors="replace")[:_LONGEST_REASON].decode(errors="ignore")
        reason = "".join(letter if letter >= " " else " " for letter in reason)
        self._write(state=ended.outcome, reason=reason, ended=time.time())

    def _write(self, **record: object) -> None:
        with suppress(OSError):  # A status that cannot be written must not stop the run.
            record |= {"host": lease.this_machine()[0], **self._times}
            os.pwrite(self.descriptor, _padded(record), 0)
            os.close(os.dup(self.descriptor))  # NFS sends a write to the server at a close.

    def close(self) -> None:
        if self.lease:
            self.lease.release()
        os.close(self.descriptor)


def _read(descriptor: int) -> dict[str, Any]:
    for _ in range(2):  # A read may meet a write halfway.
        with suppress(ValueError):
            record = json.loads(os.pread(descriptor, 4 * _SIZE, 0))
            if isinstance(record, dict):
                return {k: v for k, v in record.items() if isinstance(v, _FIELDS.get(k, ()))}
    return {}


def _has_engine(
    folder: Path, lock: bool | None, owner: Owner | None, record: dict[str, Any]
) -> bool:
    """`lock` is what `try_lock` answered."""
    if lock is False:
        return True
    if owner is None:
        # The first release took no lease and wrote no "earlier". Its log serves as the heartbeat.
        is_elsewhere = record.get("host") not in (None, lease.this_machine()[0])
        is_elsewhere &= record.get("state") == "running" and "earlier" not in record
        return is_elsewhere and lease.silence(folder, EVENTS) < lease.DEAD_AFTER
    if not owner.is_local:
        return lease.silence(folder) < lease.DEAD_AFTER
    if lock is None:
        with suppress(OSError, OverflowError):
            os.kill(owner.pid, 0)
            return True
    return False


def read_status(folder: Path) -> tuple[Status, bool]:
    """Also says whether the engine is gone without having written how it ended."""
    is_alive, record, owner = False, {}, None
    with suppress(OSError), open(folder / STATUS, "rb", buffering=0) as file:
        # The status comes last, because an engine writes its ending before it lets go.
        lock, owner = try_lock(file.fileno(), exclusive=False), lease.owner_of(folder)
        record = _read(file.fileno())
        is_alive = _has_engine(folder, lock, owner, record)
    state: Any = record.get("state")
    known = Status("failed", started=record.get("started"), earlier=record.get("earlier", 0.0))
    known = replace(known, last_host=record.get("host", ""))
    if state != "running" and state in get_args(State):
        reason = record.get("reason", "")
        return replace(known, state=state, reason=reason, ended=record.get("ended")), False
    host = owner.host if owner else record.get("host", "")
    is_local = owner.is_local if owner else host == lease.this_machine()[0]
    if is_alive:
        pid = record.get("pid")
        return replace(known, state="running", pid=pid, host="" if is_local else host), False
    if state is None:
        return Status("failed", "No engine has started it."), True
    reason = (
        f"Its engine (process {record.get('pid')} on {host}) died: it was killed, ran out of "
        "memory or went down with the machine. Resume to go on from the checkpoints."
    )
    return replace(known, reason=reason), True
