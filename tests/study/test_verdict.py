from dataclasses import replace

from tests.benchmarks.mixes import changed
from tests.cli.conftest import cli  # noqa: F401 - a fixture
from tests.study.test_recommend import WEEK
from tests.study.test_study import results
from twin.base.wording import roughly
from twin.control.strategies import Strategy
from twin.files.write.export import write_scenario
from twin.studies.labels import variables_for
from twin.studies.plan import Axis, Study
from twin.studies.questions import QUESTIONS, questions_for
from twin.studies.verdict import study_verdict

PRICED = changed(WEEK, rates={"money": 10, "currency": "EUR", "cars_a_day": 800, "days_a_year": 1})


def test_a_studys_verdict_names_the_trade_against_today_in_money():
    study = Study(PRICED, (Axis.parse("lanes", "2,5,12"),), (Strategy("color-lanes"),))
    _, today, best = found = results(study)
    verdict = study_verdict(study, found, "aabs")
    trade, worth = verdict.details
    assert verdict.headline.startswith("The best against today's plant: longer paint batches")
    assert "best with lanes 12" in verdict.facts[0]
    batches = f"{best.mean('aabs'):.2f} against {today.mean('aabs'):.2f}"
    assert trade.startswith(
        f"Against today's lanes 5, lanes 12 brings longer paint batches ({batches})"
    )
    saved = round(today.mean("changeovers")) - round(best.mean("changeovers"))
    assert f"{roughly(saved)} fewer color changes a year, saving {roughly(10 * saved)} EUR" in worth


def test_lanes_or_a_rack_is_asked_of_each_buffer_that_the_line_has():
    def answer(scenario):
        study = Study(scenario, QUESTIONS["rack"].axes(scenario.plant), (Strategy(),))
        verdict = study_verdict(study, results(study), "aabs")
        return " ".join([verdict.headline, *verdict.facts])

    assert answer(WEEK).startswith("A rack of the same size before paint: longer paint batches")
    assert "A rack of the same size after paint" in answer(WEEK)
    assert "after paint:" not in answer(changed(WEEK, sequence_buffer={"kind": "none"}))


def test_no_question_or_variable_is_about_what_the_line_lacks():
    plant = WEEK.plant.changed(
        body_buffer={"kind": "store"},
        sequence_buffer={"kind": "none"},
        paint_shop={"primer_lanes": 0},
    )
    asked = [key for key, each in QUESTIONS.items() if each in questions_for(plant, False)]
    assert asked == ["rack", "fill", "announced", "k", "lean", "discipline"]
    assert not [name for name in variables_for(plant, False) if "lane" in name or "slots" in name]


def test_the_commands_name_what_was_assumed_and_leave_out_what_is_not_there(cli, tmp_path):  # noqa: F811
    undated = replace(WEEK, orders=replace(WEEK.orders, arrival=None))
    write_scenario(changed(undated, sequence_buffer={"kind": "none"}), tmp_path)
    for command, *flags in (("run",), ("compare",), ("study", "--vary", "places=10,40")):
        outcome = cli(command, tmp_path, "--strategy", "whole-line", *flags)
        assert "2 paint lanes" in outcome.out.partition("Assumed, not told")[2]
        assert "Sequence Buffer" not in outcome.out
        assert "whole-line does not suit" in outcome.err
    assert "160 cars a day, going by the due dates" in outcome.out
