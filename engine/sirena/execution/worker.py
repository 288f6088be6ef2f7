"""A local worker: `python -S worker.py CORE CORE_FILE REQUESTS REPLIES`, the last two being pipes.

It reads a request on each line, and answers with lines of progress and then a reply. To start
quickly and stay small it skips `site` and the package's `__init__`.
"""

from __future__ import annotations

import _thread
import json
import os
import select
import signal
import sys
from importlib import machinery
from types import ModuleType


def _load_core(name: str, path: str) -> ModuleType:
    is_source = path.endswith(".py")
    loader = (machinery.SourceFileLoader if is_source else machinery.ExtensionFileLoader)(
        name, path
    )
    spec = machinery.ModuleSpec(name, loader, origin=path)
    module = sys.modules[name] = loader.create_module(spec) or ModuleType(name)
    module.__spec__ = spec
    loader.exec_module(module)
    return module


def _die_with_engine(requests: int, engine: int) -> None:
    """The pipe closes however the engine ends, unless a process that it forked holds the pipe."""
    hangup = select.poll()
    hangup.register(requests, select.POLLHUP)
    while not hangup.poll(500) and os.getppid() == engine:
        pass
    os._exit(0)


def main(core_name: str, core_file: str, requests: int, replies: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the engine's to handle.
    _thread.start_new_thread(_die_with_engine, (requests, os.getppid()))

    folder = os.path.dirname(os.path.abspath(__file__))
    sys.path[:] = [entry for entry in sys.path if entry != folder]
    package = sys.modules["sirena"] = ModuleType("sirena")
    package.__path__ = [os.path.dirname(folder)]
    from sirena.execution.call import perform

    core = _load_core(core_name, core_file)
    with open(requests, "rb") as source, open(replies, "wb") as sink:

        def send(message: object) -> None:
            sink.write(json.dumps(message).encode() + b"\n")
            sink.flush()

        for line in source:
            send(perform(core, json.loads(line), send))


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], int(sys.argv[3]), int(sys.argv[4]))
