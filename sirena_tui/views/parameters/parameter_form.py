"""The form: a name, a control and a line of help for each parameter."""

from collections.abc import Mapping
from itertools import groupby
from typing import get_args

from textual.app import ComposeResult
from textual.containers import Horizontal, Vertical, VerticalScroll

from sirena.model.options import KEYS, FormGroup, Options
from sirena_tui.text import Line, fit
from sirena_tui.widgets.field import Field
from sirena_tui.widgets.radio_row import RadioRow
from sirena_tui.widgets.text_panel import TextPanel

_IN_GROUPS = sorted(KEYS, key=lambda name: get_args(FormGroup).index(KEYS[name].group))
_HEADINGS = {next(names): group for group, names in groupby(_IN_GROUPS, lambda x: KEYS[x].group)}


def _text(options: Options, name: str) -> str:
    value, accepts = getattr(options, name), KEYS[name].accepts
    if value is None:
        return accepts.when_empty if accepts.words else ""
    if accepts.is_list:
        return ", ".join(value)
    return value if isinstance(value, str) else accepts.text(value).replace('"', "").strip("[]")


def _control(key: str, options: Options) -> RadioRow | Field:
    accepts = KEYS[key].accepts
    if accepts.words:
        return RadioRow(accepts.words, _text(options, key), id=key)
    return Field(_text(options, key), accepts.when_empty, id=key)


def note(key: str, errors: Mapping[str, str]) -> Line:
    return [(errors[key], "bad")] if key in errors else [(KEYS[key].help, "muted")]


class Form(VerticalScroll, can_focus=False, inherit_bindings=False):
    """Labels and help are one widget each, since every widget makes the view slower to show."""

    def __init__(self, options: Options) -> None:
        super().__init__(id="form", classes="framed")
        self.controls = {key: _control(key, options) for key in _IN_GROUPS}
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
                (_HEADINGS.get(key, "").ljust(8), "muted"),
                (key, "accent" if key == focused else "plain"),
                ("*" * (getattr(options, key) != getattr(defaults, key)), "warning"),
            ]
            for key in self.controls
        ]
        self._labels.show(lambda width, _: labels)
        self._help.show(lambda width, _: [fit(note(key, errors), width) for key in self.controls])
