import pytest

from sirena.execution import machine
from sirena.execution.executors import open_executor
from sirena.execution.task import Task
from sirena.model.options import Options
from support import stand_in_core


class Journal:
    """Makes tasks for the stand-in core, and reads back what they did."""

    def __init__(self, path):
        self.path = path
        path.touch()

    def task(self, name, inputs=(), function="join", phase=0, urgency=0, memory=0, **arguments):
        arguments = {"name": name, "journal": str(self.path), **arguments}
        return Task(function, arguments, tuple(inputs), name, phase, urgency, memory)

    def lines(self):
        return [line.split() for line in self.path.read_text().splitlines()]

    def started(self):
        return [name for what, name, _ in self.lines() if what == "start"]

    def ended(self):
        return [name for what, name, _ in self.lines() if what == "end"]

    def pids(self, name=None):
        starts = (line for line in self.lines() if line[0] == "start")
        return [int(pid) for _, found, pid in starts if name in (None, found)]

    def most_at_once(self, prefix=""):
        running = most = 0
        for what, name, _ in self.lines():
            if name.startswith(prefix):
                running += 1 if what == "start" else -1
                most = max(most, running)
        return most


@pytest.fixture
def journal(tmp_path):
    return Journal(tmp_path / "journal")


@pytest.fixture
def events():
    return []


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "checkpoints"


@pytest.fixture
def temporary(tmp_path, monkeypatch):
    place = tmp_path / "temporary"
    place.mkdir()
    monkeypatch.setenv("TMPDIR", str(place))
    return place


@pytest.fixture
def executor(folder, events, temporary, monkeypatch):
    """Opens an executor on the stand-in core, on what looks like a machine of four cores."""
    monkeypatch.setattr(machine, "available_cores", lambda: 4)

    def open_one(in_process=False, checkpoints=folder, **options):
        return open_executor(
            Options(**options), checkpoints, events.append, in_process, stand_in_core
        )

    return open_one


@pytest.fixture(params=[True, False], ids=["threads", "workers"])
def in_process(request):
    return request.param
