"""When and where the progress bars are painted.

They have a thread of their own, so they move during long arithmetic, and a terminal that has
stopped reading does not hold up the engine.
"""

import os
import threading
import time
from collections import deque

from sirena.command.terminal import STDERR, is_in_foreground, write
from sirena.events import Event

_LONG_WORK = 1.0
_FRAME_SECONDS = 0.25
_ERASE_BELOW = "\r\x1b[J"


class BarPainter:
    """Paints within a `with` block, if standard error is a terminal."""

    def __init__(self) -> None:
        self._events: deque[tuple[float, Event]] = deque()
        self._painter = threading.Thread(target=self._paint_until_closed, daemon=True)
        self._screen_guard = threading.Lock()
        self._closed = threading.Event()
        self._height = 0

    def __enter__(self) -> None:
        if os.isatty(STDERR) and os.environ.get("TERM") not in ("dumb", "unknown"):
            self._painter.start()

    def __exit__(self, *details: object) -> None:
        self._closed.set()
        self.write_above(STDERR, "")

    def apply(self, event: Event) -> None:
        if self._painter.is_alive():
            self._events.append((time.time(), event))

    def write_above(self, descriptor: int, text: str) -> None:
        with self._screen_guard:
            write(STDERR, self._eraser())
            write(descriptor, text)

    def _eraser(self) -> str:
        """The cursor rests below the bars, and stays visible: nothing needs restoring."""
        height, self._height = self._height, 0
        return f"\x1b[{height}A{_ERASE_BELOW}" if height and is_in_foreground(STDERR) else ""

    def _paint_until_closed(self) -> None:
        if self._closed.wait(_LONG_WORK):
            return
        from sirena.command.bars import RunState, frame

        state = RunState()
        while os.isatty(STDERR):
            size = os.get_terminal_size(STDERR)
            state.apply_all(self._events.popleft() for _ in range(len(self._events)))
            lines = frame(state, size.columns or 80)[-max(1, (size.lines or 24) - 1) :]
            with self._screen_guard:
                eraser = self._eraser()
                if is_in_foreground(STDERR) and not self._closed.is_set():
                    write(STDERR, eraser + "".join(f"{line}\n" for line in lines))
                    self._height = len(lines)
                else:
                    write(STDERR, eraser)
            if self._closed.wait(_FRAME_SECONDS):
                return
