import shutil
from dataclasses import replace
from pathlib import Path
from unittest.mock import Mock

import pytest
from flask import Flask
from pydantic import ValidationError

from twin.analysis.result import Measured
from twin.base.errors import InputError
from twin.control.strategies import Strategy
from twin.dashboard.pages.data import actions
from twin.dashboard.pages.data.drafts import open_drafts
from twin.dashboard.player.seen import seen_up_to
from twin.files.draft import Draft
from twin.files.read.scenario import read_scenario
from twin.files.write.export import scenario_files, scenario_zip, write_scenario
from twin.files.write.store import ScenarioStore
from twin.live.plant_view import WatchedPlant
from twin.plant.lessons import LessonMoment, OwnLesson
from twin.server.services import Services
from twin.server.settings import ServerSettings
from twin.simulation.built_in.demo import DemoSettings, generate
from twin.simulation.engine import run_scenario

TEXT = "=1+1 \"weiß\" \\ <b>色</b> _x000D_ \x01 '''"
LINE = LessonMoment(run="strategy=fifo", event=5, seen="0", text=TEXT)
QUESTION = LINE.model_copy(update={"answers": ("007", "none"), "explanation": TEXT})
FIRST, SECOND = (OwnLesson(key=key, title=TEXT, moments=(LINE, QUESTION)) for key in "ab")
PLAIN = generate(DemoSettings(days=1, cars_per_day=300), "Hall 2")
TAUGHT = replace(PLAIN, lessons=(FIRST, SECOND))


def seen(scenario, position=400):
    return seen_up_to(Measured(run_scenario(scenario, Strategy())), position)


@pytest.mark.parametrize("name", ["folder", "export.zip", "export.xlsx"])
def test_lessons_travel_in_every_export(tmp_path, name):
    write_scenario(TAUGHT, tmp_path / name)
    read = read_scenario(tmp_path / name)
    assert read.lessons == TAUGHT.lessons
    assert seen(read) == seen(PLAIN)


def test_a_users_own_lessons_in_an_older_export_are_passed_over(tmp_path):
    write_scenario(PLAIN, tmp_path)
    (tmp_path / "scenario.toml").write_text('format = 2\nlessons = "learned"\n')
    (tmp_path / "lessons.csv").write_text("what,who\npaint first,shift A\n")
    assert read_scenario(tmp_path).lessons == ()


def test_a_damaged_lesson_is_named(tmp_path):
    write_scenario(PLAIN, tmp_path)
    (tmp_path / "scenario.toml").write_text('format = 3\nlessons = ["{"]\n')
    with pytest.raises(InputError, match=r"scenario\.toml.*lessons"):
        read_scenario(tmp_path)


@pytest.mark.parametrize("version", [1, 2])
def test_a_scenario_of_a_release_takes_a_lesson_and_stays_the_same(tmp_path, version):
    shutil.copytree(Path(__file__).parent / f"format-{version}", tmp_path / "data")
    store = ScenarioStore(tmp_path / "data")
    assert store.list()
    for key in (each.key for each in store.list()):
        before = store.load(key)
        store.change_lessons(key, lambda lessons: (*lessons, FIRST))
        store.rename(key, f"{before.name} 2")
        after = store.load(key)
        assert (after.lessons, after.fingerprint) == ((FIRST,), before.fingerprint)
        assert after.plant.told == before.plant.told


def test_editing_keeps_the_lessons_as_they_are_by_then_also_with_new_orders(tmp_path):
    server = Flask(__name__)
    store = Services(server, ServerSettings(data=tmp_path), Mock(WatchedPlant)).store
    key = store.save(TAUGHT)

    def edited(files, meanwhile=lambda lessons: lessons):
        opened = actions.open_scenario(key, copy=False)
        if files:
            upload = open_drafts().hold_upload(Draft.of_files(files))
            opened, _ = actions.open_upload(upload, opened)
        store.change_lessons(key, meanwhile)
        actions.save_draft(opened.token, opened.edits, "Hall", copy=False)
        return store.lessons(key)

    with server.test_request_context():
        assert edited({}, lambda lessons: lessons[1:]) == (SECOND,)
        assert edited({"orders.csv": scenario_files(PLAIN)["orders.csv"]}) == (SECOND,)
        assert edited({"x.zip": scenario_zip(replace(PLAIN, lessons=(FIRST,)))}) == (SECOND, FIRST)


def test_a_moment_fits_until_the_run_up_to_it_changes():
    def changed(**settings):
        return replace(PLAIN, plant=PLAIN.plant.changed(**settings))

    assert seen(changed(rates={"cars_a_day": 900})) == seen(TAUGHT) == seen(PLAIN)
    assert seen(changed(body_buffer={"fill": 60}), 20) == seen(PLAIN, 20)
    assert seen(changed(body_buffer={"fill": 60})) != seen(PLAIN)
    assert seen(changed(sequence_buffer={"kind": "none"})) != seen(PLAIN)
    assert seen(changed(paint_shop={"repaint_rate": 0.3})) != seen(PLAIN)
    assert seen(replace(PLAIN, constraints=())) != seen(PLAIN)


@pytest.mark.parametrize(
    ("moments", "cause"),
    [
        ([], "needs a moment"),
        ([{"text": " \n"}], "at least 1"),
        ([{"answers": ["a"]}], "1 to 7 wrong"),
        ([{"answers": ["a", "a "]}], "the same"),
        ([{"text": "x" * 600}] * 60, "too long"),
    ],
)
def test_a_lesson_that_cannot_be_played_or_exported_is_refused(moments, cause):
    with pytest.raises(ValidationError, match=cause):
        OwnLesson(title="x", moments=[LINE.model_dump() | each for each in moments])
