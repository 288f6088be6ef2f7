"""The form: a name, a control and a line of help for each parameter."""

from collections.abc import Mapping
from typing import get_args

from textual.app import ComposeResult
from textual.containers import Horizontal, Vertical, VerticalScroll

from sirena.model.options import Basis, Format, Method, Options, SigOrder
from sirena.reading.options import OPTION_HELP, value_text
from sirena_tui.text import Line, fit
from sirena_tui.widgets.field import Field
from sirena_tui.widgets.radio_row import RadioRow
from sirena_tui.widgets.text_panel import TextPanel

_WORDS = {
    **dict.fromkeys(("rerun", "to_wolfram", "even_odd"), ("True", "False")),
    "sig_order": get_args(SigOrder),
    "basis": get_args(Basis),
    "method": get_args(Method),
    "format": ("auto", *get_args(Format)),
}
_WHEN_EMPTY = {
    "expand": "no series",
    "scheduler": "this machine",
    "digits": "no numbers",
    "define": "none",
    "work_dir": "the run's folder",
}


def _text(options: Options, name: str) -> str:
    value = getattr(options, name)
    if value is None:
        return "auto" if name in _WORDS else ""
    return value if isinstance(value, str) else value_text(name, value).replace('"', "").strip("[]")


def _control(key: str, options: Options) -> RadioRow | Field:
    if key in _WORDS:
        return RadioRow(_WORDS[key], _text(options, key), id=key)
    return Field(_text(options, key), _WHEN_EMPTY.get(key, "auto"), id=key)


def note(key: str, errors: Mapping[str, str]) -> Line:
    return [(errors[key], "bad")] if key in errors else [(OPTION_HELP[key], "muted")]


class Form(VerticalScroll, can_focus=False, inherit_bindings=False):
    """Labels and help are one widget each, since every widget makes the view slower to show."""

    def __init__(self, options: Options) -> None:
        super().__init__(id="form", classes="framed")
        self.controls = {key: _control(key, options) for key in OPTION_HELP}
        self._labels, self._help = TextPanel(id="labels"), TextPanel(id="help")

    def compose(self) -> ComposeResult:
        row = Horizontal(self._labels, Vertical(*self.controls.values()), self._help)
        row.styles.height = len(self.controls)
        yield row

    @property
    def focused_key(self) -> str | None:
        return next((k for k, each in self.controls.items() if each is self.screen.focused), None)

    def load(self, options: Options) -> None:
        with self.prevent(Field.Changed):
            for key, control in self.controls.items():
                control.value = _text(options, key)
                control.refresh()

    def paint(self, options: Options, errors: Mapping[str, str]) -> None:
        """A star marks a value that is not the default."""
        focused, defaults = self.focused_key, Options()
        labels: list[Line] = [
            [
                (key, "accent" if key == focused else "plain"),
                ("*" * (getattr(options, key) != getattr(defaults, key)), "warning"),
            ]
            for key in self.controls
        ]
        self._labels.show(lambda width, _: labels)
        self._help.show(lambda width, _: [fit(note(key, errors), width) for key in self.controls])
