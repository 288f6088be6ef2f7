"""Offers the momenta that an input seems to hold, for the user to say what each one is."""

from typing import ClassVar

from textual.containers import Horizontal, VerticalScroll
from textual.widget import Widget
from textual.widgets import Label

from sirena.diagrams.survey import Survey
from sirena.errors import InputError
from sirena.model.options import KEYS, Options
from sirena.reading.options import with_values
from sirena_tui.dialogs.dialog import Dialog
from sirena_tui.keymap import Action, bindings
from sirena_tui.widgets.field import Field
from sirena_tui.widgets.radio_row import RadioRow
from sirena_tui.widgets.text_panel import TextPanel

_NONE = "none"
_KINDS = ("bosonic", "fermionic", "external")
_MOST_MOMENTA = 40
_HINT = "↑ ↓ move, ← → choose. These are parameters, so the input's text stays as it is."


class _Rows(VerticalScroll, can_focus=False, inherit_bindings=False):
    pass


class MomentaDialog(Dialog[Options]):
    ACTIONS: ClassVar[tuple[Action, ...]] = (Action("app.focus_next", "down tab", "Next"),)
    BINDINGS = bindings([*ACTIONS, Action("app.focus_previous", "up", "Previous")])

    def __init__(self, found: Survey, options: Options) -> None:
        super().__init__("Declare the momenta", "Set")
        self._options = options
        self._metric = RadioRow(KEYS["metric"].accepts.words, options.metric or _NONE)
        self._momenta = {
            name: RadioRow((_NONE, *_KINDS, "bath"), _kind_of(name, options))
            for name in found.momenta[:_MOST_MOMENTA]
        }
        self._fields = {
            "propagator": Field(
                options.propagator or found.propagator or "", "FeynCalc's need none"
            ),
            "soft": Field(", ".join(options.soft), "what to expand in, such as k, m2:2"),
            "taylor": Field(", ".join(options.taylor), "through which weight, such as 2"),
        }
        rows: list[tuple[str, Widget]] = [("metric", self._metric)]
        rows += [*self._momenta.items(), *self._fields.items()]
        settings = (Horizontal(Label(x, markup=False), y, classes="setting") for x, y in rows)
        self._note = TextPanel(id="note")
        self.body = [_Rows(*settings, id="momenta"), self._note]

    def on_mount(self) -> None:
        self._note.say([(_HINT, "muted")])

    def _chosen(self, kind: str) -> list[str]:
        """Names that the input does not seem to hold keep their declaration."""
        before = [self._options.bath] if kind == "bath" else getattr(self._options, kind)
        others = [name for name in before if name and name not in self._momenta]
        return others + [name for name, row in self._momenta.items() if row.value == kind]

    def action_accept(self) -> None:
        values = {kind: ",".join(self._chosen(kind)) for kind in (*_KINDS, "bath")}
        values |= {key: field.value for key, field in self._fields.items()}
        try:
            self.answer(with_values(self._options, metric=self._metric.value, **values))
        except InputError as error:
            self._note.say([(error.cause, "bad")])


def _kind_of(name: str, options: Options) -> str:
    kinds = (kind for kind in _KINDS if name in getattr(options, kind))
    return next(kinds, "bath" if name == options.bath else _NONE)
