"""A local worker: `python -S worker.py CORE_FILE LIFELINE FOLDER...`.

It reads a request on each line, and answers with lines of progress and then a reply. To start
quickly and stay small it skips `site` and the package's `__init__`. Tasks in Python find their
libraries in the FOLDERs, which are the engine's `sys.path`. LIFELINE is the descriptor of a pipe
that closes when the engine ends.
"""

from __future__ import annotations

import _thread
import errno
import fcntl
import json
import os
import select
import sys
from importlib import import_module
from types import ModuleType

_folder = os.path.dirname(os.path.abspath(__file__))
sys.path[:] = [entry for entry in sys.path if entry != _folder] + sys.argv[3:]
_package = sys.modules["sirena"] = ModuleType("sirena")
_package.__path__ = [os.path.dirname(_folder), os.path.dirname(sys.argv[1])]

from sirena.execution.call import perform  # noqa: E402


def _die_with_engine(engine: int, lifeline: int) -> None:
    """The pipe closes however the engine ends, unless a process that it forked holds the pipe."""
    hangup = select.poll()
    hangup.register(lifeline, select.POLLHUP)
    while not hangup.poll(500) and os.getppid() == engine:
        pass
    os._exit(0)


def _send(message: object) -> None:
    _replies.write(json.dumps(message).encode() + b"\n")
    _replies.flush()


_lifeline = int(sys.argv[2])
# A call of FLINT keeps that thread from running. On Linux, SIGIO then ends the process.
fcntl.fcntl(_lifeline, fcntl.F_SETOWN, os.getpid())
fcntl.fcntl(_lifeline, fcntl.F_SETFL, os.O_ASYNC)
_thread.start_new_thread(_die_with_engine, (os.getppid(), _lifeline))
with open(os.dup(1), "wb") as _replies:
    os.dup2(2, 1)  # What a library prints must not mix with the replies.
    _core = import_module("sirena." + os.path.basename(sys.argv[1]).partition(".")[0])
    _core.exit_when_refused_memory()
    try:
        for _line in sys.stdin.buffer:
            _send(perform(_core, json.loads(_line), _send))
    except MemoryError:
        os._exit(errno.ENOMEM)
