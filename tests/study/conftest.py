import pytest


@pytest.fixture(autouse=True)
def _no_earlier_studies(monkeypatch, tmp_path):
    monkeypatch.setattr("twin.studies.outcomes._folder", lambda: tmp_path / "studies")
