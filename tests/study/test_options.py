"""The alternatives to a recommendation, what each is worth, and keeping one."""

import json
import tomllib
from dataclasses import replace

import numpy as np
import pytest

import twin
from tests.builders import changed
from tests.cli.conftest import cli  # noqa: F401 - a fixture
from tests.line_logs import logged
from tests.study.test_recommend import WEEK, made_up
from twin.analysis.comparing.words import MOST_WORDS
from twin.analysis.result import Measured
from twin.control.steering import Steering
from twin.control.strategies import Strategy
from twin.files.write.export import write_scenario
from twin.plant.paint_shop import paint
from twin.simulation.built_in.demo import DemoSettings, generate
from twin.simulation.built_in.paint_log import with_paint_log
from twin.simulation.engine import run_scenario
from twin.studies.recommend import search, words
from twin.studies.recommend.choice import Choice
from twin.studies.recommend.limits import Limit, Wish

pytestmark = pytest.mark.usefixtures("dials_at_rest")

NO_SWAPS = changed(
    generate(DemoSettings(days=3, cars_per_day=300, block_length=3, mean_delay=8)),
    body_buffer={"lanes": [5] * 6, "swaps": False},
    paint_shop={"paint_lanes": 1, "primer_lanes": 0, "repaint_rate": 0},
    sequence_buffer={"kind": "store", "places": 12},
    rates={"money": 40, "currency": "EUR"},
)


@pytest.fixture(scope="module")
def _runs_of_this_module(tmp_path_factory):
    return tmp_path_factory.mktemp("studies")


@pytest.fixture(autouse=True)
def _no_earlier_studies(monkeypatch, _runs_of_this_module):
    monkeypatch.setattr("twin.studies.outcomes._folder", lambda: _runs_of_this_module)


def alternatives_among(**controls):
    """The kinds and keys of the alternatives to `fifo`. Each control has its made-up figures."""
    steerings = [Steering(Strategy("color-lanes", patience=n)) for n in range(len(controls))]
    today, steady = Steering.parse("fifo"), [0.99] * 8
    tried = {today: made_up(900, steady)}
    for steering, (changes, in_sequence, others) in zip(steerings, controls.values(), strict=True):
        figures = made_up(changes, in_sequence or steady)
        blocks = [block | others for block in figures.blocks]
        tried[steering] = replace(figures, kpis=figures.kpis | others, blocks=blocks)
    limits = ("in_sequence>=97%", "violation_weight<=10", "lost_cars<=0")
    wish = Wish("changeovers", tuple(map(Limit.parse, limits)))
    found = Choice(tried, today, wish, "changeovers", []).alternatives_to(today)
    names = dict(zip(steerings, controls, strict=True))
    return {kind: names[steering] for kind, steering in found.items()}


SHAKY, LOW = [0.96, 0.99] * 4, [0.9] * 8
BREAKS = {"violation_weight": 50}


def test_the_best_without_a_margin_and_the_best_beyond_one_limit_are_offered():
    assert alternatives_among(
        shaky=(700, SHAKY, {}),
        shaky_and_better=(600, SHAKY, {}),
        one=(500, LOW, {}),
        one_and_better=(400, None, BREAKS),
        two=(300, LOW, BREAKS),
        three=(100, LOW, BREAKS | {"lost_cars": 1}),
    ) == {"likely": "shaky_and_better", "one-limit": "one_and_better", "more-limits": "two"}


def test_a_limit_is_not_given_up_for_less_than_the_likely_option_brings():
    found = alternatives_among(shaky=(500, SHAKY, {}), one=(600, LOW, {}), two=(499, LOW, BREAKS))
    assert found == {"likely": "shaky"}


def test_a_gain_is_offered_however_many_limits_are_in_its_way():
    assert alternatives_among(far=(500, LOW, BREAKS | {"lost_cars": 1})) == {"more-limits": "far"}


def test_no_alternative_breaks_more_hard_rules_or_gains_too_little_to_matter():
    assert alternatives_among(hard=(100, LOW, {"hard_breaks": 1}), slight=(895, LOW, {})) == {}


def test_the_command_writes_each_option_and_asking_again_gives_the_same(cli, tmp_path):  # noqa: F811
    folder, out = tmp_path / "plant", tmp_path / "out"
    write_scenario(NO_SWAPS, folder)
    out.mkdir()
    (out / "plant-more-limits.toml").write_text("# from an earlier answer")
    limit = ("--keep", "aabs<=2")
    outcome = cli("recommend", folder, *limit, "--out", out)
    found = json.loads((out / "recommendation.json").read_text())
    bold = found["alternatives"][-1]
    assert (bold["kind"], bold["misses"]) == ("one-limit", ["aabs<=2"])
    assert bold["kpis"].keys() == found["recommended"].keys()
    saved = {name: each["changeovers"] for name, each in bold["saved_a_year"].items()}
    assert saved["expected"] > found["saved_a_year"]["expected"]["changeovers"]
    assert 0 < bold["saved_a_year_with_overrides"]["changeovers"] < 0.95 * saved["expected"]
    assert found["verdict"].endswith("if the limit on paint batches gives way.")
    assert len(found["verdict"].split()) <= MOST_WORDS
    for text in (outcome.out, (out / "recommendation.html").read_text()):
        assert "If one limit gives way" in text
        assert "With one move in ten made otherwise" in text
    assert not (out / "plant-more-limits.toml").exists()

    kept = tomllib.loads((out / "plant-one-limit.toml").read_text())
    assert (kept["control"], kept["today"]) == (bold["control"], found["today_control"])
    promised = [kept["promise"][f"changeovers_a_year{end}"] for end in ("_low", "", "_high")]
    assert promised == list(saved.values())
    (folder / "plant.toml").write_bytes((out / "plant-one-limit.toml").read_bytes())
    again = cli("recommend", folder, *limit, "--out", out)
    assert "“If one limit gives way” is in force already." in again.out
    bold["in_force"] = True
    assert json.loads((out / "recommendation.json").read_text()) == found


def test_an_alternative_can_be_run_and_kept_in_python():
    found = twin.recommend(NO_SWAPS, keep="aabs<=2")
    control = found.alternatives[-1]["control"]
    kept, named = twin.run(found.scenario_with(control)), twin.run(NO_SWAPS, **control)
    assert kept.assembly.equals(named.assembly)
    assert not kept.assembly.equals(twin.run(found.scenario).assembly)
    with pytest.raises(twin.InputError, match="neither the recommended control nor"):
        found.scenario_with({"strategy": "popularity"})


def test_while_today_is_unknown_the_range_covers_a_plant_that_picks_colors_by_hand():
    def saved(**today):
        found = twin.recommend(changed(NO_SWAPS, today=today), keep=[])
        return {name: each["changeovers"] for name, each in found.saved_a_year.items()}

    unknown = saved()
    as_they_come = saved(strategy="fifo", sequence_strategy="plan")
    by_hand = saved(strategy="color-lanes", sequence_strategy="plan")
    assert (unknown["expected"], unknown["high"]) == (
        as_they_come["expected"],
        as_they_come["high"],
    )
    assert unknown["low"] <= by_hand["expected"] < as_they_come["low"]


def test_a_modeled_control_is_not_blamed_for_what_the_model_gets_wrong():
    """The real shop keeps the order, while the model, which nobody has fitted, shuffles."""
    real_shop = {"primer_lanes": 0, "paint_lanes": 1, "repaint_rate": 0}
    real = changed(
        replace(WEEK, constraints=tuple(rule for rule in WEEK.constraints if rule.cars)),
        paint_shop=real_shop,
        sequence_buffer={"lanes": [3, 3]},
    )
    log = logged(Measured(run_scenario(real, Strategy("last-k")), "fifo"))
    log = changed(log, paint_shop={"primer_lanes": 6, "primer_lane_slots": 6, "primer_fill": 27})
    finding = twin.recommend(log, keep=[])._finding
    steering, key, cars = Steering.parse("recency/fifo"), "violation_weight", finding.searched

    def breaks(scenario):
        run = Measured(run_scenario(scenario, steering.strategy, steer=True), "fifo")
        return run.parts_at("assembly", [slice(cars.start, cars.stop)])[0][key] * 800 / len(cars)

    foreseen = finding.choice.tried[steering].value(key)
    truth, model_alone = breaks(real), breaks(log)
    assert finding.today_is_measured
    assert abs(foreseen - truth) < 0.2 * abs(model_alone - truth)
    assert "its difference is taken to the recorded cars in the same model" in words.today_is(
        finding
    )


def test_a_model_that_has_drifted_from_the_plants_paint_is_named():
    def doubts(**shop):
        real = WEEK.plant.changed(paint_shop=shop).paint_shop
        passes = paint(WEEK.orders.color.codes, real, 99).passes
        found = twin.recommend(with_paint_log(WEEK, passes["car"], passes["lane"]), keep=[])
        return " ".join(words.doubts(found._finding))

    assert "has drifted" not in doubts()
    assert "has drifted" in doubts(batch_limit=1)
    assert "buffer-twin fit" in doubts(batch_limit=1)


def test_a_long_scenario_is_judged_on_its_first_cars_and_says_so(monkeypatch):
    monkeypatch.setattr(search, "MOST_CARS", 300)
    longest, real = [], search.run_trials

    def noted(scenario, *arguments):
        longest.append(len(scenario.orders))
        return real(scenario, *arguments)

    monkeypatch.setattr(search, "run_trials", noted)
    found = twin.recommend(NO_SWAPS, keep=[])
    assert max(longest) <= 600 < len(NO_SWAPS.orders)
    assert "to 300 are judged" in str(found)
    assert np.allclose(found.kpis.loc["cars"], 900)


def test_a_figure_that_just_misses_its_limit_has_the_digits_to_show_it():
    finding = twin.recommend(NO_SWAPS, keep=[])._finding
    share = finding.kpis(finding.recommended)["in_sequence"]
    wish = replace(finding.wish, limits=(Limit("in_sequence", True, share + 0.00001),))
    frame = words.figures_frame(replace(finding, choice=replace(finding.choice, wish=wish)))
    cell, limit = frame.set_index("KPI").loc["Cars in sequence"].iloc[[1, -1]]
    assert cell.startswith("✗ ")
    assert cell.split()[-1] != limit.split()[-1]
