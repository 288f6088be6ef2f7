"""events.jsonl: a line with the version, then one event a line. Only the engine appends to it."""

import json
import os
import threading
import time
from contextlib import suppress
from dataclasses import fields
from pathlib import Path
from typing import Any, NamedTuple, get_args

from sirena.events import CoreActivity, Event, MastersFound, SubsystemProgress
from sirena.model.integral import Integral

VERSION = 1
HEADER = json.dumps({"format": "sirena-events", "version": VERSION}).encode() + b"\n"

_TYPES = {kind.__name__: kind for kind in get_args(Event)}
_FIELDS = {name: [field.name for field in fields(kind)] for name, kind in _TYPES.items()}
_encode = json.JSONEncoder(separators=(",", ":")).encode

# Progress is sampled more rarely as the log grows, so its size goes as the root of the run's time.
_SHORTEST_PAUSE = 0.25
_LONGEST_PAUSE = 10.0
_BYTES_PER_SECOND_OF_PAUSE = 2 << 20


class Logged(NamedTuple):
    time: float
    """In seconds since the epoch."""
    event: Event


def _line(logged: Logged) -> str:
    event = logged.event
    return _encode({"time": round(logged.time, 3), "event": type(event).__name__, **vars(event)})


def _parse(line: bytes) -> Logged | None:
    """None for the header, a torn line, or a kind of event that a later version added."""
    try:
        record = json.loads(line.decode())
        name = record["event"]
        values: dict[str, Any] = {key: record[key] for key in _FIELDS[name] if key in record}
        if _TYPES[name] is MastersFound:
            values["masters"] = tuple(
                Integral(*map(tuple, indices)) for indices in values["masters"]
            )
        return Logged(float(record["time"]), _TYPES[name](**values))
    except (ValueError, TypeError, LookupError):
        return None


class EventWriter:
    """Of progress, only the latest value is written. A log that fails never stops the run."""

    def __init__(self, path: Path) -> None:
        self._guard = threading.Lock()
        self._latest: dict[tuple[type, str], Logged] = {}
        self._stages: dict[str, str] = {}
        self._flushed_at = 0.0
        self._descriptor: int | None = None
        self._size = 0
        self._is_torn = False
        with suppress(OSError):
            self._descriptor = os.open(path, os.O_RDWR | os.O_APPEND | os.O_CREAT, 0o600)
            self._size = os.fstat(self._descriptor).st_size
            if self._size:
                self._is_torn = os.pread(self._descriptor, 1, self._size - 1) != b"\n"
            else:
                self._write(HEADER)

    def add(self, event: Event) -> None:
        logged = Logged(time.time(), event)
        with self._guard:
            if isinstance(event, CoreActivity):
                self._hold((CoreActivity, event.core), logged)
            elif not isinstance(event, SubsystemProgress):
                self._flush(logged)
            elif self._stages.get(event.subsystem) == event.stage:
                self._hold((SubsystemProgress, event.subsystem), logged)
            else:
                self._stages[event.subsystem] = event.stage
                self._flush(logged)

    def flush_if_due(self) -> None:
        pause = min(max(self._size / _BYTES_PER_SECOND_OF_PAUSE, _SHORTEST_PAUSE), _LONGEST_PAUSE)
        if self._latest and time.monotonic() - self._flushed_at >= pause:
            self.flush()

    def flush(self) -> None:
        with self._guard:
            self._flush()

    def close(self) -> None:
        self.flush()
        self.abandon()

    def abandon(self) -> None:
        """Closes the log without another line."""
        with self._guard:
            if self._descriptor is not None:
                os.close(self._descriptor)
            self._descriptor = None

    def _hold(self, key: tuple[type, str], logged: Logged) -> None:
        self._latest.pop(key, None)  # So that the lines stay in the order of their times.
        self._latest[key] = logged

    def _flush(self, *more: Logged) -> None:
        lines = [f"{_line(logged)}\n" for logged in (*self._latest.values(), *more)]
        self._latest.clear()
        self._flushed_at = time.monotonic()
        self._write("".join(lines).encode())

    def _write(self, data: bytes) -> None:
        if self._descriptor is None or not data:
            return
        if self._is_torn:
            data = b"\n" + data
        with suppress(OSError):
            written = os.write(self._descriptor, data)
            self._size += written
            self._is_torn = written < len(data)
            os.close(os.dup(self._descriptor))  # NFS sends a write to the server at a close.


class EventReader:
    """Follows a log from its beginning. It holds no file open, and any number can read at once."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._offset = 0

    def read(self) -> list[Logged]:
        """The events since the last call. A line that is not yet whole waits for the next."""
        try:
            with open(self._path, "rb") as file:
                file.seek(self._offset)
                data = file.read()
        except OSError:
            return []
        whole = data[: data.rfind(b"\n") + 1]
        self._offset += len(whole)
        return [logged for line in whole.splitlines() if (logged := _parse(line))]
