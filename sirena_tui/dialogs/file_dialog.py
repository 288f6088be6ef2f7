"""Asks for a path, and lists the folder that has been typed so far."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import ClassVar, TypeVar, cast

from sirena_tui.background import attempt
from sirena_tui.dialogs.picker import ListDialog
from sirena_tui.keymap import Action, bindings
from sirena_tui.widgets.field import Field
from sirena_tui.widgets.table import Column, Table
from sirena_tui.widgets.text_panel import TextPanel

Used = TypeVar("Used")


def _split(typed: str) -> tuple[str, str]:
    start = typed.rfind("/") + 1
    return typed[:start], typed[start:]


def completions(typed: str) -> list[str]:
    """The names in the typed folder that begin as the typed name does. Folders end in a slash."""
    folder, start = _split(typed)
    try:
        with os.scandir(os.path.expanduser(folder) or ".") as entries:
            names = [
                entry.name + "/" * os.path.isdir(entry)
                for entry in entries
                if entry.name.startswith(start) and (start or not entry.name.startswith("."))
            ]
    except (OSError, ValueError):
        return []
    names.sort(key=lambda name: (not name.endswith("/"), name.casefold()))
    return names if start else [*names, "../"]


class FileDialog(ListDialog[tuple[Path, Used]]):
    """It stays open until `use` succeeds, and answers with the path and what `use` returned."""

    ACTIONS: ClassVar[tuple[Action, ...]] = (Action("complete", "tab", "Complete"),)
    BINDINGS = bindings(ACTIONS)

    def __init__(
        self, heading: str, use: Callable[[Path], Used], start: str = "", saving: bool = False
    ) -> None:
        super().__init__(heading, "Save" if saving else "Open")
        self._use, self._saving = use, saving
        self._replacing: Path | None = None
        self._working = False
        self._folder = ""
        self.field = Field(start, "Type a path, or choose with Tab or ↓", id="path")
        self.table: Table[str] = Table(
            [Column("", lambda name: [(name, "accent" if name[-1] == "/" else "plain")], 1, 1)]
        )
        self.table.can_focus = False
        self.note = TextPanel(id="note")
        self.body = [self.field, self.table, self.note]

    def on_mount(self) -> None:
        self.field.select_on_focus = self._saving
        self.on_input_changed()

    def on_input_changed(self) -> None:
        self._replacing = None
        self.note.say()
        self._folder = _split(self.field.value)[0]
        self.table.show(completions(self.field.value), "" if self._saving else "No such file.")
        self.table.deselect()

    def action_step(self, rows: int) -> None:
        super().action_step(rows)
        self.on_table_moved()

    def on_table_moved(self) -> None:
        """The chosen name goes into the field, and the list stays as it is."""
        if self.table.selected:
            self._replacing = None
            with self.prevent(Field.Changed):
                self.field.replace_value(self._folder + self.table.selected)

    def action_complete(self) -> None:
        """Complete what all matches share, and then go through them."""
        names = [name for name in self.table.rows if name != "../"]
        shared = self._folder + os.path.commonprefix(names)  # noqa: RUF071
        if self.table.selected is None and len(shared) > len(self.field.value):
            self.field.replace_value(shared)
        elif names:
            self.action_step(
                1 if self.table.cursor + 1 < len(self.table.rows) else -self.table.cursor
            )

    def action_accept(self) -> None:
        typed = self.field.value
        if not self._saving and not os.path.exists(os.path.expanduser(typed)):
            names = completions(typed)
            if len(names) > 1:
                self.note.say([("Several names match. Choose one with Tab or ↓.", "warning")])
                return
            typed = _split(typed)[0] + names[0] if names else typed
        path = Path(os.path.expanduser(typed))
        if os.path.isdir(path):
            self.field.replace_value(typed if typed.endswith("/") or not typed else typed + "/")
            self.on_input_changed()
        elif self._saving and os.path.exists(path) and path != self._replacing:
            self._replacing = path
            self.note.say([(f"{typed} exists. Press Enter again to replace it.", "warning")])
        elif not self._working:
            self._working = True
            self.note.say([("Writing…" if self._saving else "Reading…", "muted")])
            self.run_worker(self._try(path))

    async def use(self, path: Path) -> tuple[Used | None, str]:
        return await attempt(lambda: self._use(path))

    async def _try(self, path: Path) -> None:
        used, failure = await self.use(path)
        self._working = False
        if failure:
            self.note.say([(failure, "bad")])
        else:
            self.answer((path, cast(Used, used)))
