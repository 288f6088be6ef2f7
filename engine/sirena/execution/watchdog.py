"""A thread outside Python, which stops this process even inside a long call of FLINT.

If a signal, a cancel or the limit on memory is not obeyed in time, or a library aborts for want of
memory, the watchdog replaces the process by a new Python. That successor has the same process id
and the run's lock, so it can record the end and tell the user. Every file is written whole or not
at all, so nothing is damaged. Only our own processes are watched, never one that uses the API.
"""

import json
import os
import sys

from sirena import _core
from sirena.execution.refusal import system_limit

# Python puts the current folder first in the path, and the user may have a json.py there.
_SUCCESSOR = """
import sys
sys.path[:] = filter(None, sys.path)
import json
from {module} import succeed
succeed(sys.argv[2], **json.loads(sys.argv[1]))
"""
_M_ARENA_MAX = -8
_PATIENCE = 0.05
_TIME_TO_STOP_A_TASK = 1.0


class Watchdog:
    """It takes orders at any time, and acts on them once it is started."""

    def __init__(self) -> None:
        self._module = ""
        self._facts: dict[str, object] = {"folder": "", "lock": -1, "excess": ""}
        self._cancel_file = ""
        self._most_bytes = 0

    def start(self, module: str) -> None:
        """The signals must have their handlers. The successor calls the module's `succeed`."""
        if system_limit():
            _spare_address_space()
        self._module = module
        self._give_orders()

    def attend_run(self, folder: str, lock: int, cancel_file: str) -> None:
        """Without a `cancel_file`, the run can no longer be cancelled."""
        self._facts |= {"folder": folder, "lock": lock}
        self._cancel_file = cancel_file
        self._give_orders()

    def limit_memory(self, size: int, excess: str) -> None:
        """`excess` is the message for a process that passes these bytes."""
        self._facts["excess"] = excess
        self._most_bytes = size
        self._give_orders()
        self.note_tasks(0)

    def note_tasks(self, count: int) -> None:
        """While tasks run, the executor gets time to stop the largest."""
        _core.limit_memory(self._most_bytes, _TIME_TO_STOP_A_TASK if count else _PATIENCE)

    def _give_orders(self) -> None:
        if self._module:
            script = _SUCCESSOR.format(module=self._module)
            command = (sys.executable, "-c", script, json.dumps(self._facts))
            folder = os.fsencode(str(self._facts["folder"]))
            _core.watch([*map(os.fsencode, command)], folder, self._cancel_file.encode())


def _spare_address_space() -> None:
    """glibc would reserve 64 MB for the heap of each thread."""
    import ctypes  # It is slow to load, and few processes have a limit.

    if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
        mallopt(_M_ARENA_MAX, 1)


watchdog = Watchdog()
