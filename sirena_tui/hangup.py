"""Leaving when the terminal goes away.

Textual cannot be asked to exit then: its input thread spins on the dead terminal, and once its
output thread has died, the next few writes block for ever.
"""

from __future__ import annotations

import os
import select
import signal
import threading
from collections.abc import Callable

_SECONDS_TO_SAVE = 5.0


def leave_on_hangup(keep_everything: Callable[[], None]) -> None:
    def leave(number: int, frame: object) -> None:
        signal.signal(signal.SIGHUP, signal.SIG_IGN)
        threading.Timer(_SECONDS_TO_SAVE, os._exit, [1]).start()
        try:
            keep_everything()
        finally:
            os._exit(0)

    signal.signal(signal.SIGHUP, leave)
    threading.Thread(target=_signal_hangup, daemon=True).start()


def _signal_hangup() -> None:
    """No signal arrives by itself if the terminal is not the controlling one, as under `su`."""
    terminal = select.poll()
    terminal.register(0, select.POLLHUP)
    # macOS cannot poll a terminal, and answers with POLLNVAL.
    if any(events & select.POLLHUP for _, events in terminal.poll()):
        signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGHUP)
