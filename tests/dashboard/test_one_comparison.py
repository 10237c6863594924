"""Every page and command gives the same verdicts, against the same today."""

from dataclasses import replace
from itertools import combinations
from urllib.parse import parse_qs

import pytest

import twin
from tests.builders import changed
from tests.cli.conftest import cli  # noqa: F401 - a fixture
from tests.pages import WAIT, serving_pages, text_of
from twin.analysis.kpis import ALL_KPIS
from twin.control.steering import Steering
from twin.control.strategies import Strategy
from twin.control.today import with_kept
from twin.dashboard.pages.compare.report import compare_report
from twin.dashboard.pages.study.report import study_report
from twin.dashboard.pages.trends.report import trends_report
from twin.dashboard.pages.twin.page import pick_run
from twin.files.write.export import write_scenario
from twin.plant.settings.plant import Plant, Promise
from twin.simulation.built_in.demo import DemoSettings, generate
from twin.simulation.engine import run_scenario
from twin.studies.plan import Point, Task
from twin.studies.results import StudyResult, compare_results

CONTROLS = (
    "fifo/plan",
    "fifo/restore",
    "color-lanes/plan",
    "last-k/restore",
    "balanced/restore",
    "whole-line/spacing",
)
MIRRORED = {"better": "worse", "worse": "better", "same": "same", "unclear": "unclear"}
WEEK = generate(DemoSettings(days=5, cars_per_day=400))


@pytest.fixture(scope="module")
def services(tmp_path_factory):
    with serving_pages(tmp_path_factory.mktemp("pages")) as (services, _):
        yield services


@pytest.fixture(scope="module")
def studied(services):
    """Each control's result, as a study has it."""
    demo, results = services.catalog.load("demo"), {}
    for key in CONTROLS:
        steering = Steering.parse(key)
        task = Task(demo.plant, steering.strategy, steering.sequence_strategy)
        results[key] = StudyResult(Point(task.strategy, (), (task,)), demo, [task.outcome(demo)])
    return results


def verdicts(table):
    return dict(zip(table["kpi"], table["verdict"], strict=True))


def on_compare(baseline, other, **more):
    return compare_report({"tab": "twins", "strategy": [baseline, other], **more}, str, WAIT)


def phrases(key):
    """The words for a KPI that gets better, and for one that gets worse."""
    kpi = ALL_KPIS[key]
    rose, fell = (f"{way} {kpi.words.noun}" for way in (kpi.words.rose, kpi.words.fell))
    return (
        {"better": rose, "worse": fell}
        if kpi.better == "higher"
        else {"better": fell, "worse": rose}
    )


@pytest.mark.parametrize(("baseline", "other"), list(combinations(CONTROLS, 2)))
def test_no_page_calls_one_kpi_two_things(studied, baseline, other):
    compared = on_compare(baseline, other)
    strategy, _, sequence = other.partition("/")
    link = {"strategy": strategy, "sequence": sequence, "before": baseline}
    trends, study = (
        trends_report(link, str, WAIT),
        compare_results(studied[baseline], studied[other]),
    )
    found = verdicts(compared.tables["scorecard"])
    assert verdicts(trends.tables["comparison"]) == found
    assert {c.kpi.key: c.verdict for c in study.main}.items() <= found.items()
    assert len(study.main) == 6
    assert found["aabs"] == found["changeovers"] == found["cpc"]
    backwards = verdicts(on_compare(other, baseline).tables["scorecard"])
    assert {c.kpi.key: MIRRORED[c.verdict] for c in study.main}.items() <= backwards.items()

    headline = compared.verdict[1]
    assert trends.verdict[1] == headline
    assert len(headline.split()) <= 25
    for change in study.main:
        for verdict, phrase in phrases(change.kpi.key).items():
            assert phrase not in headline.lower() or verdict == change.verdict
            # Behind its marks too, a page names no change that its verdict does not have.
            for page in (compared, trends):
                is_named = f"{phrase} (" in text_of(page.body)
                assert change.is_clear or not is_named


def test_the_command_line_has_the_headline_of_the_pages(services, cli):  # noqa: F811
    headline = on_compare("fifo/plan", "last-k").verdict[1]
    printed = cli("compare", "demo", "--strategy", "last-k").out
    assert f"Against today (fifo + plan)\nlast-k (k = 3) + restore: {headline}\n" in printed


def test_credit_is_given_only_where_both_buffers_change(services):
    both, one = (text_of(on_compare("fifo/plan", key).body) for key in ("last-k", "last-k/plan"))
    assert "The Sequence Buffer alone (fifo + restore) brings" in both
    assert "Sequence Buffer alone" not in one


def test_trends_keep_measuring_against_today_after_a_control_is_kept(services):
    today, kept = Steering.today(WEEK), Steering.parse("last-k/rules")
    plant = with_kept(WEEK, kept.control, today, Promise(changeovers_a_year=1))
    key = services.store.save(replace(WEEK, plant=plant))
    trends = trends_report({"scenario": key}, str, WAIT)
    compared = on_compare(today.key, kept.key, scenario=key)
    assert (
        trends.verdict[0]
        == "last-k (k = 3) + rules against today (fifo + plan), over all 2,000 cars"
    )
    ours, theirs = trends.tables["comparison"], compared.tables["scorecard"]
    assert ours.drop(columns="strategy").equals(theirs.drop(columns="strategy"))


def test_the_export_of_trends_says_what_was_compared_and_has_the_baselines_days(services):
    link = {"scenario": services.store.save(WEEK), "tab": "kpis"}
    report = trends_report(link, str, WAIT)
    days = report.tables["per-day"].query("side == 'leaving'")
    today = twin.run(WEEK, "fifo", sequence_strategy="plan").daily.query("side == 'leaving'")
    assert days["baseline_aabs"].tolist() == today["aabs"].tolist()
    assert set(days["baseline"]) == set(report.tables["totals"]["baseline_of"]) == {"fifo + plan"}
    assert report.verdict[0] in report.about_frame()["about"].tolist()
    halves = trends_report(link | {"before": "dates"}, str, WAIT).tables["per-day"]
    assert halves.query("side == 'leaving'")["span"].tolist() == 2 * ["baseline"] + 3 * ["compared"]


def test_the_last_day_is_not_the_one_that_drains(services):
    report = trends_report({"scenario": services.store.save(WEEK), "before": "day"}, str, WAIT)
    assert report.verdict[0].startswith("Thu 9 May against Wed 8 May")
    assert "Fri 10 May is left out: the buffers are draining." in text_of(report.body)


def test_on_the_log_of_a_plant_without_swaps_pages_steer_and_the_rest_warn(services, cli, tmp_path):  # noqa: F811
    no_swaps = changed(WEEK, body_buffer={"swaps": False})
    log = run_scenario(no_swaps, Strategy("fifo")).as_scenario()
    link = {"scenario": services.store.save(log), "strategy": "color-lanes"}
    old_link = link | {"strategy": ["recorded", "color-lanes"]}
    assert verdicts(compare_report(old_link, str, WAIT).tables["scorecard"])["aabs"] == "better"
    assert verdicts(trends_report(link, str, WAIT).tables["comparison"])["aabs"] == "better"
    unsteered = trends_report(link | {"steer": "0"}, str, WAIT)
    assert verdicts(unsteered.tables["comparison"])["aabs"] == "same"
    varied = {"vary": "patience:0,120", "replications": 1, "run": 1}
    assert study_report(link | varied, str, WAIT).tables["study"]["aabs"].nunique() == 2

    with pytest.warns(UserWarning, match="steer=True"):
        table = twin.compare(log, ["recorded", "color-lanes"])
    assert table["aabs"].nunique() == 1
    write_scenario(log, tmp_path)
    assert "add --steer" in cli("run", tmp_path, "--strategy", "color-lanes").err
    assert "--steer" not in cli("run", tmp_path, "--strategy", "color-lanes", "--steer").err
    assert "--steer" not in cli("run", tmp_path, "--strategy", "recorded").err


def test_the_twins_address_keeps_a_choice_not_to_steer(services):
    no_swaps = changed(WEEK, body_buffer={"swaps": False})
    key = services.store.save(run_scenario(no_swaps, Strategy("fifo")).as_scenario())
    opened = services.catalog.request({"scenario": key, "strategy": "none"})
    assert opened.steer
    for picked in ("0", "1"):
        address = pick_run("none", {}, picked, "", {"query": opened.query, "player": {}})["address"]
        reloaded = services.catalog.request(address)
        assert reloaded.steer == (picked == "1")
        assert services.catalog.request(parse_qs(reloaded.query)) == reloaded


def test_trends_gives_no_year_beside_days_of_another_size(services):
    untimed = replace(WEEK, orders=replace(WEEK.orders, arrival=None), plant=Plant())

    def first_screen(scenario):
        link = {"scenario": services.store.save(scenario), "strategy": "color-lanes"}
        return text_of(trends_report(link, str, WAIT).body)

    assumed = first_screen(untimed)
    assert "960 cars a day, so its days are not your days of 400" in assumed
    assert "a year" not in assumed
    told = first_screen(changed(untimed, rates={"cars_a_day": 400}))
    assert "color changes a year" in told
    assert "not your days" not in told
