"""Every parameter in a form, and what a run with them would cost."""

from pathlib import Path

from textual.app import ComposeResult
from textual.widget import Widget

from sirena.errors import InputError
from sirena.files import write_atomically
from sirena.model.options import Options
from sirena.reading.options import options_text, read_options, with_values
from sirena_tui.dialogs.file_dialog import FileDialog
from sirena_tui.quantities import as_typed
from sirena_tui.views.base import View
from sirena_tui.views.parameters.estimate import EstimatePanel
from sirena_tui.views.parameters.parameter_form import Form, note
from sirena_tui.widgets.line_view import set_titles
from sirena_tui.widgets.text_panel import TextPanel


class _Note(TextPanel):
    """It has the focus outside the form, and a step up or down goes into the form."""

    def action_step(self, rows: int) -> None:
        self.query_ancestor(ParametersView).action_edit()


class ParametersView(View):
    def __init__(self) -> None:
        super().__init__()
        self._shown = self.next_run.options
        self._form = Form(self._shown)
        self._keys = list(self._form.controls)
        self._last = self._keys[0]
        self._note = _Note(id="note", focusable=True)
        self.estimate = EstimatePanel(self.next_run)
        self._file = TextPanel("As a file", id="file", focusable=True)

    def compose(self) -> ComposeResult:
        yield from (self._form, self._note, self.estimate, self._file)

    def home(self) -> Widget:
        return self._note

    @property
    def can_leave(self) -> bool:
        return self._form.focused_key is not None

    def paint(self) -> None:
        options, errors = self.next_run.options, self.next_run.option_errors
        if options is not self._shown:
            self._load(options)
        self._form.paint(options, errors)
        self._last = self._form.focused_key or self._last
        if key := self._form.focused_key or next(iter(errors), None):
            self._note.say(note(key, errors))
        else:
            self._note.say(
                [("Enter or ↓ goes into the form, and shows each help here in full.", "muted")]
            )
        path = self.next_run.options_path
        set_titles(
            self._form, f"Parameters · {path.name}" if path else "Parameters", "* not the default"
        )
        self._file.say([(options_text(options).strip(), "plain")])
        self.estimate.paint()

    def _load(self, options: Options) -> None:
        self._shown = options
        self.next_run.option_errors.clear()
        self._form.load(options)

    def commit(self) -> None:
        if self.next_run.options is not self._shown:
            return
        options, errors = self._shown, {}
        for key, control in self._form.controls.items():
            try:
                options = with_values(options, **{key: control.value})
            except InputError as error:
                errors[key] = error.cause
        self.next_run.option_errors = errors
        if options != self._shown:
            self._shown = options
            self.next_run.edit_options(options)
        self.app.repaint()

    on_input_changed = on_radio_row_changed = commit

    def on_input_submitted(self) -> None:
        self.leave()

    def key_up(self) -> None:
        self._step(-1)

    def key_down(self) -> None:
        self._step(1)

    def _step(self, rows: int) -> None:
        key = self._form.focused_key
        key = self._keys[(self._keys.index(key) + rows) % len(self._keys)] if key else self._last
        self.screen.set_focus(self._form.controls[key])

    def action_edit(self) -> None:
        if self._form.focused_key is None:
            self._step(0)
        else:
            self.leave()

    def action_defaults(self) -> None:
        self.next_run.edit_options(Options())

    def _settle(self, path: Path, options: Options, verb: str) -> None:
        self.next_run.options_path = path
        self.next_run.settle_options(options)
        self._load(options)
        self.app.notify(f"{verb} {as_typed(path)}.")

    def action_load(self) -> None:
        dialog = FileDialog("Load parameters", read_options)
        self.app.ask(dialog, lambda answer: self._settle(*answer, "Loaded"))

    def action_save(self) -> None:
        self.commit()
        if errors := self.next_run.option_errors:
            self.app.notify(next(iter(errors.values())), title="Not saved", severity="error")
            return
        options = self.next_run.options
        dialog = FileDialog(
            "Save the parameters",
            lambda path: write_atomically(path, options_text(options)),
            as_typed(self.next_run.options_path or Path("params.txt")),
            saving=True,
        )
        self.app.ask(dialog, lambda answer: self._settle(answer[0], options, "Saved"))
