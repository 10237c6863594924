import pytest

from twin.studies.recommend import dials, search


@pytest.fixture(autouse=True)
def _no_earlier_studies(monkeypatch, tmp_path):
    monkeypatch.setattr("twin.studies.outcomes._folder", lambda: tmp_path / "studies")


@pytest.fixture
def dials_at_rest(monkeypatch):
    """A search still tries every strategy, but at one place of its dials."""
    monkeypatch.setattr(dials, "_FIRST", {dial: tries[-1:] for dial, tries in dials._FIRST.items()})
    monkeypatch.setattr(search, "_FAMILIES_REFINED", 0)
