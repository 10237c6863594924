from dataclasses import replace

from tests.benchmarks.mixes import changed
from tests.cli.conftest import cli  # noqa: F401 - a fixture
from tests.study.test_recommend import WEEK
from tests.study.test_study import results
from twin.analysis.kpis import ALL_KPIS
from twin.analysis.trade import credit
from twin.base.wording import roughly
from twin.control.steering import Steering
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
    answer, (trade, worth) = study_verdict(study, found, "aabs")
    assert "best with lanes 12" in answer
    assert trade.startswith("Against today's lanes 5, the best brings longer paint batches")
    shares = (100 * each.mean("assembly_on_day") for each in (best, today))
    assert "but with {:.1f}% built on their day, against {:.1f}%".format(*shares) in trade
    saved = round(today.mean("changeovers")) - round(best.mean("changeovers"))
    assert f"{roughly(saved)} fewer color changes a year, saving {roughly(10 * saved)} EUR" in worth


def test_lanes_or_a_rack_is_asked_of_each_buffer_that_the_line_has():
    def answer(scenario):
        study = Study(scenario, QUESTIONS["rack"].axes(scenario.plant), (Strategy(),))
        return study_verdict(study, results(study), "aabs")[0]

    assert answer(WEEK).startswith("Before paint, a rack of the same size brings longer paint")
    assert "After paint, a rack" in answer(WEEK)
    assert "After paint" not in answer(changed(WEEK, sequence_buffer={"kind": "none"}))


def test_no_question_or_variable_is_about_what_the_line_lacks():
    plant = WEEK.plant.changed(
        body_buffer={"kind": "store"},
        sequence_buffer={"kind": "none"},
        paint_shop={"primer_lanes": 0},
    )
    asked = [key for key, each in QUESTIONS.items() if each in questions_for(plant, False)]
    assert asked == ["rack", "fill", "k", "lean", "discipline"]
    assert not [name for name in variables_for(plant, False) if "lane" in name or "slots" in name]


def test_credit_goes_to_the_buffer_that_earns_it():
    def words(*keys):
        figures = {
            "fifo/restore": (4, 25_000, 0.86), "fifo/rules": (4, 60, 0.88),
            "whole-line/rules": (7, 62, 0.76), "last-k/restore": (5, 1_100, 0.65),
        }  # fmt: skip
        names = ("aabs", "violation_weight", "in_sequence")
        blank = dict.fromkeys(ALL_KPIS, 10_000)
        kpis = [blank | dict(zip(names, figures[key], strict=True)) for key in keys]
        return credit(list(map(Steering.parse, keys)), kpis, names)

    alone = (
        "Steering the Sequence Buffer alone (fifo + rules) brings fewer rule breaks (60 against "
        "25,000) and more cars in sequence (88.0% against 86.0%)."
    )
    assert words("fifo/restore", "fifo/rules", "whole-line/rules") == (
        f"{alone} The Body Buffer adds longer paint batches (7.00 against 4.00), but with 76.0% in "
        "sequence, against 88.0%."
    )
    assert words("fifo/restore", "fifo/rules", "last-k/restore") == (
        f"All of that is the Body Buffer's: the Sequence Buffer keeps its strategy. {alone}"
    )
    assert words("fifo/restore", "fifo/rules", "fifo/rules").endswith("brings all of that.")


def test_the_commands_name_what_was_assumed_and_leave_out_what_is_not_there(cli, tmp_path):  # noqa: F811
    undated = replace(WEEK, orders=replace(WEEK.orders, arrival=None))
    write_scenario(changed(undated, sequence_buffer={"kind": "none"}), tmp_path)
    for command, *flags in (("run",), ("compare",), ("study", "--vary", "places=10,40")):
        outcome = cli(command, tmp_path, "--strategy", "whole-line", *flags)
        assert "2 paint lanes" in outcome.out.partition("Assumed, not told")[2]
        assert "Sequence Buffer" not in outcome.out
        assert "whole-line does not suit" in outcome.err
    assert "160 cars a day, going by the due dates" in outcome.out
