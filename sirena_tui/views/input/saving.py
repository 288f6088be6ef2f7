"""Saving the input, without writing over what another program has saved since."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from sirena_tui.background import attempt
from sirena_tui.state.document import changed_on_disk

if TYPE_CHECKING:
    from sirena_tui.app import SirenaApp


async def save_input(app: SirenaApp, ask: bool = False) -> None:
    from sirena.files import write_atomically
    from sirena_tui.dialogs.confirm import Confirm
    from sirena_tui.dialogs.file_dialog import FileDialog, as_typed

    app.commit()
    desk = app.workspace.desk
    document = desk.document

    def write(path: Path) -> None:
        write_atomically(path, document.text)

    def saved(answer: tuple[Path, None] | None) -> None:
        if answer:
            if desk.document.id == document.id:
                desk.mark_saved(document.text, answer[0])
            app.notify(f"Saved {as_typed(answer[0])}.")

    async def save_in_place(confirmed: bool | None) -> None:
        if confirmed and (path := document.path):
            _, failure = await attempt(lambda: write(path))
            if failure:
                app.notify(f"{failure}\nSave as (S) takes another name.", severity="error")
            else:
                saved((path, None))

    if ask or document.path is None:
        name = document.name if Path(document.name).suffix else f"{document.name}.txt"
        start = as_typed(document.path) if document.path else name
        await app.push_screen(FileDialog("Save the input", write, start, saving=True), saved)
    elif changed_on_disk(document):
        question = f"{document.name} has changed on disk since it was opened. Replace it?"
        await app.push_screen(Confirm("Save the input", question, "Replace"), save_in_place)
    else:
        await save_in_place(True)
