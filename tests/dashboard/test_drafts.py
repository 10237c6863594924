"""What a visitor without the token can do with the data page's drafts."""

import pytest

from twin.base.errors import InputError
from twin.dashboard.pages.data import actions, drafts


@pytest.fixture
def kept(tmp_path, monkeypatch):
    open_drafts = drafts.Drafts(tmp_path)
    monkeypatch.setattr(actions, "open_drafts", lambda: open_drafts)
    return open_drafts


def test_a_visitor_fills_no_disk_and_pushes_out_no_draft(kept, tmp_path, monkeypatch):
    small = {"days": "1", "cars_per_day": "5"}
    monkeypatch.setattr(drafts, "is_permitted", lambda: True)
    own = actions.open_synthetic(small).token
    on_disk = sorted(tmp_path.rglob("*"))
    monkeypatch.setattr(drafts, "is_permitted", lambda: False)
    with pytest.raises(InputError, match="More than 30,000 cars need the server's token"):
        actions.open_synthetic({"days": "1000", "cars_per_day": "1000"})
    opened = [actions.open_synthetic(small) for _ in range(8)]
    with pytest.raises(InputError, match="as many drafts open as they may"):
        actions.open_synthetic(small)
    assert not kept.edit(opened[0].token, opened[0].edits, "mine")
    assert kept.get(opened[0].token).name == "mine"
    kept.drop(own)
    with pytest.raises(InputError, match="needs the token"):
        kept.get(own)
    assert (kept.unsaved(), sorted(tmp_path.rglob("*"))) == ([], on_disk)
    monkeypatch.setattr(drafts, "is_permitted", lambda: True)
    assert kept.get(own).token == own


def test_a_disk_that_refuses_does_not_stop_the_work(kept, tmp_path, monkeypatch):
    monkeypatch.setattr(drafts, "is_permitted", lambda: True)
    (tmp_path / "drafts").touch()
    opened = actions.open_synthetic({"days": "1", "cars_per_day": "5"})
    assert not kept.edit(opened.token, opened.edits, "mine")
    assert kept.get(opened.token).name == "mine"
