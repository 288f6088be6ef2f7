"""The actions that belong to no one view. Each dialog is imported when it is first needed."""

from __future__ import annotations

import time
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from sirena.errors import SirenaError
from sirena.examples import EXAMPLES, Example
from sirena.runs.run import Run
from sirena.runs.store import list_runs
from sirena_tui.actions import EVERYWHERE, VIEWS, Action
from sirena_tui.background import attempt
from sirena_tui.quantities import ago
from sirena_tui.state.document import Document, parsed
from sirena_tui.state.drafts import Draft, list_drafts
from sirena_tui.state.opening import Opening, example_document, read
from sirena_tui.state.watch import Watch

if TYPE_CHECKING:
    from sirena_tui.app import SirenaApp
    from sirena_tui.state.choosing import Choosing


class Errands:
    def __init__(self, app: SirenaApp) -> None:
        self._app = app
        self._workspace = app.workspace
        self._desk = app.workspace.desk

    async def begin(self, opening: Opening) -> None:
        if opening.content is None:
            await self._come_back()
        elif opening.run and isinstance(opening.content, Document):
            self._desk.open(opening.content, restore=False)
        else:
            await self._take(opening.content)
        if opening.options:
            self._desk.options_path = opening.options_path
            self._desk.settle_options(opening.options)
        if opening.run:
            await self.run()

    async def _come_back(self) -> None:
        """To the latest run, and to edits that were unsaved when the app last ended."""
        run = next(iter(list_runs()), None)
        draft = next(iter(list_drafts()), None)
        if draft and run and draft.time < run.created:
            draft = None
        if run:
            self._workspace.follow(Watch(run))
            self._desk.settle_options(run.options)
        if draft:
            self._desk.restore(draft)
        elif run:
            self._app.call_after_refresh(self._offer_input, run)
        await self._app.action_show("run" if run else "input")

    def _offer_input(self, run: Run) -> None:
        self._app.run_worker(self._workspace.offer_input(run))

    async def _take(self, content: Document | Choosing) -> None:
        if isinstance(content, Document):
            self._desk.open(content)
            await self._app.action_show("input")
        else:
            self._workspace.open_result(content)
            await self._app.action_show("results")

    async def run(self) -> None:
        self._app.commit()
        if self._desk.option_errors:
            await self._refuse("parameters", next(iter(self._desk.option_errors.values())))
        elif not self._desk.document.text.strip():
            await self._refuse("input", "Open, paste or type an input first.")
        elif self._is_running_already():
            await self._app.action_show("run")
            self._app.notify("This input is running already, with these parameters.")
        elif not self._workspace.starting:
            self._workspace.starting = True
            await self._app.action_show("run")
            self._app.run_worker(self._start())

    def _is_running_already(self) -> bool:
        watch = self._workspace.watch
        if watch and watch.running and watch.run.options == self._desk.options:
            with suppress(SirenaError):
                return watch.run.input_text() == self._desk.document.text
        return False

    async def _start(self) -> None:
        document, options = self._desk.document, self._desk.options
        _, failure = await attempt(lambda: parsed(document.text))
        if failure:
            self._workspace.starting = False
            await self._refuse("input", "The input has an error. Press g to go to it.")
        elif await self._workspace.start(document, options) and self._desk.options == options:
            self._desk.settle_options(options)

    async def _refuse(self, view: str, reason: str) -> None:
        await self._app.action_show(view)
        self._app.notify(reason, title="The run cannot start", severity="error")

    async def open(self) -> None:
        from sirena_tui.dialogs.file_dialog import FileDialog

        async def opened(answer: tuple[Path, Document | Choosing] | None) -> None:
            if answer:
                await self._take(answer[1])

        self._app.commit()
        await self._app.push_screen(FileDialog("Open an input or a JSON result", read), opened)

    async def examples(self) -> None:
        from sirena_tui.dialogs.picker import Entry, Picker

        entries: list[Entry[Example | Draft]] = [
            Entry(example, example.name, example.description) for example in EXAMPLES
        ]
        entries += [
            Entry(
                draft, draft.document.name, f"Your unsaved edits, {ago(time.time() - draft.time)}"
            )
            for draft in list_drafts()
            if draft.document.edited and draft.document.id != self._desk.document.id
        ]

        async def picked(choice: Example | Draft | None) -> None:
            if choice:
                document = (
                    choice.document if isinstance(choice, Draft) else example_document(choice)
                )
                self._desk.open(document, restore=False)
                await self._app.action_show("input")

        await self._app.push_screen(Picker("Examples", entries, "Open"), picked)

    async def export(self) -> None:
        from sirena_tui.dialogs.export import ExportDialog

        def exported(answer: tuple[Path, None] | None) -> None:
            if answer:
                self._app.notify(f"Exported to {answer[0]}.")

        if choosing := self._workspace.choosing:
            dialog = ExportDialog(choosing, self._desk.document.path)
            await self._app.push_screen(dialog, exported)

    async def palette(self) -> None:
        from sirena_tui.dialogs.picker import Entry, Picker

        def entry(view: str | None, action: Action) -> Entry[tuple[str | None, Action]]:
            title = f"{VIEWS[view].title}: {action.title}" if view else action.title
            return Entry((view, action), title, action.help, action.key_labels()[0])

        current = self._app.current
        entries = [entry(current, action) for action in VIEWS[current].actions]
        entries += [entry(None, action) for action in EVERYWHERE]
        entries += [entry(v, action) for v in VIEWS if v != current for action in VIEWS[v].actions]

        def picked(choice: tuple[str | None, Action] | None) -> None:
            if choice:
                self._app.call_later(self._perform, *choice)

        await self._app.push_screen(Picker("Commands", entries, "Do it"), picked)

    async def _perform(self, view: str | None, action: Action) -> None:
        if view and (view != self._app.current or self._app.view.typing):
            await self._app.action_show(view)
        if not await self._app.run_action(action.name, self._app.view if view else None):
            self._app.notify(f"{action.title} has nothing to act on now.", severity="warning")
