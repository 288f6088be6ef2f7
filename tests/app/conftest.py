import pytest

from support.app_terminal import stop_all_runs


@pytest.fixture(autouse=True)
def own_folder(private_state, tmp_path, monkeypatch):
    """The app's dialogs start in the working folder, and no test leaves an engine behind."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("LC_ALL", "C.UTF-8")
    monkeypatch.setenv("TERM", "xterm-256color")
    yield
    stop_all_runs()


@pytest.fixture
def sunsets(tmp_path):
    path = tmp_path / "sunsets.txt"
    path.write_text("g^2*i[{2,1,1},{0,0},{0,0}]/(d-3) + y*i[{2,2,1},{2,0},{1,1}]\n")
    return path


@pytest.fixture
def spectacles(tmp_path):
    """Its one rule has a double pole in front of a basketball."""
    path = tmp_path / "spectacles.txt"
    path.write_text("# Mine.\nsints_in = [((1,1,1,1,1,0),(0,0,0),(0,0,1))]\ncoeffs_in = [g]\n")
    return path
