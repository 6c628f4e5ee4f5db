import pytest


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    """No residence time comes from an earlier test. Compiled kernels stay where they are."""
    monkeypatch.setenv("HGOCEAN_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"
