"""The set-up's questions: what they tell, what stays assumed, and how they refuse."""

import re
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from twin.analysis.other_shops import other_shops
from twin.control.steering import Steering
from twin.control.today import today_source
from twin.files.answers import answers_of
from twin.files.draft import Draft, Edits, assumed_texts
from twin.files.draft_store import DraftStore
from twin.files.write.export import flat_settings
from twin.files.write.store import ScenarioStore
from twin.plant.settings.assumptions import assumptions
from twin.plant.settings.plant import Plant

ORDERS = {"orders.csv": b"color\nred\nblue"}
BODY, SEQUENCE = "body_buffer.", "sequence_buffer."
LANES = {BODY + "kind": "lanes", BODY + "lane_count": "8", BODY + "lane_slots": "10"}
RACK = {SEQUENCE + "kind": "store", SEQUENCE + "places": "800"}
PRIMER = {
    "paint_shop.primer": "yes",
    "paint_shop.primer_lanes": "3",
    "paint_shop.primer_lane_slots": "4",
}
VALIDATORS_WORDS = re.compile(r"Input should|Value error|valid |Unable to|kind =|_")


def answered(answers, draft=None, edits=None):
    """As the page does it: every question comes back, touched or not."""
    draft, edits = draft or Draft.of_files(ORDERS), edits or Edits()
    shown = answers_of(draft.settings_typed(edits))
    assert answers.keys() <= shown.keys()
    return draft.outcome(replace(edits, answers=shown | answers))


def told(answers, draft=None):
    return flat_settings(answered(answers, draft).scenario.plant)


def with_plant(text):
    return Draft.of_files(ORDERS | {"plant.toml": text.encode()})


def test_untouched_questions_tell_nothing_and_an_answer_like_the_default_is_told():
    assert told({}) == {}
    usual = {"paint_shop.paint_lanes": "2", BODY + "swaps": "true", "paint_shop.repaint_rate": "10"}
    assert told(usual) == {
        "paint_shop.paint_lanes": 2,
        BODY + "swaps": True,
        "paint_shop.repaint_rate": 0.1,
    }


def test_told_and_assumed_outlast_saving_and_editing_again(tmp_path):
    store = ScenarioStore(tmp_path)
    first = answered(LANES | RACK | PRIMER | {"paint_shop.paint_lanes": "2"}).scenario
    again = Draft.of_scenario(store.load(store.save(first)))
    assert told({}, again) == flat_settings(first.plant)
    assert [each.setting for each in assumptions(answered({}, again).scenario.plant)] == [
        BODY + "fill",
        "paint_shop.repaint_rate",
        SEQUENCE + "fill",
        BODY + "swaps",
    ]
    unknown = {BODY + "kind": "", SEQUENCE + "kind": "", "paint_shop.primer": ""}
    assert told(unknown, again) == {"paint_shop.paint_lanes": 2}


KEPT = """
[control]
strategy = "balanced"
[today]
strategy = "fifo"
sequence_strategy = "plan"
[promise]
changeovers_a_year = 9000
cpc = 0.125
today_source = "assumed"
"""


def test_the_answer_on_todays_steering_is_what_every_figure_is_measured_against():
    by_color = {"today.strategy": "color-lanes"}
    scenario = answered(by_color).scenario
    assert (Steering.today(scenario).key, today_source(scenario)) == ("color-lanes/plan", None)
    assert told(by_color | {SEQUENCE + "kind": "none"}) == by_color | {SEQUENCE + "kind": "none"}
    again = Draft.of_scenario(scenario)
    assert told({"today.strategy": ""}, again) == {}
    later = answered({}, again, Edits(plant={SEQUENCE + "strategy": "rules"})).scenario
    assert Steering.today(later).key == "color-lanes/rules"


def test_a_kept_control_goes_through_the_set_up_with_its_promise():
    draft = with_plant(KEPT)
    kept = draft.outcome(Edits()).scenario.plant
    assert answers_of(draft.settings_typed(Edits()))["today.strategy"] == ""
    assert answered(LANES, draft).scenario.plant.promise == kept.promise
    confirmed = answered({"today.strategy": "fifo"}, draft).scenario
    assert (today_source(confirmed), confirmed.plant.promise.changeovers_a_year) == (None, 9000)
    assert told({"today.strategy": ""}, Draft.of_scenario(confirmed)) == flat_settings(kept)


def test_a_primer_buffer_of_unknown_size_is_known_to_be_there():
    saved = answered({"paint_shop.primer": "yes"}).scenario
    again = answered({"paint_shop.paint_lanes": "1"}, Draft.of_scenario(saved)).scenario
    assert "a Primer Buffer of 36 slots" in [each.words for each in assumptions(again.plant)]
    assert {shop.primer_lanes for shop in other_shops(again.plant.paint_shop)} == {3, 6, 10}
    assert answered(PRIMER, Draft.of_scenario(again)).scenario.plant.paint_shop.primer == (3, 4, 9)


def test_a_primer_buffer_keeps_its_share_of_fill_until_one_is_told():
    small = answered(PRIMER).scenario
    assert small.plant.paint_shop.primer == (3, 4, 9)
    larger = answered({"paint_shop.primer_lanes": "10"}, Draft.of_scenario(small)).scenario
    assert larger.plant.paint_shop.primer == (10, 4, 30)
    assert told(PRIMER | {"paint_shop.primer_fill": "5"})["paint_shop.primer_fill"] == 5


def test_what_a_choice_hides_tells_nothing():
    hidden = LANES | PRIMER | {BODY + "kind": "none", BODY + "fill": "x", "paint_shop.primer": "no"}
    assert told(hidden) == {BODY + "kind": "none", "paint_shop.primer_lanes": 0}


@pytest.mark.parametrize("count", ["", "3"])
def test_uneven_lanes_are_listed(count):
    answers = LANES | {BODY + "lane_count": count, BODY + "lane_slots": "2x12, 11"}
    assert told(answers)[BODY + "lanes"] == [12, 12, 11]


def test_settings_that_no_question_shows_whole_stay_as_their_file_told_them():
    draft = with_plant("[paint_shop]\nprimer_lanes = 8\n[rates]\ncars_a_day = 512.5")
    assert told({BODY + "swaps": "false"}, draft) == {
        BODY + "swaps": False,
        "paint_shop.primer_lanes": 8,
        "rates.cars_a_day": 512.5,
    }


def test_a_shop_counts_as_fitted_until_an_answer_changes_it():
    draft = with_plant("[paint_shop]\npaint_lanes = 2\nfit_error = 0.02")
    assert told(LANES, draft)["paint_shop.fit_error"] == 0.02
    assert "paint_shop.fit_error" not in told({"paint_shop.paint_lanes": "1"}, draft)


@pytest.mark.parametrize(
    ("answers", "words"),
    [
        ({BODY + "lane_count": "0"}, "choose “Nothing”"),
        ({BODY + "lane_slots": "none"}, "choose “Nothing”"),
        ({SEQUENCE + "places": "0"}, "choose “Nothing”"),
        ({"paint_shop.primer_lanes": "none"}, "choose “No”"),
        ({BODY + "lane_count": ""}, "Say how many lanes there are too"),
        ({BODY + "lane_slots": " "}, "Say how many cars a lane holds too"),
        ({BODY + "lane_count": "300"}, "choose “A rack”"),
        ({BODY + "lane_slots": "12, 11"}, "lengths of 2 lanes, not of 8"),
        ({BODY + "lane_slots": "200"}, "1,000 slots"),
        ({BODY + "fill": "none"}, "Leave it empty if you don't know"),
        ({BODY + "fill": "81"}, "more than the buffer's 80 slots"),
        ({"paint_shop.repaint_rate": "60"}, "from 0 to 50"),
        ({"rates.cars_a_day": "1.200"}, "in digits alone"),
    ],
)
def test_an_answer_that_cannot_be_is_refused_with_the_way_out(answers, words):
    outcome = answered(LANES | RACK | PRIMER | answers)
    assert outcome.scenario is None
    (cause,) = outcome.plant_faults.values()
    assert words in cause


def test_the_sound_answers_still_show_beside_a_faulty_one():
    plant = answered(LANES | RACK | {BODY + "fill": "500"}).plant
    assert (plant.body_buffer.slots, plant.sequence_buffer.slots) == (80, 800)


def test_no_field_answers_in_a_validators_words():
    draft = Draft.of_files(ORDERS)
    asked = [key for key in answers_of({}) if not key.endswith("kind")]
    others = [key for key in assumed_texts() if not key.endswith(".lanes")]
    for text in ("0", "none", "-1", "1e999", "nan", "1,5", "25:61", "7%", "<b>", "9" * 5_000):
        outcomes = [answered(LANES | RACK | PRIMER | {key: text}, draft) for key in asked]
        outcomes.append(draft.outcome(Edits(plant=dict.fromkeys(others, text))))
        causes = [each.cause for outcome in outcomes for each in outcome.problems]
        assert causes
        assert list(filter(VALIDATORS_WORDS.search, causes)) == []


def test_a_draft_of_the_last_release_opens_whole_with_its_defaults_assumed(tmp_path):
    shutil.copytree(Path(__file__).parent / "format-2" / "drafts", tmp_path / "drafts")
    store = DraftStore(tmp_path)
    opened = store.load("a" * 32)
    scenario = answered({}, opened.draft, opened.edits).scenario
    assert flat_settings(scenario.plant) == {
        BODY + "lanes": [10] * 8,
        BODY + "takt_seconds": 90,  # its own plant.toml says so
        "paint_shop.paint_lanes": 1,
        "paint_shop.primer_lanes": 8,
    }
    assert (opened.name, scenario.orders.color.names) == ("Line 2", ("rot", "blau"))
    assert [(each.name, each.rule) for each in scenario.constraints] == [("roofs", "1 in 3 cars")]
    typed = replace(opened.edits, plant=opened.edits.plant | {"paint_shop.rework_turns": "40"})
    store.save(replace(opened, edits=typed))
    assert store.load("a" * 32).edits == typed


def test_a_made_up_name_follows_its_rule():
    files = ORDERS | {"constraints.csv": b"when,max,window\ncolor=red,1,3"}
    draft = Draft.of_scenario(Draft.of_files(files).outcome(Edits()).scenario)
    (row,) = draft.constraint_texts(Edits().options)
    edited = draft.outcome(Edits(constraints=[row | {"window": "4"}])).scenario
    assert edited.constraints[0].name == "color=red 1:4"


def test_a_calendar_from_a_file_is_shown_in_short_and_kept_whole():
    draft = with_plant(
        '[calendar]\ndays = ["Mon", "Tue", "Wed"]\nhours = ["06:00-10:00", "10:30-14:00"]\n'
        "holidays = [2024-05-08]"
    )
    shown = answers_of(draft.settings_typed(Edits()))
    assert (shown["calendar.days"], shown["calendar.hours"]) == (
        "Mon-Wed",
        "06:00-10:00, 10:30-14:00",
    )
    assert told({"calendar.days": "Mon, Wed"}, draft) == {
        "calendar.days": ["Mon", "Wed"],
        "calendar.hours": ["06:00-10:00", "10:30-14:00"],
        "calendar.holidays": ["2024-05-08"],
    }


@pytest.mark.parametrize("count", [0, 10])
def test_the_cars_known_ahead_are_told_even_if_there_are_none(count):
    assert told({BODY + "announced": str(count)}) == {BODY + "announced": count}


def test_too_many_cars_known_ahead_are_refused_in_plain_words():
    (cause,) = answered({BODY + "announced": "101"}).plant_faults.values()
    assert cause == "Say how many cars are known ahead: a whole number from 1 to 100."


@pytest.mark.parametrize(
    ("typed", "is_fitted"),
    [
        ({"paint_shop.rework_turns": "30"}, False),
        ({"paint_shop.repaint_rate": ""}, False),
        ({"paint_shop.repaint_rate": "20%", "paint_shop.seeds": "20", "rates.money": "5"}, True),
    ],
)
def test_a_fit_no_longer_stands_once_a_fitted_setting_is_typed_over(typed, is_fitted):
    draft = with_plant("[paint_shop]\nrepaint_rate = 0.2\nfit_error = 0.02")
    shop = draft.outcome(Edits(plant=typed)).scenario.plant.paint_shop
    assert (shop.fit_error is not None) == is_fitted


def test_a_fit_no_longer_stands_once_a_program_changes_a_fitted_setting():
    fitted = Plant().changed(paint_shop={"paint_lanes": 3, "fit_error": 0.02})
    assert fitted.changed(paint_shop={"first_seed": 5}).paint_shop.fit_error == 0.02
    assert fitted.changed(paint_shop={"paint_lanes": 1}).told == {"paint_shop": {"paint_lanes": 1}}
