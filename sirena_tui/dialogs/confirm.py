"""Asks before something that cannot be undone."""

from sirena_tui.dialogs.dialog import Dialog
from sirena_tui.keymap import Action, bindings
from sirena_tui.widgets.text_panel import TextPanel


class Confirm(Dialog[bool]):
    BINDINGS = bindings([Action("accept", "y", "Yes"), Action("close", "n", "No")])

    def __init__(self, heading: str, question: str, accept: str) -> None:
        super().__init__(heading, accept)
        panel = TextPanel(id="question")
        panel.say([(question, "plain")])
        self.body = [panel]

    def action_accept(self) -> None:
        self.answer(True)
