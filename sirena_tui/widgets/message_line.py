"""Messages, in rows of their own under the view, so that they never cover anything."""

from __future__ import annotations

import time

from textual.timer import Timer

from sirena_tui.text import Line, Role
from sirena_tui.widgets.text_panel import TextPanel

_ROLES: dict[str, Role] = {"information": "good", "warning": "warning", "error": "bad"}
_SECONDS = 8.0
_SECONDS_FOR_FAULTS = 20.0
_TOGETHER = 0.3
"""Messages within these seconds come from one action, and are shown together."""


class MessageLine(TextPanel):
    def __init__(self) -> None:
        super().__init__(id="messages")
        self._messages: list[Line] = []
        self._latest = 0.0
        self._timer: Timer | None = None

    def drop_old(self) -> None:
        if time.monotonic() - self._latest > _TOGETHER and self.lines:
            self.say()

    def add(self, message: str, title: str, severity: str) -> None:
        if time.monotonic() - self._latest > _TOGETHER:
            self._messages = []
        self._latest, role = time.monotonic(), _ROLES[severity]
        line: Line = [(f"{title}: ", role), (message, "plain")] if title else [(message, role)]
        self._messages = [*self._messages[-1:], line]
        self.say(*self._messages)
        if self._timer:
            self._timer.stop()
        self._timer = self.set_timer(_SECONDS if role == "good" else _SECONDS_FOR_FAULTS, self.say)
