"""The theme: chosen for the terminal at first, and then as the user last left it."""

from __future__ import annotations

from dataclasses import dataclass

from sirena_tui.state.notes import read_notes, write_note
from sirena_tui.themes import choose_theme, terminal_is_dark


@dataclass(frozen=True)
class Appearance:
    dark: bool
    few_colours: bool

    @staticmethod
    def remembered() -> Appearance:
        note = next(read_notes("appearance"), {})
        return Appearance(bool(note.get("dark", terminal_is_dark())), bool(note.get("few_colours")))

    def remember(self) -> None:
        write_note("appearance", vars(self))

    def theme(self, colour_system: str | None, no_colour: bool) -> str:
        limited = no_colour or colour_system not in ("256", "truecolor")
        return choose_theme(self.few_colours or limited, self.dark)
