from dataclasses import replace

import pandas as pd
import pytest

import twin
from tests.builders import EXAMPLES
from tests.cli.conftest import cli  # noqa: F401 - a fixture
from twin.analysis.comparison import COLUMNS
from twin.analysis.kpis import ALL_KPIS, scaled_to
from twin.base.errors import InputError
from twin.control.strategies import Strategy
from twin.plant.settings.plant import Plant
from twin.plant.settings.variants import variant
from twin.simulation.built_in.demo import DemoSettings, generate
from twin.studies import workers
from twin.studies.outcomes import complete, known_outcomes
from twin.studies.plan import Axis, Study
from twin.studies.questions import QUESTIONS
from twin.studies.results import StudyResult, column_of, results_of, study_frame

DAY = generate(DemoSettings(days=1))
STOPPING = replace(DAY, plant=variant(DAY.plant, {"availability": 0.8}))


def results(study):
    known = known_outcomes(study)
    list(complete(study, known))
    return results_of(study, known)


def test_each_row_is_the_run_of_its_combination_and_an_impossible_one_a_gap(cli, tmp_path):  # noqa: F811
    flags = (
        "--vary",
        "fill=6,11,15",
        "--vary",
        "k=1,3",
        "--strategy",
        "last-k",
        "--strategy",
        "fifo",
    )
    outcome = cli("study", EXAMPLES / "simulation", *flags, "--out", tmp_path)
    assert (outcome.status, "more than the buffer's 14 slots" in outcome.err) == (0, True)
    table = pd.read_csv(tmp_path / "study.csv").set_index(["strategy", "fill", "k"])
    assert len(table) == 12
    gaps = table[table["gap"].notna()]
    assert (set(gaps.index.get_level_values("fill")), gaps["aabs"].isna().all()) == ({15}, True)
    scenario = twin.load_scenario(EXAMPLES / "simulation")
    smaller = replace(scenario, plant=scenario.plant.changed(body_buffer={"fill": 6}))
    expected = twin.compare(smaller, ["last-k"], k=1).iloc[0]
    assert table.loc[("last-k", 6, 1), list(COLUMNS)].tolist() == pytest.approx(
        expected[list(COLUMNS)].tolist()
    )


@pytest.mark.parametrize(
    ("scenario", "vary", "words"),
    [
        ("simulation", "lane=3", "Did you mean lanes?"),
        ("simulation", "lanes", "NAME=A,B"),
        ("simulation", "fill=", "needs some values"),
        ("simulation", "fill=many", "not a number"),
        ("simulation", "fill=99", "no combination is possible"),
        ("simulation", "stop_seed=1..9999999", "at most 2,000"),
        ("simulation", "fill=1..99999999999999999999", "range 1..99999999999999999999 of fill"),
        ("replay", "lanes=3,4", "recorded movements stand"),
    ],
)
def test_a_bad_study_is_refused_at_once(cli, scenario, vary, words):  # noqa: F811
    outcome = cli("study", EXAMPLES / scenario, "--vary", vary)
    assert (outcome.status, words in outcome.err) == (2, True)


def test_lanes_are_a_number_or_their_slots_and_the_fill_keeps_its_share():
    def buffer(**changes):
        resized = variant(Plant().changed(body_buffer={"fill": 74}), changes).body_buffer
        return resized.lanes, resized.fill_level

    assert buffer(lanes=13) == ((12,) * 5 + (11,) * 8, 74)
    assert buffer(lanes=10, slots=8) == ((8,) * 10, 40)
    assert buffer(lanes=[3, 5], fill=8) == ((3, 5), 8)
    assert variant(Plant(), {"primer_lanes": 2}).paint_shop.primer_fill == 9
    assert Axis.parse("lanes", "8..12 by 2, 5x12 8x11").texts == ("8", "10", "12", "5x12 8x11")
    with pytest.raises(InputError, match="whole"):
        buffer(lanes=65)


def test_replications_share_their_seeds_and_give_a_t_interval():
    study = Study(STOPPING, (Axis("k", ("2",)),), (Strategy(), Strategy("fifo")), 4)
    ours, fifo = found = results(study)
    assert ours.values("lost_cars").tolist() == fifo.values("lost_cars").tolist()
    assert len(set(ours.values("aabs"))) == 4
    row = study_frame(study, found).iloc[0]
    margin = 3.1824 * ours.values("aabs").std(ddof=1) / 2  # Student's t, 3 degrees of freedom
    assert (row["aabs_low"], row["aabs_high"]) == pytest.approx(
        (row["aabs"] - margin, row["aabs"] + margin), 1e-4
    )


def test_finished_runs_are_not_computed_twice(monkeypatch):
    computed, real = [], workers.run_task
    monkeypatch.setattr(workers, "run_task", lambda s, task: computed.append(task) or real(s, task))
    for fills in (("40", "60"), ("60", "80")):
        results(Study(DAY, (Axis("fill", fills), Axis("lean", ("0", "1"))), (Strategy(),)))
    assert sorted(task.plant.body_buffer.fill for task in computed) == [40, 60, 80]


def made_up(**by_value):
    """Three replications of four like days, 1% apart, with these means."""
    point = Study(DAY, (Axis("k", ("3",)),), (Strategy(),)).points[0]

    def outcome(kpis, factor):
        row = {column: factor * kpis.get(column, 0) for column in COLUMNS}
        row |= {"cars": 1000, "assembly_cars": 1000}
        day = scaled_to({key: row[column_of(kpi)] for key, kpi in ALL_KPIS.items()}, 250)
        return row | {"by_days": True, "parts": {"assembly": dict.fromkeys("abcd", day)}}

    def result(kpis):
        return StudyResult(point, DAY, [outcome(kpis, factor) for factor in (0.99, 1, 1.01)])

    return {int(value[1:]): result(kpis) for value, kpis in by_value.items()}


WEIGHT = "assembly_violation_weight"


@pytest.mark.parametrize(
    ("key", "today", "figures", "sentence"),
    [
        (
            "lane",
            13,
            {"n13": {"aabs": 5, WEIGHT: 100}, "n14": {"aabs": 5.5, WEIGHT: 100}},
            "14 lanes in place of 13: longer paint batches, with as many cars in sequence.",
        ),
        (
            "lane",
            8,
            {"n8": {"assembly_in_sequence": 0.62}, "n9": {"assembly_in_sequence": 0.59}},
            "9 lanes in place of 8: fewer cars in sequence, with no clear gain.",
        ),
        (
            "fill",
            110,
            {"n60": {"lost_cars": 90}, "n90": {"lost_cars": 20}, "n110": {"lost_cars": 40}},
            "A fill of 90 is best: fewer cars lost to stops",
        ),
        (
            "fill",
            110,
            {"n90": {"lost_cars": 40, "aabs": 6}, "n110": {"lost_cars": 40, "aabs": 5}},
            "Keep today's fill of 110: it loses 40 cars",
        ),
        (
            "sequence",
            21,
            {"n5": {WEIGHT: 100}, "n10": {WEIGHT: 150}, "n15": {WEIGHT: 104}, "n21": {WEIGHT: 100}},
            "15 lanes would do in place of 21",
        ),
        (
            "k",
            3,
            {"n2": {"aabs": 6}, "n3": {"aabs": 5}},
            "k = 2 suits these colors best: longer paint batches",
        ),
        (
            "enough",
            4,
            {f"n{n}": {"aabs": aabs} for n, aabs in enumerate((4, 4, 5, 5.5, 5.52, 5.54), 1)},
            "4 lanes are enough: from there on, one more lane brings no clear gain. You have 4.",
        ),
        (
            "enough",
            1,
            {f"n{n}": {"aabs": 5 + 0.05 * n} for n in range(1, 9)},
            "1 lane is enough: from there on, one more lane brings no clear gain, though many add",
        ),
        ("enough", 2, {"n2": {"aabs": 4}, "n3": {"aabs": 5}}, "More lanes still pay at 3"),
        ("enough", 3, {"n1": {"aabs": 5}, "n3": {"aabs": 5}}, "1 lane is enough"),
        (
            "announced",
            0,
            {"n0": {"aabs": 4}, "n3": {"aabs": 5}, "n10": {"aabs": 6}, "n20": {"aabs": 6.01}},
            "10 cars known ahead in place of 0: longer paint batches",
        ),
        ("announced", 3, {"n0": {"aabs": 4}, "n3": {"aabs": 5}}, "Knowing more than today's 3"),
        ("announced", 0, {"n0": {"aabs": 4}, "n3": {"aabs": 4}}, "Knowing the cars earlier chan"),
        ("k", 3, {"n2": {"aabs": 5.02}, "n3": {"aabs": 5}}, "The paper's k = 3 suits"),
    ],
)
def test_a_question_is_answered_from_the_figures(key, today, figures, sentence):
    assert QUESTIONS[key].answer(made_up(**figures), today)[0].startswith(sentence)


@pytest.mark.parametrize("lanes", [[5], [12] * 13, [20] * 40, [15] * 64])
def test_the_lanes_that_may_be_enough_include_todays_and_keep_the_limits(lanes):
    plant = DAY.plant.changed(body_buffer={"lanes": lanes, "fill": None})
    counts = QUESTIONS["enough"].varied(plant)["lanes"]
    assert len(lanes) in counts
    assert 6 < len(counts) <= 25
    assert max(counts) * lanes[0] <= 1000


def test_a_varied_sequence_strategy_overrides_a_strategy_s_own_and_none_is_a_value():
    axes = Axis.parse("sequence_buffer.strategy", "plan,fifo"), Axis.parse("batch_limit", "none,2")
    study = Study(twin.load_scenario(EXAMPLES / "line"), axes, (Strategy("whole-line"),))
    tasks = [point.tasks[0] for point in study.points]
    assert [(each.sequence_strategy, each.plant.paint_shop.batch_limit) for each in tasks] == [
        ("plan", None), ("plan", 2), ("fifo", None), ("fifo", 2),
    ]  # fmt: skip
    with pytest.raises(InputError, match="both given and varied"):
        replace(study, sequence_strategy="rules")
    with pytest.raises(InputError, match="list strategies with --strategy"):
        Axis.parse("strategy", "plan,fifo")
