"""The app: what it opens at the start, and the actions that work in every view."""

from __future__ import annotations

import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial

from sirena.errors import SirenaError
from sirena.examples import EXAMPLES, Example
from sirena.runs.store import list_runs
from sirena.runs.wording import age
from sirena_tui.background import attempt
from sirena_tui.keymap import EVERYWHERE, VIEWS, Action
from sirena_tui.quantities import as_typed
from sirena_tui.shell import Shell
from sirena_tui.state.drafts import Draft, list_drafts
from sirena_tui.state.input_document import Document, parsed
from sirena_tui.state.open_result import OpenResult
from sirena_tui.state.start_arguments import StartArguments, example_document, read
from sirena_tui.state.watch import Watch


class SirenaApp(Shell):
    def __init__(
        self, arguments: StartArguments, after_first_screen: Callable[[], object] = lambda: None
    ) -> None:
        super().__init__()
        self._arguments, self._after_first_screen = arguments, after_first_screen
        self._next_run = self.workspace.next_run

    async def on_mount(self) -> None:
        given = self._arguments
        if given.content is None:
            await self._come_back()
        elif given.run and isinstance(given.content, Document):
            self._next_run.open(given.content, restore=False)
        else:
            await self._take(given.content)
        if given.options:
            self._next_run.options_path = given.options_path
            self._next_run.settle_options(given.options)
        if given.run:
            await self.action_run()
        self.call_after_refresh(self._after_first_screen)

    async def _come_back(self) -> None:
        """Return to the latest run, and to edits that were unsaved when the app last ended."""
        run = next(iter(list_runs()), None)
        draft = next(iter(list_drafts()), None)
        if draft and run and draft.time < run.created:
            draft = None
        if run:
            self.workspace.follow(Watch(run, is_earlier=True))
        if draft:
            self._next_run.restore(draft)
        if run and not (draft and draft.options):
            self._next_run.settle_without_limits(run.options)
        if run and not draft:
            self.call_after_refresh(self.run_worker, partial(self.workspace.offer_input, run))
        await self.action_show("run" if run else "input")

    async def _take(self, content: Document | OpenResult) -> None:
        if isinstance(content, Document):
            self._next_run.open(content)
            await self.action_show("input")
        else:
            self.workspace.show_result(content)
            await self.action_show("results")

    async def action_run(self) -> None:
        self.commit()
        if self._next_run.option_errors:
            await self._refuse("parameters", next(iter(self._next_run.option_errors.values())))
        elif not self._next_run.document.text.strip():
            await self._refuse("input", "Open, paste or type an input first.")
        elif self._is_running_already():
            await self.action_show("run")
            self.notify("This input is running already, with these parameters.")
        elif not self.workspace.starting:
            self.workspace.starting = True
            await self.action_show("run")
            self.run_worker(self._start())

    def _is_running_already(self) -> bool:
        watch = self.workspace.watch
        if watch and watch.running and watch.run.options == self._next_run.options:
            with suppress(SirenaError):
                return watch.run.input_text() == self._next_run.document.text
        return False

    async def _start(self) -> None:
        document, options = self._next_run.document, self._next_run.options
        _, failure = await attempt(lambda: parsed(document.text, options.for_reading))
        if failure:
            self.workspace.starting = False
            await self._refuse("input", "The input has an error, which is shown above.")
        elif await self.workspace.start(document, options) and self._next_run.options == options:
            self._next_run.settle_options(options)

    async def _refuse(self, view: str, reason: str) -> None:
        await self.action_show(view)
        self.notify(reason, title="The run cannot start", severity="error")

    def action_open(self) -> None:
        from sirena_tui.dialogs.file_dialog import FileDialog

        self.commit()
        dialog = FileDialog("Open an input or a JSON result", read)
        self.ask(dialog, lambda answer: self._take(answer[1]))

    def action_examples(self) -> None:
        from sirena_tui.dialogs.picker import Entry, Picker

        entries: list[Entry[Example | Draft]] = [
            Entry(example, example.name, example.description) for example in EXAMPLES
        ]
        entries += [
            Entry(
                draft,
                draft.document.name,
                f"Your unsaved edits, {age(time.time() - draft.time)} ago",
            )
            for draft in self._next_run.drafts()
            if draft.document.edited and draft.document.id != self._next_run.document.id
        ]

        async def picked(choice: Example | Draft) -> None:
            document = choice.document if isinstance(choice, Draft) else example_document(choice)
            self._next_run.open(document, restore=False)
            if isinstance(choice, Draft):
                self._next_run.restore(choice)
            await self.action_show("input")

        self.ask(Picker("Examples", entries, "Open"), picked)

    def action_interrupt(self) -> None:
        watch, opened = self.workspace.watch, self.workspace.open_result
        if opened and opened.under_way:
            opened.cancel()
            if watch:
                self.workspace.cancel(watch.run)
            self.notify("Cancelled. The result is as it was.")
        elif watch and watch.running and not self.view.typing:
            self.workspace.cancel(watch.run)
            self.notify(f"Cancelling the run of {watch.run.name}. In the Run view, u resumes it.")
        else:
            self.notify(f"To quit, press {'Ctrl+Q' if self.view.typing else 'q'}.")

    def action_export(self) -> None:
        from sirena_tui.dialogs.export_dialog import ExportDialog

        self.commit()
        if opened := self.workspace.open_result:
            dialog = ExportDialog(opened, self.workspace)
            self.ask(dialog, lambda answer: self.notify(f"Exported to {as_typed(answer[0])}."))

    def action_help(self) -> None:
        from sirena_tui.dialogs.help import Help

        self.push_screen(Help(self.current))

    def action_palette(self) -> None:
        from sirena_tui.dialogs.picker import Entry, Picker

        def entry(view: str | None, action: Action) -> Entry[tuple[str | None, Action]]:
            title = f"{VIEWS[view].title}: {action.title}" if view else action.title
            return Entry((view, action), title, action.help, action.key_labels()[0])

        current = self.current
        entries = [entry(current, action) for action in VIEWS[current].actions]
        entries += [entry(None, action) for action in EVERYWHERE]
        entries += [entry(v, action) for v in VIEWS if v != current for action in VIEWS[v].actions]
        picker = Picker("Commands", entries, "Do it")
        self.ask(picker, lambda choice: self.call_later(self._perform, *choice))

    async def _perform(self, view: str | None, action: Action) -> None:
        if view and (view != self.current or self.view.typing):
            await self.action_show(view)
        if not await self.run_action(action.name, self.view if view else None):
            self.notify(f"{action.title} has nothing to act on now.", severity="warning")
