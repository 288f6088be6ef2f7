"""Ctrl-C and SIGTERM stop the command at any stage. A hang-up does not.

While the engine runs, a signal first cancels it, which stops the workers and records the run as
cancelled. If long arithmetic keeps it from noticing, KeyboardInterrupt follows. A call of FLINT
holds that up too, and then the watchdog ends the command.
Files are written whole or not at all, so each of these is safe.
"""

from __future__ import annotations

import os
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from sirena.command.terminal import STDERR, escaped, write

TYPE_CHECKING = False  # Importing typing would lengthen the time before `install`.
if TYPE_CHECKING:
    from typing import NoReturn

_PATIENCE = 0.5
_TIME_TO_UNWIND = 0.7

_received: list[int] = []
_cancels: list[Callable[[], object]] = []
_advice: list[Callable[[], str]] = []


def install() -> None:
    signal.signal(signal.SIGHUP, signal.SIG_IGN)
    for number in (signal.SIGINT, signal.SIGTERM):
        # A script's background jobs are meant to ignore Ctrl-C.
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, _on_signal)


def are_installed() -> bool:
    """Whether this process is the command, and no program that merely calls it."""
    return _on_signal in map(signal.getsignal, (signal.SIGINT, signal.SIGTERM))


def advise(text: Callable[[], str]) -> None:
    """What to tell the user if the command is interrupted from now on."""
    _advice[:] = [text]


@contextmanager
def cancelling_with(cancel: Callable[[], object]) -> Iterator[None]:
    _cancels.append(cancel)
    try:
        yield
    finally:
        _cancels.clear()


def raise_if_received() -> None:
    if _received:
        raise KeyboardInterrupt


def die(number: int = signal.SIGINT) -> NoReturn:
    """By the signal itself, so that a shell loop around the command stops too."""
    for ignored in (signal.SIGALRM, signal.SIGINT, signal.SIGTERM):
        signal.signal(ignored, signal.SIG_IGN)
    number = _received[0] if _received else number
    write(STDERR, escaped(" ".join(["sirena: interrupted.", *(text() for text in _advice)])) + "\n")
    signal.signal(number, signal.SIG_DFL)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, [number])
    os.kill(os.getpid(), number)
    os._exit(128 + number)


def _on_signal(number: int, frame: object) -> None:
    if _received:
        return
    _received.append(number)
    sys.stderr = None  # Python would report each task that the interrupt leaves unfinished.
    if _cancels:
        _after(_PATIENCE, _interrupt)
        with suppress(RuntimeError):  # The event loop has just closed.
            _cancels[0]()
    else:
        _interrupt()


def _interrupt() -> NoReturn:
    _after(_TIME_TO_UNWIND, die)
    raise KeyboardInterrupt


def _after(seconds: float, action: Callable[[], object]) -> None:
    signal.signal(signal.SIGALRM, lambda *_: action())
    signal.setitimer(signal.ITIMER_REAL, seconds)
