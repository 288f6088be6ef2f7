"""A list that narrows as the user types."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, TypeVar

from rich.cells import cell_len
from textual.binding import Binding, BindingType

from sirena_tui.dialogs.dialog import Dialog
from sirena_tui.widgets.field import Field
from sirena_tui.widgets.table import Column, Table

Value = TypeVar("Value")


class ListDialog(Dialog[Value]):
    """The arrow keys move through a list, while the field above it keeps the focus."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("up", "step(-1)"),
        Binding("down", "step(1)"),
        Binding("pageup", "step(-10)"),
        Binding("pagedown", "step(10)"),
    ]
    table: Table[Any]

    def action_step(self, rows: int) -> None:
        self.table.action_step(rows)


@dataclass(frozen=True, eq=False)
class Entry(Generic[Value]):
    value: Value
    title: str
    detail: str = ""
    key: str = ""


class Picker(ListDialog[Value]):
    def __init__(self, heading: str, entries: Sequence[Entry[Value]], accept: str) -> None:
        super().__init__(heading, accept)
        self._entries = entries
        columns: list[Column[Entry[Value]]] = [
            Column("", lambda e: [(e.title, "strong")], max(cell_len(e.title) for e in entries)),
            Column("", lambda e: [(e.detail, "muted")], 10, grow=1),
            Column("", lambda e: [(e.key, "accent")], max(len(e.key) for e in entries), right=True),
        ]
        self.table = Table(columns)
        self.table.can_focus = False
        self.table.styles.height = min(len(entries), 15)
        self.body = [Field(placeholder="Type to search"), self.table]

    def on_mount(self) -> None:
        self.table.show(self._entries)

    def on_input_changed(self, event: Field.Changed) -> None:
        words = event.value.casefold().split()

        def has_words(text: str) -> bool:
            return all(word in text.casefold() for word in words)

        found = [entry for entry in self._entries if has_words(f"{entry.title} {entry.detail}")]
        if words:
            found.sort(key=lambda entry: (not has_words(entry.title), len(entry.title)))
        self.table.show(found, "Nothing matches.")
        self.table.move_to(0)

    def action_accept(self) -> None:
        if self.table.selected:
            self.answer(self.table.selected.value)
