"""Driving the app as its user does: by keys, and by what the screen shows."""

import asyncio
import time
from contextlib import asynccontextmanager
from pathlib import Path

from sirena_tui.app import SirenaApp
from sirena_tui.state.start_arguments import read_arguments

PATIENCE = 90


class User:
    def __init__(self, app, pilot):
        self.app, self.pilot = app, pilot

    @property
    def result(self):
        return self.app.workspace.open_result.result

    @property
    def document(self):
        return self.app.workspace.next_run.document

    @property
    def screen(self):
        return "\n".join(strip.text for strip in self.app.screen._compositor.render_strips())

    async def press(self, *keys):
        await self.pilot.press(*keys)

    async def type(self, text):
        """In one burst, as over a slow link."""
        from textual.events import Key
        from textual.keys import _character_to_key

        for character in text:
            self.app.post_message(Key(_character_to_key(character), character))
        await self.pilot.pause()

    async def until(self, condition):
        deadline = time.monotonic() + PATIENCE
        while not condition():
            assert time.monotonic() < deadline, f"It never came. The screen:\n{self.screen}"
            await asyncio.sleep(0.05)

    async def see(self, *texts):
        await self.until(lambda: all(text in self.screen for text in texts))

    async def click(self, text, times=1):
        await self.see(text)
        rows = self.screen.splitlines()
        y = next(y for y, row in enumerate(rows) if text in row)
        await self.pilot.click(offset=(rows[y].index(text), y), times=times)

    async def has_result(self):
        await self.until(lambda: self.app.workspace.open_result)
        await self.pilot.pause()

    async def changes(self, *keys):
        """Presses the keys, and waits for the result that they lead to."""
        opened = self.app.workspace.open_result
        before = opened.overview
        await self.press(*keys)
        await self.until(lambda: opened.overview is not before)
        await self.pilot.pause()


@asynccontextmanager
async def using(path=None, params=None, run=False, size=(80, 24)):
    app = SirenaApp(read_arguments(path and Path(path), params, run))
    async with app.run_test(size=size, notifications=True) as pilot:
        await pilot.pause()
        yield User(app, pilot)
