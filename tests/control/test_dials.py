import json
import os
import subprocess
import sys

import pytest

from tests.builders import ROOT
from twin.base.errors import InputError
from twin.control.steering import Steering
from twin.control.strategies import Strategy, strategy_kinds
from twin.plant.settings.dials import DIALS
from twin.plant.settings.plant import Plant
from twin.studies.labels import variables_for
from twin.studies.plan import Task


def test_a_trial_dial_added_in_two_places_arrives_everywhere(tmp_path):
    command = [sys.executable, "-m", "tests.trial_dial", tmp_path]
    subprocess.run(command, cwd=ROOT, env=os.environ, check=True)
    seen = json.loads((tmp_path / "seen.json").read_text())
    without_slack, usual = seen.pop("keyword")
    assert without_slack < usual
    assert seen == {
        "key": "color-lanes:patience=60:slack=0.5",
        "label": "color-lanes (patience 60, slack 0.5)",
        "link is read back": "color-lanes:patience=60:slack=0.5",
        "short form": "color-lanes:60",
        "offered": ["color-lanes:slack=0.5"],
        "picked": ["color-lanes:slack=0.25", "none:30"],
        "namesake's default": 20,
        "plant.toml": "color-lanes:slack=0.5",
        "journal": "color-lanes:slack=2",
        "flag": without_slack,
        "scorecard": True,
        "trends": True,
        "study": [without_slack, usual],
        "study's label": "Slack of the oldest car",
        "question": "What does slack bring?",
        "tried": True,
        "recommended": ["patience", "slack", "strategy"],
    }


@pytest.mark.parametrize(
    ("link", "key", "label"),
    [
        ("last-k", "last-k:3", "last-k (k = 3)"),
        ("last-k:k=2", "last-k:2", "last-k (k = 2)"),
        ("fifo:3~0.5", "fifo", "fifo"),
        ("balanced:-0.5~1", "balanced:-0.5~1", "balanced (lean -0.5, discipline 1)"),
        ("balanced:discipline=1:lean=0.5", "balanced:0.5~1", "balanced (lean +0.5, discipline 1)"),
        ("balanced:0.5:discipline=1", "balanced:0.5~1", "balanced (lean +0.5, discipline 1)"),
        ("color-lanes:patience=1000000", "color-lanes:1000000", "color-lanes (patience 1000000)"),
    ],
)
def test_both_forms_of_a_link_are_read_and_the_short_one_is_written(link, key, label):
    strategy = Strategy.parse(link)
    assert (strategy.key, strategy.label) == (key, label)


@pytest.mark.parametrize(
    ("link", "cause"),
    [
        ("fifo:lean=1", "fifo has no dial 'lean'"),
        ("balanced:1:lean=0", "gives lean twice"),
        ("balanced:lean=far", "is not a strategy such as"),
        ("balanced:lean=2", "lean must be from -1"),
        ("last-k:inf", "k must be a whole number"),
    ],
)
def test_a_bad_link_says_what_is_wrong(link, cause):
    with pytest.raises(InputError, match=cause):
        Strategy.parse(link)


@pytest.mark.parametrize("dial", DIALS, ids=lambda dial: dial.name)
def test_a_record_fits_its_strategies_and_its_own_range(dial):
    assert set(dial.strategies) <= strategy_kinds().keys()
    assert list(dial.ladder) == sorted(dial.ladder)
    assert variables_for(Plant(), replay=False)[dial.name]
    for value in (dial.default, *dial.first_tries, *dial.ladder, *dial.offered):
        strategy = Strategy(dial.strategies[0], **{dial.name: value})
        assert Strategy.parse(strategy.key).value(dial.name) == value
        assert Steering.of(Plant(control=Steering(strategy).control)).strategy == strategy


def test_a_study_expects_spacing_to_take_the_longest():
    def effort(name, sequence_strategy=None):
        return Task(Plant(), Strategy(name), sequence_strategy).effort

    assert 2.4 < effort("whole-line") / effort("balanced") < 3
    assert effort("fifo") < effort("whole-line", "plan") < effort("fifo", "spacing")
