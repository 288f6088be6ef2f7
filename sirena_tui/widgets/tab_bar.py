"""The six views, and in any of them the state of the run that is being watched."""

from collections.abc import Sequence
from functools import partial

from sirena_tui.keymap import VIEWS
from sirena_tui.text import Line, fit, width_of
from sirena_tui.widgets.button_row import Button, ButtonRow, total_width


class TabBar(ButtonRow):
    _current = ""
    _run_name = ""
    _status: Line = ()

    def show(self, current: str, run_name: str, status: Line) -> None:
        self._current, self._run_name, self._status = current, run_name, status
        self.repaint()

    def buttons(self, width: int) -> Sequence[Button]:
        tabs = [Button([(" SIRENA ", "accent"), ("│", "track")])] if width >= 110 else []
        for number, (name, view) in enumerate(VIEWS.items(), 1):
            lit = name == self._current
            label: Line = [
                (f" {number}", "plain" if lit else "muted"),
                (f" {view.title} ", "plain"),
            ]
            tabs.append(Button(label, partial(self.app.run_action, f"show('{name}')"), lit))
        room = width - total_width(tabs) - 1
        shown = self._status
        if (
            width_of([(self._run_name, "muted"), *shown]) + 2 > room
            and shown
            and shown[0][0] == "finished"
        ):
            shown = ()  # The name matters more.
        name_room = room - width_of(shown) - 1 - bool(shown)
        run_name = fit([(self._run_name, "muted")], name_room, right=True) if name_room > 5 else []
        status = fit([*run_name, (" " * bool(shown), "plain"), *shown], room, right=True)
        return [*tabs, Button(status, partial(self.app.run_action, "show('run')"))]
