import shutil
from dataclasses import replace

import pytest

from tests.builders import ROOT, random_scenario
from twin.files.read.scenario import read_scenario
from twin.files.write.export import write_scenario
from twin.files.write.store import ScenarioStore
from twin.plant.settings.assumptions import assumed_note, assumptions
from twin.plant.settings.plant import Plant
from twin.simulation.built_in.demo import generate

TOLD = {
    "timezone": "Europe/Berlin",
    "body_buffer": {"kind": "store", "places": 40, "swaps": True, "lane_names": ['a"b', "=c"]},
    "paint_shop": {"paint_lanes": 2, "primer_lanes": 0},
    "sequence_buffer": {"kind": "none"},
    "rates": {"cars_a_day": 500},
    "control": {"strategy": "none", "sequence_strategy": "plan"},
}


def assumed_settings(plant):
    return [each.setting for each in assumptions(plant)]


@pytest.mark.parametrize("name", ["folder", "plant.zip", "plant.xlsx"])
def test_saving_keeps_what_was_told_even_where_it_is_the_default(tmp_path, name):
    plant = Plant.parse(TOLD)
    write_scenario(replace(random_scenario(1), plant=plant), tmp_path / name)
    again = read_scenario(tmp_path / name).plant
    assert (again, again.told) == (plant, plant.told)
    assert assumed_settings(again) == ["body_buffer.fill", "paint_shop.repaint_rate"]


def test_a_change_tells_only_what_it_changes():
    plant = Plant().changed(paint_shop={"paint_lanes": 2}).changed(rates={"money": 3})
    assert plant.told == {"paint_shop": {"paint_lanes": 2}, "rates": {"money": 3}}
    note = assumed_note(replace(random_scenario(1), plant=plant))
    assert "a Primer Buffer of 36 slots" in note
    assert "a Sequence Buffer of 21 lanes with 250 slots" in note
    assert "sequence_buffer.lanes" in note
    assert "paint lane" not in note


def test_in_format_2_a_default_value_counts_as_assumed(tmp_path):
    store = ScenarioStore(shutil.copytree(ROOT / "tests/files/format-2", tmp_path / "data"))
    plant = store.load(store.list()[0].key).plant
    assert plant.paint_shop.is_told("paint_lanes")
    assert not plant.paint_shop.is_told("primer_lanes")
    assert "paint_shop.primer_lanes" in assumed_settings(plant)


def test_places_without_their_kind_are_no_silent_misread(tmp_path):
    (tmp_path / "orders.csv").write_text("color\nred\nblue\n")
    (tmp_path / "plant.toml").write_text("[sequence_buffer]\nplaces = 800\n")
    assert any('kind = "store"' in each for each in read_scenario(tmp_path).warnings)


def test_the_demo_has_the_fingerprint_by_which_a_released_feed_resumes():
    assert generate().fingerprint.startswith("2a4c6a72cc2b")
