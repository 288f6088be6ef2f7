"""The app's colours, and the theme that a terminal can show."""

from __future__ import annotations

import os
from dataclasses import dataclass, replace
from functools import cache

from rich.style import Style
from textual.color import Color
from textual.theme import BUILTIN_THEMES, Theme

from sirena_tui.state.state_files import read_state_files, write_state_file
from sirena_tui.text import Role

DARK = Theme(
    name="sirena-dark",
    primary="#5fafff",
    secondary="#d787d7",
    accent="#5fd7d7",
    warning="#ffc75f",
    error="#ff7b7b",
    success="#87d787",
    foreground="#dadee6",
    background="#14171c",
    surface="#1c2027",
    panel="#282d37",
    variables={"muted": "#8c95a6", "frame": "#434b5a", "cursor": "#264f78", "idle": "#2b303b"},
)
LIGHT = Theme(
    name="sirena-light",
    primary="#005fb8",
    secondary="#a0209c",
    accent="#00707a",
    warning="#9a5b00",
    error="#c01c28",
    success="#1a7431",
    foreground="#1f2430",
    background="#fbfbf9",
    surface="#f0f1f2",
    panel="#e2e5ea",
    dark=False,
    variables={"muted": "#5d6675", "frame": "#b4bbc7", "cursor": "#bcdcff", "idle": "#e4e7ec"},
)


def _in_terminal_colours(base: str, name: str, primary: str) -> Theme:
    """Uses the terminal's own 16 colours and background, and reverse video for cursors."""
    theme = BUILTIN_THEMES[base]
    variables = dict.fromkeys(("muted", "frame", "cursor", "idle"), "ansi_default")
    return replace(
        theme,
        name=name,
        primary=primary,
        accent=primary,
        secondary="ansi_magenta",
        variables={**theme.variables, **variables},
    )


ANSI_DARK = _in_terminal_colours("ansi-dark", "sirena-16-dark", "ansi_cyan")
ANSI_LIGHT = _in_terminal_colours("ansi-light", "sirena-16-light", "ansi_blue")
THEMES = {theme.name: theme for theme in (DARK, LIGHT, ANSI_DARK, ANSI_LIGHT)}


@cache
def role_styles(name: str) -> dict[Role, Style]:
    theme = THEMES[name]

    def coloured(colour: str | None, bold: bool | None = None) -> Style:
        return Style(color=Color.parse(colour or "").rich_color, bold=bold)

    return {
        "plain": Style(),
        "strong": Style(bold=True),
        "muted": Style(dim=True) if theme.ansi else coloured(theme.variables["muted"]),
        "track": Style(dim=True) if theme.ansi else coloured(theme.variables["frame"]),
        "accent": coloured(theme.primary, bold=True),
        "good": coloured(theme.success),
        "warning": coloured(theme.warning),
        "bad": coloured(theme.error, bold=True),
        "fermion": coloured(theme.secondary),
    }


@cache
def cursor_style(name: str, focused: bool) -> Style:
    theme = THEMES[name]
    if theme.ansi:
        return Style(color="default", dim=False, reverse=focused, underline=not focused)
    return Style(bgcolor=theme.variables["cursor" if focused else "idle"])


@dataclass(frozen=True)
class Appearance:
    """Chosen for the terminal at first, and then as the user last left it."""

    dark: bool
    few_colours: bool

    @staticmethod
    def remembered() -> Appearance:
        stored = next(read_state_files("appearance"), {})
        # Some terminals give their background's number at the end of COLORFGBG.
        dark = os.environ.get("COLORFGBG", "").rpartition(";")[2] not in ("7", "15")
        return Appearance(bool(stored.get("dark", dark)), bool(stored.get("few_colours")))

    def remember(self) -> None:
        write_state_file("appearance", vars(self))

    def theme(self, colour_system: str | None, no_colour: bool) -> str:
        limited = no_colour or colour_system not in ("256", "truecolor")
        pair = (ANSI_LIGHT, ANSI_DARK) if self.few_colours or limited else (LIGHT, DARK)
        return pair[self.dark].name
