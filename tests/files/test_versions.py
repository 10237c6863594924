"""A save is merged with what others have saved since it began."""

import json
from dataclasses import replace

import pytest

from tests.files.helpers import read
from twin.files.draft import Draft, Edits
from twin.files.draft_store import DraftStore, Opened
from twin.files.write.versions import Clash, merge, version_of
from twin.plant.lessons import LessonClashError, LessonMoment, OwnLesson, merged_edits

ORDERS = "color,car_id\nred,A\nblue,B"
BEGAN = read(ORDERS)
WITH_RULE = read(ORDERS, "when,max,window\ncolor=red,1,2")
LOG = "time,event,car_id,lane\n2024-05-06 06:00,enter,A,9\n2024-05-06 06:01,leave,A,9"


def changed(scenario=BEGAN, **sections):
    return replace(scenario, plant=scenario.plant.changed(**sections))


def test_each_part_comes_from_the_side_that_changed_it():
    mine = changed(read("color\ngreen"), rates={"currency": "EUR"})
    theirs = replace(changed(WITH_RULE, rates={"money": 1.125}), name="Hall 3")
    scenario, from_theirs, clashes = merge(version_of(BEGAN), mine, theirs, None)
    assert (scenario.name, scenario.orders.color.names) == ("Hall 3", ("green",))
    assert scenario.constraints == WITH_RULE.constraints
    assert scenario.plant.told == {"rates": {"money": 1.125, "currency": "EUR"}}
    assert (from_theirs, clashes) == (["the name", "the rules", "the cost of a color change"], [])


def test_a_setting_that_they_cleared_stays_cleared_and_the_same_change_is_no_clash():
    began = changed(rates={"money": 5})
    mine, theirs = changed(began, body_buffer={"fill": 50}), changed(body_buffer={"fill": 50})
    assert merge(version_of(began), mine, theirs, None).scenario.plant.told == theirs.plant.told


@pytest.mark.parametrize(
    ("winner", "shop"), [("mine", {"paint_lanes": 1}), ("theirs", {"fit_error": 0.02})]
)
def test_a_fit_is_never_mixed_with_other_settings_of_the_paint_shop(winner, shop):
    mine = changed(paint_shop={"paint_lanes": 1})
    theirs = changed(paint_shop={"fit_error": 0.02}, rates={"money": 5})
    assert merge(version_of(BEGAN), mine, theirs, None).clashes == [
        Clash(
            "the Paint Shop",
            "fit error 0.02, paint lanes not set",
            "fit error not set, paint lanes 1",
        )
    ]
    told = merge(version_of(BEGAN), mine, theirs, winner).scenario.plant.told
    assert told == {"paint_shop": shop, "rates": {"money": 5}}


def test_changes_that_make_no_scenario_together_are_asked_about_as_a_whole():
    mine, theirs = changed(body_buffer={"lanes": [4, 4]}), read(ORDERS, events=LOG)
    clashes = merge(version_of(BEGAN), mine, theirs, None).clashes
    assert [each.part for each in clashes] == ["the orders and logs", "the Body Buffer"]
    assert merge(version_of(BEGAN), mine, theirs, "theirs").scenario is theirs


def test_without_a_known_version_every_difference_is_asked_about():
    clashes = merge(None, BEGAN, changed(rates={"money": 5}), None).clashes
    assert clashes == [Clash("the cost of a color change", "5", "not set")]


def test_a_draft_of_an_earlier_release_finds_its_version_in_its_files(tmp_path):
    store, token = DraftStore(tmp_path), "a" * 32
    draft = Draft.of_scenario(changed(WITH_RULE, rates={"money": 5}), "hall-123456")
    store.save(Opened(token, draft, Edits(), "Hall"))
    assert store.load(token).draft.began == draft.began
    path = store.folder / token / "draft.json"
    state = json.loads(path.read_text())
    del state["began"]
    path.write_text(json.dumps(state))
    assert store.load(token).draft.began == draft.began


def lesson(texts):
    moments = [LessonMoment(run="", event=0, seen="0", text=text) for text in texts]
    return OwnLesson(key="a", title="Lanes", moments=moments)


@pytest.mark.parametrize(
    ("mine", "saved", "expected"),
    [("Xbc", "abY", "XbY"), ("abcX", "abcY", "abcYX"), ("ac", "abc", "ac"), ("abc", "c", "c")],
)
def test_a_lesson_is_merged_moment_by_moment(mine, saved, expected):
    assert merged_edits(lesson("abc"), lesson(mine), lesson(saved)) == lesson(expected)


def test_winning_a_clash_keeps_the_others_further_changes():
    assert merged_edits(*map(lesson, ("abc", "Xbc", "YbZ")), mine_wins=True) == lesson("XbZ")


@pytest.mark.parametrize(
    ("began", "mine", "saved", "part"),
    [
        ("abc", "aXc", "aYc", "moment 2"),
        ("abc", "abX", "bc", "the moments"),
        ("", "abc", "abY", "the moments"),
    ],
)
def test_a_lesson_that_both_changed_in_one_place_is_not_merged(began, mine, saved, part):
    with pytest.raises(LessonClashError) as raised:
        merged_edits(lesson(began) if began else None, lesson(mine), lesson(saved))
    assert raised.value.parts == [part]
