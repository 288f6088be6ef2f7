import signal
from pathlib import Path

import pytest

from sirena.command.main import run_command
from support.command_line import TEXTS, Outcome


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """The working folder, which holds every example as NAME.txt."""
    monkeypatch.chdir(tmp_path)
    for name, text in TEXTS.items():
        Path(f"{name}.txt").write_text(text)
    return tmp_path


@pytest.fixture(autouse=True)
def ctrl_c_is_not_ignored():
    """A suite that a script started in the background would pass that on to the command."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.fixture
def sirena(capfd):
    def run(*words):
        status = run_command([str(word) for word in words])
        outcome = Outcome(status, *capfd.readouterr())
        assert "internal error" not in outcome.err
        return outcome

    return run
