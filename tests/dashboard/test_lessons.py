"""The lessons' prose makes claims; these tests fail when the runs stop bearing them out."""

import pytest

from twin.analysis.result import Measured
from twin.base.errors import InputError
from twin.control.strategies import Strategy
from twin.dashboard.pages.learn.course import LESSONS, lesson_text
from twin.dashboard.pages.learn.game_view import penalties
from twin.simulation.built_in.names import BUILT_IN
from twin.simulation.built_in.small_plants import SMALL_PLANTS, thirty_cars
from twin.simulation.engine import run_scenario
from twin.simulation.game import play


def content_of(key):
    scenarios, lesson = BUILT_IN | SMALL_PLANTS, LESSONS[key]
    requests = [each.request for each in lesson.showings]
    return lesson.write(
        [
            Measured(
                run_scenario(scenarios[each.scenario](), each.strategy), each.sequence_strategy
            )
            for each in requests
        ]
    )


@pytest.mark.parametrize(
    ("key", "right"),
    [
        ("sorting", "No"),
        ("substitution", "Order 2"),
        ("steps", "Order 13"),
        ("constraints", "2"),
        ("assessed", "Alternating"),
        ("popularity", "A color that just left"),
        ("k", "k = 3"),
        ("lanes", "Lane 1"),
        ("line", "Most are back"),
        ("shortage", "A rack"),
        ("announced", "About a quarter"),
    ],
)
def test_a_lesson_computes_the_answer_that_it_explains_and_hides_it_until_asked(key, right):
    content = content_of(key)
    assert content.right == right
    assert right in content.answers
    assert str(content.result[-1]) not in str(lesson_text(content, None))
    assert str(content.result[-1]) in str(lesson_text(content, 0))


def test_each_of_the_four_steps_rules_an_answer_out():
    assert len(content_of("steps").answers) == 5


def test_following_every_hint_is_the_papers_run():
    scenario, choices = thirty_cars(4), []
    while not (game := play(scenario, choices)).is_over:
        choices.append((game.hint().car, game.hint().order))
    papers = run_scenario(scenario, Strategy())
    kpis = Measured(papers).kpis["leaving"]
    assert game.run.log.tolist() == papers.log.tolist()
    assert penalties(papers, 30)[:2] == (round(30 / kpis["abs"]) - 1, kpis["violation_weight"])


@pytest.mark.parametrize(("choice", "cause"), [((29, 0), "at no head"), ((0, 29), "does not fit")])
def test_an_impossible_move_is_refused(choice, cause):
    with pytest.raises(InputError, match=cause):
        play(thirty_cars(1), [choice])
