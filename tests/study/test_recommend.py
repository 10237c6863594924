import json
import re
import tomllib
from dataclasses import replace

import numpy as np
import pytest
from distributed import LocalCluster

import twin
from tests.benchmarks.mixes import changed, with_costs
from tests.builders import EXAMPLES, before_the_booth
from tests.cli.conftest import cli  # noqa: F401 - a fixture
from twin.analysis.kpis import ALL_KPIS, as_judged
from twin.analysis.result import Measured
from twin.analysis.steady import assembly_kpis, leaving_kpis
from twin.control.steering import Steering
from twin.control.strategies import Strategy
from twin.files.write.export import write_scenario
from twin.plant.orders import Labels
from twin.plant.rules.constraints import Constraint
from twin.plant.rules.formula import Formula
from twin.plant.settings.plant import Plant
from twin.simulation.built_in.demo import DemoSettings, generate
from twin.simulation.engine import run_scenario
from twin.studies import workers
from twin.studies.recommend.choice import Choice
from twin.studies.recommend.dials import first_strategies
from twin.studies.recommend.limits import Limit, Wish
from twin.studies.recommend.trials import Figures, as_far_as
from twin.studies.recommend.words import dials_explained

SMALL_LINE = {
    "body_buffer": {"lanes": [5] * 5},
    "paint_shop": {"primer_lanes": 2, "primer_lane_slots": 3, "primer_fill": 4, "rework_turns": 8},
    "sequence_buffer": {"lanes": [6] * 7},
}
WEEK = changed(
    generate(DemoSettings(days=5, cars_per_day=160, block_length=3, mean_delay=8)), **SMALL_LINE
)


@pytest.fixture(scope="module")
def _runs_of_this_module(tmp_path_factory):
    return tmp_path_factory.mktemp("studies")


@pytest.fixture(autouse=True)
def _no_earlier_studies(monkeypatch, _runs_of_this_module):
    monkeypatch.setattr("twin.studies.outcomes._folder", lambda: _runs_of_this_module)


@pytest.mark.usefixtures("dials_at_rest")
def test_the_command_writes_a_control_that_run_then_goes_by(cli, tmp_path):  # noqa: F811
    folder, out = tmp_path / "plant", tmp_path / "out"
    write_scenario(changed(WEEK, rates={"money": 40, "currency": "<b>€"}), folder)
    outcome = cli("recommend", folder, "--keep", "in_sequence>=0.5", "--out", out)
    assert (outcome.status, "Searching on demo (synthetic): 100%" in outcome.err) == (0, True)
    found = json.loads((out / "recommendation.json").read_text())
    assert (found["kept"], [each["limit"] for each in found["limits"]]) == (
        True,
        ["in_sequence>=0.5"],
    )
    assert found["today_control"] == {"strategy": "fifo", "sequence_strategy": "plan"}
    assert found["recommended"]["changeovers"] < 0.9 * found["today"]["changeovers"]
    low, expected, high = (each["money"] for each in found["saved_a_year"].values())
    assert low < expected < high
    saved = found["today"]["changeovers"] - found["recommended"]["changeovers"]
    assert expected == pytest.approx(saved / 800 * 160 * 230 * 40, rel=0.02)
    page = (out / "recommendation.html").read_text()
    assert all(words in page for words in ("size: A4", "&lt;b&gt;€ a year", "Assumed, not told"))
    assert (len(page) < 500_000, page.count("<svg"), "<script" in page) == (True, 1, False)

    assert tomllib.loads((out / "plant.toml").read_text())["control"] == found["control"]
    (folder / "plant.toml").write_bytes((out / "plant.toml").read_bytes())
    assert cli("run", folder, "--out", out).status == 0
    ran = json.loads((out / "kpis.json").read_text())["assembly"]
    assert ran == twin.run(WEEK, **found["control"]).places["assembly"].dropna().to_dict()


@pytest.mark.usefixtures("dials_at_rest")
def test_the_figures_are_those_of_cars_that_the_search_never_saw():
    found = twin.recommend(WEEK, keep=[])
    finding = found._finding
    steering, part = finding.recommended, finding.held_out
    assert (finding.searched, part) == (range(54, 400), range(400, 746))  # 19 + 4 + 31 inside
    measured = Measured(run_scenario(WEEK, steering.strategy), steering.sequence_strategy)
    changes = measured.leaving.paint_runs[:, 400:746].sum(axis=1).mean()
    assert found.kpis.loc["changeovers", "recommended"] == pytest.approx(changes * 800 / 346)
    colors = WEEK.orders.color
    codes = np.append(colors.codes[:600], np.zeros(200, np.int32))
    other_end = replace(WEEK, orders=replace(WEEK.orders, color=Labels(codes, colors.names)))
    assert twin.recommend(other_end, keep=[]).tried.equals(found.tried)


@pytest.mark.parametrize("is_replay", [False, True])
def test_a_search_runs_only_the_first_cars_and_gets_what_all_would_give(is_replay):
    whole = run_scenario(WEEK, Strategy("none")).as_scenario() if is_replay else WEEK
    runs = [run_scenario(each, Strategy(), steer=True) for each in (as_far_as(whole, 200), whole)]
    assert len(runs[0].exits) < 600

    def kpis(run):
        stretch = Measured(run, "plan"), [slice(50, 200)], 800
        return as_judged(*leaving_kpis(*stretch), *assembly_kpis(*stretch))

    short, full = map(kpis, runs)
    for key in ("changeovers", "violation_weight", "in_sequence", "on_day", "late_p99"):
        assert short[key] == full[key]


def test_by_default_nothing_gets_clearly_worse_and_another_wish_reuses_the_runs(monkeypatch):
    found = twin.recommend(WEEK)
    usual = found._finding
    limited = {limit.key for limit in usual.wish.limits}
    assert limited == {"violation_weight", "in_sequence", "on_day", "late_p99"}
    today, ours = (usual.choice.tried[each] for each in (usual.today, usual.recommended))
    assert ours.value("in_sequence") >= today.value("in_sequence") - 0.01
    computed, real = [], workers.run_task
    monkeypatch.setattr(workers, "run_task", lambda s, task: computed.append(task) or real(s, task))
    assert twin.recommend(changed(WEEK, rates={"money": 3})).kpis.equals(found.kpis)
    assert computed == []


def test_the_search_takes_a_told_control_for_today():
    told = {"strategy": "none", "sequence_strategy": "rules"}
    found = twin.recommend(changed(WEEK, control=told))
    assert found._finding.today.key == "none/rules"


def test_each_dial_in_the_name_of_a_control_is_explained():
    shown = {"balanced:1~0.5": ["Lean", "Discipline"], "last-k": ["k"], "whole-line": []}
    for key, dials in shown.items():
        assert re.findall(r"(\w+) is ", dials_explained(Steering.parse(key))) == dials


def test_a_gain_that_only_the_limits_forbid_is_mentioned():
    found = twin.recommend(WEEK, keep=["changeovers>=today"])
    assert found._finding.recommended == found._finding.today
    assert [each["misses"] for each in found.alternatives] == [["changeovers>=today"]]
    assert re.match(r"Could save about .* if the limit on color changes gives way", str(found))


def test_a_plant_that_nothing_helps_keeps_what_it_has():
    in_order = generate(DemoSettings(days=2, cars_per_day=100, colors=1, jitter=0, delayed_share=0))
    found = twin.recommend(changed(replace(in_order, constraints=()), **SMALL_LINE))
    assert (found.kept, found.control) == (True, {"strategy": "fifo", "sequence_strategy": "plan"})
    assert str(found).startswith("Keep what you have.")
    assert found.alternatives == []


def test_a_limit_that_cannot_be_met_is_named_and_the_others_are_still_kept():
    found = twin.recommend(WEEK, keep=["aabs>=50", "violation_weight<=800"])
    assert [str(limit) for limit in found._finding.missed] == ["aabs>=50"]
    assert "Not kept: cars per paint batch at least 50.00 (aabs>=50)" in str(found)
    assert not found.kept


def test_a_line_without_a_sequence_buffer_is_promised_nothing_from_one():
    found = twin.recommend(changed(WEEK, sequence_buffer={"kind": "none"}), keep=[])
    assert not found.tried["strategy"].str.startswith("whole-line").any()
    assert ("sequence_strategy" in found.control, "Sequence Buffer" in str(found)) == (False, False)


@pytest.mark.usefixtures("dials_at_rest")
def test_no_gain_is_bought_with_hard_rules_even_if_they_come_later():
    late = int(WEEK.arrivals[600])
    rule = Constraint("no sport", Formula("sport"), 1, cars=9, hard=True, since=late)
    always = Constraint("sunroofs", Formula("sunroof"), 1, cars=5, hard=True)
    for hard in (rule, always):
        tried = twin.recommend(replace(WEEK, constraints=(hard,)), keep=[]).tried
        today = tried.set_index(["strategy", "sequence_strategy"]).loc["fifo", "plan"]
        assert "fifo" not in set(tried["sequence_strategy"])
        assert tried["hard_breaks"].max() == today["hard_breaks"]


@pytest.mark.usefixtures("dials_at_rest")
def test_a_log_is_today_and_a_table_of_costs_the_goal():
    log = run_scenario(with_costs(WEEK, 1), Strategy("none")).as_scenario()
    finding = twin.recommend(log, keep=[])._finding
    assert (finding.today.strategy.name, finding.wish.goal) == ("recorded", "changeover_cost")
    assert finding.plant.control.strategy not in (None, "recorded")


@pytest.mark.parametrize(
    ("told", "key"),
    [
        ({}, "fifo/plan"),
        ({"sequence_buffer": {"strategy": "restore"}}, "fifo/restore"),
        ({"sequence_buffer": {"kind": "none"}}, "fifo"),
        ({"control": {"strategy": "whole-line", "discipline": 0.5}}, "whole-line~0.5/spacing"),
        ({"control": {"strategy": "none", "sequence_strategy": "rules"}}, "none/rules"),
    ],
)
def test_today_is_what_was_told_or_else_what_a_sensible_plant_does(told, key):
    assert Steering.today(changed(WEEK, **told)) == Steering.parse(key)


def test_a_named_strategy_starts_from_its_own_defaults_and_a_dial_turns_the_plants():
    control = {"strategy": "recency", "k": 5, "sequence_strategy": "rules"}
    plant = WEEK.plant.changed(control=control)
    assert Steering.of(plant).key == "recency:5/rules"
    assert Steering.of(plant, k=2, sequence_strategy="plan").key == "recency:2/plan"
    assert Steering.of(plant, "recency").key == "recency:3"
    assert Steering.of(WEEK.plant).key == "last-k:3"
    with pytest.raises(twin.InputError, match=r"plant\.toml.*no strategy 'best'"):
        Steering.of(plant.changed(control={"strategy": "best"}))


def made_up(changes, in_sequence):
    def kpis(share):
        return dict.fromkeys(ALL_KPIS, 0) | {
            "cars": 1e4,
            "changeovers": changes,
            "in_sequence": share,
        }

    return Figures(kpis(np.mean(in_sequence)), list(map(kpis, in_sequence)), [0] * 8)


def test_a_control_that_only_just_keeps_a_limit_gives_way_to_one_with_a_margin():
    today, bold, safe = map(Steering.parse, ("fifo", "whole-line", "balanced"))
    tried = {
        today: made_up(900, [0.99] * 8),
        bold: made_up(500, [0.96, 0.99] * 4),
        safe: made_up(600, [0.974, 0.976] * 4),
    }
    wish = Wish("changeovers", (Limit.parse("in_sequence>=97%"),))
    choice = Choice(tried, today, wish, "changeovers", ["in_sequence"])
    assert choice.slack(bold, wish.limits[0]) == choice.slack(safe, wish.limits[0]) > 0
    assert choice.best(list(tried)) == safe
    assert choice.alternatives_to(safe) == {"likely": bold}


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (("--keep", "in_sequence"), "a shell needs the quotes"),
        (("--keep", "in_sequenz>=0.9"), "Did you mean in_sequence?"),
        (("--keep", "in_sequence>=97"), "0.97 or 97%"),
        (("--keep", "late_p99<=nan"), "must be a number"),
        (("--keep", "late_p99<=5%"), "must be a number"),
        (("--goal", "cars"), "no KPI that can be better or worse"),
    ],
)
def test_a_bad_wish_is_refused_at_once(cli, flags, words):  # noqa: F811
    outcome = cli("recommend", EXAMPLES / "simulation", *flags)
    assert (outcome.status, words in outcome.err) == (2, True)


def test_a_limit_is_read_as_people_write_it():
    texts = ("on_day ≥ 97,5 %", "on_day>=0,975", "changeovers<=2,500", "late_p99 <= Today")
    assert [Limit.parse(text).bound for text in texts] == [0.975, 0.975, 2500, None]


@pytest.mark.usefixtures("dials_at_rest")
def test_a_handful_of_cars_is_refused_and_a_few_more_get_a_warning():
    def first(cars):
        return replace(WEEK, orders=WEEK.orders.take(np.arange(cars)))

    with pytest.raises(twin.InputError, match="at least 12 cars"):
        twin.recommend(first(11))
    assert "Only 4 cars were there to search on" in str(twin.recommend(first(12)))


def test_a_dask_cluster_recommends_what_this_machine_does(monkeypatch, tmp_path):
    scenario = changed(WEEK, body_buffer={"kind": "none"})
    here = twin.recommend(scenario, goal="violation_weight", keep=[])
    monkeypatch.setattr("twin.studies.outcomes._folder", lambda: tmp_path)
    on_loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(
        n_workers=1, processes=False, protocol="tcp", scheduler_kwargs={"dashboard": False},
        worker_dashboard_address="127.0.0.1:0", **on_loopback,
    ) as cluster:  # fmt: skip
        address = cluster.scheduler_address
        there = twin.recommend(scenario, goal="violation_weight", keep=[], scheduler=address)
        assert cluster.scheduler.n_tasks > 0
    assert there.control["sequence_strategy"] in ("rules", "spacing")
    assert there.kpis.equals(here.kpis)


def test_foresight_is_tried_only_where_it_can_pay_and_then_keeps_the_plan_by_its_patience():
    assert "foresight" not in {each.name for each in first_strategies(Plant())}
    booth = before_the_booth(1, cars=2_400, lanes=(10,) * 6, fill=45)
    scenario = changed(booth, sequence_buffer={"kind": "store", "places": 60})
    found = twin.recommend(scenario, keep=["in_sequence>=0.99"])
    assert (found.control["strategy"], found.kept) == ("foresight", True)
    assert 20 <= found.control["patience"] <= scenario.plant.sequence_buffer.fill_level


@pytest.mark.usefixtures("dials_at_rest")
@pytest.mark.parametrize("changes_after_paint", [True, False])
def test_the_sequence_buffer_alone_is_named_only_where_its_strategy_changes(changes_after_paint):
    keep = "in_sequence>=0.5"
    best = twin.recommend(WEEK, keep=keep).control["sequence_strategy"]
    today = {"strategy": "fifo", "sequence_strategy": "fifo" if changes_after_paint else best}
    found = twin.recommend(changed(WEEK, today=today), keep=keep)
    assert (found.control["sequence_strategy"] != today["sequence_strategy"]) == changes_after_paint
    assert ("Sequence Buffer alone" in str(found)) == changes_after_paint
