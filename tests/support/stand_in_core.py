"""Stands in for the C++ core, with tasks that misbehave on request.

Each call appends "start" and "end" lines to its `journal`, so a test sees what ran where and when.
"""

import os
import signal
import time

CHECKPOINT_FORMAT = 7


def exit_when_refused_memory():
    """It has no library that aborts."""


def _note(journal, what, name):
    if journal:
        with open(journal, "a") as file:
            file.write(f"{what} {name} {os.getpid()}\n")


def _starts(journal, name):
    with open(journal) as file:
        return sum(line.split()[:2] == ["start", name] for line in file)


def join(inputs, progress, name="", size=0, journal=None, seconds=0, until=None, megabytes=0):
    """Its payload is its inputs, its name and `size` more bytes."""
    _note(journal, "start", name)
    try:
        held = b"\1" * (megabytes << 20)
        deadline = time.monotonic() + seconds
        progress(0.5)
        while time.monotonic() < deadline or (until and not os.path.exists(until)):
            time.sleep(0.01)
            progress(0.5)
        del held
    finally:
        _note(journal, "end", name)
    payload = b"".join([*inputs, name.encode(), bytes(size)])
    return {"length": len(payload), "name": name}, payload


def read(inputs, progress, name, journal, until):
    """Touches every page of its input, and holds them until a file exists."""
    sum(inputs[0][::4096])
    return join([], progress, name, journal=journal, until=until)


def die(inputs, progress, name, journal, times, abort=False):
    _note(journal, "start", name)
    if _starts(journal, name) <= times:
        if abort:
            os.write(1, b"Exception (FLINT). Division by zero.\n")
            os._exit(3)
        os.kill(os.getpid(), signal.SIGKILL)
    return {}, name.encode()


def fail(inputs, progress, kind, text=""):
    kinds = (ValueError, OverflowError, RuntimeError, MemoryError, KeyError)
    raise next(error for error in kinds if error.__name__ == kind)(text)


def hang(inputs, progress, journal):
    """Never calls `progress`, and holds the GIL as FLINT does."""
    _note(journal, "start", "hang")
    sum(range(1 << 40))


def inspect(inputs, progress):
    import ctypes
    import sys

    # The first field of the Py_buffer that the C++ core would get is the address.
    addresses = []
    for view in inputs:
        fields = (ctypes.c_size_t * 16)()
        ctypes.pythonapi.PyObject_GetBuffer(ctypes.py_object(view), fields, 0)
        addresses.append(fields[0])
        ctypes.pythonapi.PyBuffer_Release(fields)
    print("noise on standard output", flush=True)
    readonly = [memoryview(view).readonly for view in inputs]
    return {"addresses": addresses, "readonly": readonly, "modules": sorted(sys.modules)}, b""
