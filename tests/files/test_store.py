import os
import shutil
from dataclasses import replace

import pytest

from tests.builders import ROOT, random_scenario
from tests.files.helpers import content, refusal
from twin.base import clock
from twin.files.write.export import scenario_files, zip_bytes
from twin.files.write.store import ScenarioStore
from twin.plant.logs.events import ENTER, LEAVE

SCENARIO = replace(random_scenario(3), name="Werk Süd", synthetic=True)


@pytest.fixture
def store(tmp_path):
    return ScenarioStore(tmp_path)


def test_a_saved_scenario_survives_a_restart(store, tmp_path):
    key = store.save(SCENARIO)
    restarted = ScenarioStore(tmp_path)
    (saved,) = restarted.list()
    assert (saved.key, saved.name, saved.synthetic, saved.replay) == (key, "Werk Süd", True, False)
    assert content(restarted.load(key)) == content(SCENARIO)
    assert restarted.load(key) is restarted.load(key)


def test_renaming_keeps_the_key_and_the_content(store):
    key = store.save(SCENARIO)
    store.load(key)
    store.rename(key, "../demo")
    assert [(each.key, each.name) for each in store.list()] == [(key, "../demo")]
    assert store.load(key).name == "../demo"
    assert content(store.load(key)) == content(SCENARIO)


def test_saving_twice_keeps_both_under_different_names(store):
    _, second = store.save(SCENARIO), store.save(SCENARIO)
    assert [each.name for each in store.list()] == ["Werk Süd", "Werk Süd (2)"]
    assert "another scenario" in refusal(second, "werk süd", reader=store.rename)
    assert "needs a name" in refusal(second, " ", reader=store.rename)


def test_keys_never_clash_with_built_in_names(store):
    names = {"demo", "live", "demo-go-live", "live-simulated"}
    assert names.isdisjoint(store.save(replace(SCENARIO, name=name)) for name in names)


def test_a_deleted_or_unknown_key_is_refused(store):
    key = store.save(SCENARIO)
    store.load(key)
    store.delete(key)
    assert store.list() == []
    for each in (key, "../../outside-123456", ""):
        assert "no saved scenario" in refusal(each, reader=store.load)
        assert "no saved scenario" in refusal(each, reader=store.delete)


def test_newer_and_damaged_entries_say_so_and_hide_no_others(store):
    key = store.save(SCENARIO)
    newer = scenario_files(SCENARIO) | {"scenario.toml": b"format = 4"}
    (store.folder / "newer-000000.zip").write_bytes(zip_bytes(newer))
    (store.folder / "torn-000000.zip").write_bytes(zip_bytes(newer)[:200])
    assert [each.key for each in store.list()] == [key]
    assert [each.key for each in store.unreadable()] == ["newer-000000", "torn-000000"]
    assert "a newer Buffer Twin" in refusal("newer-000000", reader=store.load)
    assert "damaged" in refusal("torn-000000", reader=store.load)


def test_a_failed_write_leaves_the_old_scenario(store, monkeypatch):
    key = store.save(SCENARIO)

    def full_disk(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full_disk)
    assert "No space left" in refusal(random_scenario(4), key, reader=store.save)
    assert content(store.load(key)) == content(SCENARIO)
    assert len(list(store.folder.iterdir())) == 1


def test_a_scenario_stored_in_format_1_opens(tmp_path):
    store = ScenarioStore(shutil.copytree(ROOT / "tests/files/format-1", tmp_path / "data"))
    (saved,) = store.list()
    scenario = store.load(saved.key)
    assert (saved.name, saved.synthetic, saved.replay) == ("Format 1", True, True)
    assert scenario.orders.color.texts().tolist() == ["Grün", "=red", "Grün"]
    assert scenario.orders.car_id.tolist() == ["007", "008", "007"]
    assert [each.rule for each in scenario.constraints] == ["1 in 2 cars", "5 per 8h"]
    assert scenario.plant.body_buffer.lanes == (2, 1)
    assert scenario.events[["kind", "car", "order"]].tolist() == [
        (ENTER, 0, 0), (ENTER, 1, 1), (LEAVE, 0, 1), (ENTER, 2, 2),
    ]  # fmt: skip


def test_a_scenario_stored_in_format_2_opens(tmp_path):
    store = ScenarioStore(shutil.copytree(ROOT / "tests/files/format-2", tmp_path / "data"))
    scenario = store.load(store.list()[0].key)
    plant, (stop,) = scenario.plant, scenario.stops
    assert (plant.body_buffer.swaps, plant.body_buffer.lane_names) == (False, ("North", "South"))
    assert (plant.paint_shop.paint_lanes, plant.paint_shop.batch_limit) == (3, 7)
    assert (plant.sequence_buffer.lanes, plant.sequence_buffer.strategy) == ((2, 2), "plan")
    assert (plant.stops.catch_up, plant.rates.money) == (0.2, 40)
    assert [each.cost for each in plant.changeovers] == [2.5]
    assert [each.at for each in scenario.constraints] == ["paint"]
    assert scenario.paint_log.passes["order"].tolist() == [0, 1, 2]
    assert stop.end - stop.start == 5 * clock.MINUTE
