"""Saving the input, without writing over what another program has saved since."""

from __future__ import annotations

from pathlib import Path

from sirena.files import write_atomically
from sirena_tui.background import attempt
from sirena_tui.dialogs.confirm import Confirm
from sirena_tui.host import Host
from sirena_tui.quantities import as_typed
from sirena_tui.state.input_document import Document, changed_on_disk


async def save_input(
    app: Host, document: Document, ask: bool = False, words: str = "Saved"
) -> None:
    """The document need not be the one in the editor."""
    from sirena_tui.dialogs.file_dialog import FileDialog

    next_run = app.workspace.next_run

    def write(path: Path) -> None:
        write_atomically(path, document.text)

    def saved(path: Path) -> None:
        if next_run.document.id == document.id:
            next_run.mark_saved(document.text, path)
        else:
            next_run.drop_draft(document)
        app.notify(f"{words} {as_typed(path)}.")

    async def save_in_place(path: Path) -> None:
        _, failure = await attempt(lambda: write(path))
        if failure:
            app.notify(f"{failure}\nSave as (S) takes another name.", severity="error")
        else:
            saved(path)

    path = document.path
    if ask or path is None:
        name = document.name if Path(document.name).suffix else f"{document.name}.txt"
        start = as_typed(path) if path else name
        dialog = FileDialog("Save the input", write, start, saving=True)
        app.ask(dialog, lambda answer: saved(answer[0]))
    elif question := _question_before_saving(document):
        confirm = Confirm("Save the input", question, "Replace")
        app.ask(confirm, lambda _: save_in_place(path))
    else:
        await save_in_place(path)


def _question_before_saving(document: Document) -> str:
    if changed_on_disk(document):
        return f"{document.name} has changed on disk since it was opened. Replace it?"
    if document.name.endswith(".log"):
        return (
            f"{document.name} is a log, which FORM's next run overwrites. S in the Input view "
            "saves a copy instead. Replace the log all the same?"
        )
    return ""
