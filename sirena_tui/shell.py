"""The app's shell: a row of tabs, one view at a time, and a row of buttons."""

from __future__ import annotations

import asyncio
import os
import signal
import threading
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from textual.app import ComposeResult
from textual.filter import LineFilter
from textual.screen import Screen

from sirena_tui import keymap
from sirena_tui.background import in_thread
from sirena_tui.characters import AsciiFilter, character_set, terminal_has_unicode
from sirena_tui.dialogs.confirm import Confirm
from sirena_tui.host import Host
from sirena_tui.state.workspace import Workspace
from sirena_tui.themes import THEMES, Appearance
from sirena_tui.views.base import View
from sirena_tui.views.notices import notices
from sirena_tui.widgets.action_bar import ActionBar
from sirena_tui.widgets.message_line import MessageLine
from sirena_tui.widgets.panes import Panes
from sirena_tui.widgets.tab_bar import TabBar
from sirena_tui.widgets.text_panel import TextPanel

_TOO_SMALL = "This terminal is too small: sirena-tui needs 80×24. Enlarge it, or quit with q."


def _class_of(name: str) -> type[View]:
    """The first screen needs only one of them."""
    match name:
        case "input":
            from sirena_tui.views.input.view import InputView

            return InputView
        case "run":
            from sirena_tui.views.run.view import RunView

            return RunView
    from sirena_tui.views.later import VIEWS

    return VIEWS[name]


class _Backdrop(Screen[None]):
    BLANK = True  # As for Panes.


class Shell(Host, inherit_bindings=False):
    TITLE = "sirena-tui"
    CSS_PATH = "app.tcss"
    BINDINGS = keymap.bindings(keymap.EVERYWHERE, at_once=True)
    AUTO_FOCUS = None
    ENABLE_COMMAND_PALETTE = False
    HORIZONTAL_BREAKPOINTS = [(0, "-tiny"), (56, "-narrow"), (110, "-wide")]  # noqa: RUF012
    VERTICAL_BREAKPOINTS = [(0, "-flat"), (14, "-low"), (22, "-short"), (32, "-tall")]  # noqa: RUF012

    def __init__(self) -> None:
        # Otherwise NO_COLOR would give shades of grey, and not the terminal's own two colours.
        super().__init__(ansi_color=True if "NO_COLOR" in os.environ else None)
        self.animation_level = "none"
        self.workspace = Workspace(self.repaint, self.notify)
        self.views: dict[str, View] = {}
        self.current = "input"
        self._tabs, self._stage, self._buttons = TabBar(), Panes(id="stage"), ActionBar()
        self._notice, self._messages = TextPanel(id="notice"), MessageLine()
        self._ascii = AsciiFilter()
        character_set.ascii_only = not terminal_has_unicode()
        self._building = asyncio.Lock()
        self._repaint_is_due = False
        self._appearance = Appearance.remembered()
        for theme in THEMES.values():
            self.register_theme(theme)
        self.theme = self._appearance.theme(self.console.color_system, self.no_color)

    def get_default_screen(self) -> Screen[None]:
        return _Backdrop(id="_default")

    def compose(self) -> ComposeResult:
        too_small = TextPanel(id="too-small")
        too_small.say([(_TOO_SMALL, "warning")])
        yield from (too_small, self._tabs, self._notice, self._stage, self._messages, self._buttons)

    def get_line_filters(self) -> Sequence[LineFilter]:
        return [*super().get_line_filters(), *[self._ascii] * character_set.ascii_only]

    def on_load(self) -> None:
        if threading.current_thread() is threading.main_thread() and not self.is_headless:
            for number in (signal.SIGTERM, signal.SIGINT):
                asyncio.get_running_loop().add_signal_handler(number, self.exit)

    async def on_unmount(self) -> None:
        await self.workspace.close()

    @property
    def view(self) -> View:
        return self.views[self.current]

    def commit(self) -> None:
        for view in self.views.values():
            view.commit()

    def keep_everything(self) -> None:
        self.commit()
        self.workspace.keep_everything()

    def notify(self, message: str, **settings: Any) -> None:
        self._messages.add(
            message, settings.get("title", ""), settings.get("severity", "information")
        )

    def clear_notifications(self) -> None:
        self._messages.say()

    def repaint(self) -> None:
        """Ask for one painting, however many changes come before it."""
        if not self._repaint_is_due:
            self._repaint_is_due = self.call_later(self._paint)

    def _paint(self) -> None:
        self._repaint_is_due = False
        if self.current not in self.views or not self.is_running or not self.view.is_attached:
            return
        self.view.paint()
        focused = self.screen.focused
        if len(self.screen_stack) == 1 and not (focused and focused.display):
            self.view.enter()  # The focused widget is gone, and keys need a focus.
        if paint_dialog := getattr(self.screen, "paint", None):
            paint_dialog()
        watch, opened = self.workspace.watch, self.workspace.open_result
        name = watch.run.name if watch else opened.origin.name if opened else ""
        self._tabs.show(self.current, name, watch.status() if watch else ())
        self._notice.show(
            partial(notices, self.workspace) if self.view.SHOWS_RESULT else lambda *_: ()
        )
        info = keymap.VIEWS[self.current]
        self._buttons.offer(
            [
                *([(self, keymap.LEAVE)] if self.view.can_leave else []),
                *((self, action) for action in info.shortcuts),
                *((self.view, action) for action in info.actions),
            ],
            [(self, keymap.PALETTE), (self, keymap.QUIT), (self, keymap.HELP)],
        )

    on_descendant_focus = on_descendant_blur = repaint

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if len(self.screen_stack) > 1:
            return action in ("focus_next", "focus_previous")
        return action != "export" or self.workspace.open_result is not None

    async def _build(self, name: str) -> None:
        async with self._building:
            if name not in self.views:
                view = _class_of(name)()
                view.display = False
                await self._stage.mount(view)
                self.views[name] = view

    async def prepare_views(self) -> None:
        """Load the other views and the dialogs in the background, so that no key waits for them."""
        for name in keymap.VIEWS:
            await asyncio.sleep(0.15)
            await in_thread(partial(_class_of, name))
            await self._build(name)

    async def action_show(self, name: str) -> None:
        await self._build(name)
        self.current = name
        self._messages.drop_old()
        for other, view in self.views.items():
            view.display = other == name
        self.view.paint()
        self.view.enter()
        self._paint()

    async def action_next_view(self) -> None:
        names = list(keymap.VIEWS)
        await self.action_show(names[(names.index(self.current) + 1) % len(names)])

    def action_leave(self) -> None:
        self.clear_notifications()
        self.view.leave()
        self.repaint()

    def action_toggle_dark(self) -> None:
        self._restyle(replace(self._appearance, dark=not self._appearance.dark))

    def action_toggle_colours(self) -> None:
        self._restyle(replace(self._appearance, few_colours=not self._appearance.few_colours))

    def _restyle(self, appearance: Appearance) -> None:
        self._appearance = appearance
        appearance.remember()
        self.theme = appearance.theme(self.console.color_system, self.no_color)

    async def action_quit(self) -> None:
        self.commit()
        watch, next_run = self.workspace.watch, self.workspace.next_run
        farewell = []
        if watch and watch.running:
            farewell.append(f"The run of {watch.run.name} goes on.")
        lost = [
            draft.document.name if draft.document.edited else "the parameters"
            for draft in next_run.keep_all()
        ]
        if next_run.document.edited and not lost:
            farewell.append(f"Your unsaved edits to {next_run.document.name} are kept.")
        words = " ".join([*farewell, "Start sirena-tui to come back."]) if farewell else None
        if lost:
            question = f"No folder can keep your unsaved edits to {' and '.join(lost)}."
            confirm = Confirm("Quit", question, "Quit and lose them")
            self.ask(confirm, lambda _: self.exit(words))
        else:
            self.exit(words)
