"""One parameter of the form."""

from __future__ import annotations

from typing import get_args

from textual.app import ComposeResult
from textual.widget import Widget

from sirena.model.options import Basis, Format, Method, Options, SigOrder
from sirena.reading.options import OPTION_HELP, value_text
from sirena_tui.text import Line, fit
from sirena_tui.widgets.choice import Choice
from sirena_tui.widgets.field import Field
from sirena_tui.widgets.text_panel import TextPanel

_TRUTH = ("True", "False")
_WORDS = {
    "sig_order": get_args(SigOrder),
    "rerun": _TRUTH,
    "to_wolfram": _TRUTH,
    "basis": get_args(Basis),
    "method": get_args(Method),
    "even_odd": _TRUTH,
    "format": ("auto", *get_args(Format)),
}
_WHEN_EMPTY = {"expand": "no series", "scheduler": "this machine"}


def _text(options: Options, name: str) -> str:
    value = getattr(options, name)
    if value is None:
        return "auto" if name in _WORDS else ""
    return value if isinstance(value, str) else value_text(name, value).replace('"', "").strip("[]")


class Setting(Widget):
    def __init__(self, key: str, options: Options) -> None:
        super().__init__()
        self.key = key
        text = _text(options, key)
        self.control: Choice | Field
        if key in _WORDS:
            self.control = Choice(_WORDS[key], text, id=key)
        else:
            self.control = Field(text, _WHEN_EMPTY.get(key, "auto"), id=key)
            self.control.select_on_focus = True
        self._label, self._help = TextPanel(id="label"), TextPanel(id="help")

    def compose(self) -> ComposeResult:
        yield from (self._label, self.control, self._help)

    def load(self, options: Options) -> None:
        with self.prevent(Field.Changed):
            self.control.value = _text(options, self.key)
        self.control.refresh()

    def note(self, error: str | None) -> Line:
        return [(error, "bad")] if error else [(OPTION_HELP[self.key], "muted")]

    def paint(self, options: Options, error: str | None) -> None:
        """A star marks a value that is not the default."""
        star = "*" * (getattr(options, self.key) != getattr(Options(), self.key))
        has_focus = self.screen.focused is self.control
        label: Line = [(self.key, "accent" if has_focus else "plain"), (star, "warning")]
        self._label.show(lambda width, _: [label])
        self._help.show(lambda width, _: [fit(self.note(error), width)])
