import pytest

from sirena.model.options import Options
from sirena.runs import store
from sirena.runs.job import Job

TWO_LOOPS = "sints_in = [((2,1,1),(0,0),(0,0)), ((3,1,1),(2,0),(1,0))]\ncoeffs_in = [g, 1/(d-2)]\n"


@pytest.fixture(autouse=True)
def spare_place(tmp_path, monkeypatch):
    place = tmp_path / "spare"
    place.mkdir()
    monkeypatch.setenv("TMPDIR", str(place))
    return place


@pytest.fixture
def make_job():
    def make(text=TWO_LOOPS, output=None, name="sunset.txt", **options):
        return Job(name, text, Options(**options), None, output)

    return make


@pytest.fixture
def new_run(make_job):
    """Runs that are still going when the test ends are cancelled."""
    runs = []

    def create(*arguments, **options):
        runs.append(store.create_run(make_job(*arguments, **options)))
        return runs[-1]

    yield create
    for run in runs:
        run.cancel()
