import pytest


@pytest.fixture(scope="session")
def kept_values(tmp_path_factory):
    return tmp_path_factory.mktemp("values")


@pytest.fixture(autouse=True)
def one_cache(private_state, kept_values, monkeypatch):
    """Values are dear, so these tests share them."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(kept_values))
