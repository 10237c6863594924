from dataclasses import replace

import pytest

import twin
from tests.builders import changed, random_scenario
from twin.control.steering import Steering
from twin.control.strategies import Strategy
from twin.control.today import kept_control, other_possible_today, taken_back, with_kept
from twin.files.write.export import write_scenario
from twin.plant.settings.plant import Promise
from twin.simulation.engine import run_scenario

PLAIN = random_scenario(1)
LOG = run_scenario(PLAIN, Strategy("none")).as_scenario()
BY_HAND = {"strategy": "color-lanes", "patience": 30, "sequence_strategy": "plan"}
EARLIER = {"strategy": "recency", "k": 2}
PROMISE = Promise(changeovers_a_year=900, changeovers_a_year_low=-50, cpc=0.4125)
PLANTS = {
    "nothing told": PLAIN,
    "a control": changed(PLAIN, control=EARLIER),
    "the strategy none": changed(PLAIN, control={"strategy": "none"}),
    "today": changed(PLAIN, today=BY_HAND),
    "both": changed(PLAIN, today=BY_HAND, control=EARLIER),
    "a log": LOG,
    "a log and a control": changed(LOG, control=EARLIER),
}


def kept(scenario, key):
    control, today = Steering.parse(key).control, Steering.today(scenario)
    return replace(scenario, plant=with_kept(scenario, control, today, PROMISE))


@pytest.mark.parametrize(
    ("scenario", "key", "is_unknown"),
    [
        (PLAIN, "fifo/plan", True),
        (PLANTS["a control"], "recency:2/restore", False),
        (PLANTS["both"], "color-lanes:30/plan", False),
        (changed(PLAIN, today={"strategy": "fifo"}), "fifo/restore", False),
        (changed(PLAIN, today={"strategy": "recorded"}, control=EARLIER), "fifo/plan", True),
        (changed(LOG, today=BY_HAND), "recorded/plan", False),
    ],
)
def test_today_is_the_log_or_else_today_or_else_the_control(scenario, key, is_unknown):
    assert Steering.today(scenario).key == key
    other = Steering.parse("color-lanes/plan") if is_unknown else None
    assert other_possible_today(scenario) == other


def test_a_fault_in_today_is_named():
    with pytest.raises(twin.InputError, match=r"today\.strategy.*no strategy 'best'"):
        Steering.today(changed(PLAIN, today={"strategy": "best"}))


@pytest.mark.parametrize("name", PLANTS)
def test_keeping_leaves_today_as_it_is_and_can_be_taken_back(name):
    before = PLANTS[name]
    twice = changed(kept(kept(before, "balanced/plan"), "whole-line~0.5/plan"))  # read anew
    assert Steering.today(twice) == Steering.today(before)
    assert other_possible_today(twice) == other_possible_today(before)
    assert kept_control(twice.plant) == Steering.parse("whole-line~0.5/plan")
    assert kept_control(before.plant) is None
    assert taken_back(twice.plant).told == before.plant.told


@pytest.mark.parametrize("name", ["nothing told", "a control", "a log"])
def test_taking_back_leaves_a_today_that_was_told_since(name):
    scenario = changed(kept(PLANTS[name], "balanced/plan"), today=BY_HAND)
    assert taken_back(scenario.plant).today == scenario.plant.today


@pytest.mark.parametrize("file", ["folder", "kept.zip", "kept.xlsx"])
def test_the_strategy_none_is_taken_back_after_an_export(file, tmp_path):
    before = PLANTS["the strategy none"]
    scenario = kept(before, "balanced/plan")
    assert scenario.plant.promise.earlier_control == "none"
    write_scenario(scenario, tmp_path / file)
    plant = twin.load_scenario(tmp_path / file).plant
    assert plant.today.strategy == "none"
    assert taken_back(plant).control == before.plant.control


@pytest.mark.parametrize("file", ["folder", "kept.zip", "kept.xlsx"])
def test_today_and_the_promise_are_exported_whole(file, tmp_path):
    scenario = kept(PLANTS["a control"], "whole-line~0.5/plan")
    write_scenario(scenario, tmp_path / file)
    plant = twin.load_scenario(tmp_path / file).plant
    assert plant.told == scenario.plant.told
    assert (plant.promise.changeovers_a_year_low, plant.today.k) == (-50, 2)
