import pytest


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    """The toolkits' suites write files where they stand."""
    monkeypatch.chdir(tmp_path)
