"""The input and the parameters of the next run."""

import asyncio
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from sirena.errors import InputError
from sirena.model.options import RESOURCES, Options
from sirena_tui.background import Derived, Tell, in_thread
from sirena_tui.state.drafts import Draft, drop_draft, keep_draft, list_drafts
from sirena_tui.state.input_document import (
    Document,
    changed_on_disk,
    parsed,
    read_document,
    same_file,
)
from sirena_tui.state.input_summary import Summary, summarise

_DRAFT_DELAY = 1.0


def _check(asked: tuple[str, Options]) -> Summary | InputError:
    try:
        return summarise(parsed(*asked))
    except InputError as error:
        # A fault in a definition has its place there, and not in the editor.
        return InputError(f"The parameter {error.source}: {error.cause}") if error.source else error


def _cost_warning(asked: tuple[str, Options]) -> str | None:
    from sirena.solver.outliers import dear_integrals

    text, options = asked
    return dear_integrals(parsed(text, options.for_reading), options)


class NextRun:
    def __init__(self, changed: Callable[[], None], tell: Tell) -> None:
        self._changed, self._tell = changed, tell
        self.document = Document()
        self.options = self._settled_options = Options()
        self.options_path: Path | None = None
        self.option_errors: dict[str, str] = {}
        self.external_copy: Path | None = None
        """The copy of the input that is open in the user's own editor."""
        self._checked = Derived(_check, changed, delay=0.12)
        self._cost_warning = Derived(_cost_warning, changed, delay=0.12)
        self._keeping: asyncio.Task[None] | None = None
        self._warned = False
        self._unwritten: dict[str, Draft] = {}
        """The drafts that no folder would take, by their document's id."""
        self._kept_text = ""
        """The text as this terminal last read it from its file or draft, or wrote it there."""
        self._edited_limits: set[str] = set()

    def checked(self) -> tuple[Summary | InputError | None, bool]:
        """The latest check, and whether it is of the present text. It asks for a new one if not."""
        current = self._checked.want((self.document.text, self.options.for_reading))
        failure = self._checked.failure
        return InputError(failure) if failure else self._checked.value, current

    def cost_warning(self) -> str:
        """It names the few integrals that would make the run far dearer, if there are any."""
        checked, is_current = self.checked()
        if is_current and isinstance(checked, Summary):
            self._cost_warning.want((self.document.text, self.options))
        return self._cost_warning.value or ""

    @property
    def has_edits(self) -> bool:
        return self.document.edited or self.options != self._settled_options

    def with_limits(self, options: Options) -> Options:
        """The options, with each limit that the user has set or cleared in the form.

        Limits are about the machine. They belong to the user, not to an input, a draft or a run.
        """
        form, default = vars(self.options), vars(Options())
        chosen = self._edited_limits | {name for name in RESOURCES if form[name] != default[name]}
        return replace(options, **{name: form[name] for name in chosen})

    def open(self, document: Document, restore: bool = True) -> None:
        """Edits to the present input stay as a draft, and those to the new one come back."""
        if not self.document.edited:
            self._write_draft(self.document, None)
        elif self.keep():
            self._tell(f"Your edits to {self.document.name} are kept: see Examples (E).")
        else:
            advice = "They last until you quit: go back to them (E), and save them."
            text = f"No folder can keep your edits to {self.document.name}. {advice}"
            self._tell(text, severity="error")
        self.document, self._kept_text = document, document.text
        self._checked.forget()
        self._cost_warning.forget()
        if restore and document.path:
            same = (each for each in self.drafts() if same_file(each.document.path, document.path))
            if draft := next(same, None):
                self.restore(draft)
        self._changed()

    def drafts(self) -> list[Draft]:
        """The latest of each document."""
        latest = dict(self._unwritten)
        for draft in list_drafts():
            latest.setdefault(draft.document.id, draft)
        return list(latest.values())

    def drop_draft(self, document: Document) -> None:
        self._unwritten.pop(document.id, None)
        drop_draft(document)

    def restore(self, draft: Draft) -> None:
        if draft.document.edited or self.document.path is None:
            self.document = draft.document
        else:  # Only the parameters were edited, and the file may be newer than the draft's copy.
            self.document = replace(self.document, id=draft.document.id)
        self._kept_text = self.document.text
        self.options = self.with_limits(draft.options or self.options)
        self._checked.forget()
        self._cost_warning.forget()
        what = [self.document.name] * self.document.edited + ["the parameters"] * bool(
            draft.options
        )
        note = " The file has changed since." if changed_on_disk(self.document) else ""
        self._tell(f"Restored unsaved edits to {' and '.join(what)}.{note}")

    def edit(self, text: str) -> None:
        if text != self.document.text:
            self.document = replace(self.document, text=text)
            self._edited()

    def discard_edits(self) -> None:
        self.drop_draft(self.document)
        self.document = replace(self.document, text=self.document.saved_text)
        if self.document.path:
            with suppress(InputError):
                self.document = replace(
                    read_document(self.document.path), origins=self.document.origins
                )
        self._edited()

    def mark_saved(self, text: str, path: Path) -> None:
        path = path.absolute()
        self.document = replace(self.document, name=path.name, saved_text=text, path=path)
        self.keep()
        self._changed()

    def mark_run(self, run_id: str) -> None:
        """Without a file, only this ties the document to the run that was started from it."""
        if self.document.path is None:
            self.document = replace(self.document, origins=(*self.document.origins, run_id))
            self._edited()

    def edit_options(self, options: Options) -> None:
        old, new = vars(self.options), vars(options)
        self._edited_limits |= {name for name in RESOURCES if old[name] != new[name]}
        self.options = options
        self._edited()

    def settle_options(self, options: Options) -> None:
        """Take options that are stored in a file or a run, and so need no draft."""
        self.options = self._settled_options = options
        self.option_errors = {}
        self._changed()

    def settle_without_limits(self, options: Options) -> None:
        """A run's limits stay with it, and those in the form stay there."""
        self.settle_options(options.taking(self.options, None))

    def keep_all(self) -> list[Draft]:
        """Write every draft now. Returns those that no folder takes."""
        for id, draft in list(self._unwritten.items()):
            if id != self.document.id and keep_draft(draft.document, draft.options):
                self._unwritten.pop(id, None)
        self.keep()
        return list(self._unwritten.values())

    def keep(self) -> bool:
        """Write the draft now."""
        document = self.document
        if self.external_copy:
            with suppress(InputError):
                document = replace(document, text=read_document(self.external_copy).text)
        options = None if self.options == self._settled_options else self.options
        return self._write_draft(document, options)

    def _write_draft(self, document: Document, options: Options | None) -> bool:
        """Two terminals may share a draft. What the other one has typed is never overwritten."""
        for other in list_drafts(document.id)[:1]:
            theirs = other.document
            if theirs.edited and theirs.text not in (self._kept_text, document.text):
                if document.text == self._kept_text and document.id not in self._unwritten:
                    return True
                keep_draft(replace(theirs, id=Document().id), other.options)
        if is_kept := keep_draft(document, options):
            self._kept_text = document.text
            self._unwritten.pop(document.id, None)
        else:
            self._unwritten[document.id] = Draft(document, options, time.time())
        return is_kept

    def _edited(self) -> None:
        if self._keeping is None or self._keeping.done():
            self._keeping = asyncio.create_task(self._keep_soon())
        self._changed()

    async def _keep_soon(self) -> None:
        kept = None
        while kept != (self.document, self.options):
            await asyncio.sleep(_DRAFT_DELAY)
            kept = (self.document, self.options)
            if not await in_thread(self.keep) and not self._warned:
                self._warned = True
                self._tell("No folder can keep your unsaved edits. Save them.", severity="warning")
