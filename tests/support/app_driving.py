"""Driving the app as its user does: by keys, and by what the screen shows."""

import asyncio
import time
from contextlib import asynccontextmanager
from pathlib import Path

from textual.events import Key

from sirena.model.options import Options
from sirena.runs.engine import execute
from sirena.runs.job import Job
from sirena.runs.store import create_run
from sirena_tui.app import SirenaApp
from sirena_tui.state.start_arguments import read_arguments

PATIENCE = 90
_KEYS = {"/": "slash", " ": "space", ",": "comma"}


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
        for character in text:
            self.app.post_message(Key(_KEYS.get(character, character), character))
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

    async def open(self, name):
        await self.type(f"o{name}")
        await self.press("enter")
        await self.see(f"─ {name}")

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


def new_run(path, options=None):
    """No engine has started it."""
    job = Job(path.name, path.read_text(), options or Options(), path)
    return create_run(job)


async def finished_run(path, options=None):
    """Reduced in this process, which is much faster than starting an engine."""
    run = new_run(path, options)
    await execute(run)
    return run


@asynccontextmanager
async def using(path=None, params=None, run=False, size=(80, 24)):
    app = SirenaApp(read_arguments(path and Path(path), params, run))
    async with app.run_test(size=size, notifications=True) as pilot:
        await pilot.pause()
        yield User(app, pilot)
