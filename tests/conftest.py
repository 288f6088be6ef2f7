import subprocess
from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parent.parent.parent / "shared"


@pytest.fixture(autouse=True)
def private_state(tmp_path_factory, monkeypatch):
    folder = tmp_path_factory.mktemp("state")
    monkeypatch.setenv("XDG_STATE_HOME", str(folder))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))
    return folder


@pytest.fixture(scope="session")
def shared():
    if not (SHARED / "real").is_dir():
        pytest.skip("the real inputs and the independent checker in ../shared are absent")
    return SHARED


@pytest.fixture(scope="session")
def check(shared):
    """Asserts that the independent checker accepts a result in Wolfram format."""

    def accept(result_path, input_path, extra=1):
        command = [shared / "check" / "check", result_path, "--input", input_path]
        done = subprocess.run([*command, "--extra", str(extra)], capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr

    return accept
