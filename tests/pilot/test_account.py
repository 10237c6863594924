"""The account against an emulated plant, whose truth is known."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import twin
from tests.cli.conftest import cli  # noqa: F401 - a fixture
from tests.emulated_plant import EmulatedPlant, plan_of
from tests.pilot.conftest import CARS_A_YEAR, DAYS_EACH, LIVE_DAYS, PLAN, PROMISE
from twin.analysis.pilot import words
from twin.analysis.pilot.outputs import as_json
from twin.analysis.pilot.phases import Phases
from twin.analysis.pilot.reckoning import account_of
from twin.base import clock
from twin.control.strategies import Strategy
from twin.files.write.export import write_scenario
from twin.plant.logs.advice_log import JUDGED_MOVE
from twin.plant.logs.events import ENTER, LEAVE
from twin.plant.settings.plant import Control, Plant
from twin.simulation.built_in.demo import DemoSettings, generate
from twin.simulation.engine import run_scenario

GO_LIVE = "2024-05-09T06:00:00"


@pytest.fixture(scope="module")
def journal(piloted):
    return twin.load_scenario(piloted[0])


@pytest.fixture(scope="module")
def obedient(tmp_path_factory):
    """The same days without any override."""
    folder = tmp_path_factory.mktemp("obedient")
    return folder, EmulatedPlant(PLAN, LIVE_DAYS).play(folder, reports_paint=False)


def changes(savings):
    return savings["expected"]["changeovers"]


def until(journal, time):
    """The journal as it was at a time."""
    end, advice = clock.to_ticks(pd.Timestamp(time).to_pydatetime()), journal.advice
    advice = replace(advice, body=advice.body[advice.body["time"] < end])
    return replace(journal, events=journal.events[journal.events["time"] < end], advice=advice)


def test_the_account_finds_what_the_plant_counted(piloted, obedient, journal):
    account, truth = twin.pilot(journal), piloted[1].truth(DAYS_EACH)
    assert (account.since, account.measured) == (GO_LIVE, True)
    assert account.followed == pytest.approx(1 - truth.overridden, abs=0.005)
    assert (account.before["cpc"], account.after["cpc"]) == pytest.approx(truth[:2], rel=0.03)
    saved = (truth.before - truth.after) * CARS_A_YEAR
    assert changes(account.saved_a_year) == pytest.approx(saved, rel=0.1)
    assert account.saved_a_year["low"]["changeovers"] < saved
    assert account.saved_a_year["high"]["changeovers"] > saved
    assert account.saved_a_year["expected"]["money"] == 2 * changes(account.saved_a_year)
    cost = (truth.after - obedient[1].truth(DAYS_EACH).after) * CARS_A_YEAR
    assert changes(account.overrides_cost_a_year) == pytest.approx(cost, rel=0.25)


def test_a_plant_that_follows_every_advice_loses_nothing(obedient):
    account = twin.pilot(twin.load_scenario(obedient[0]))
    assert (account.followed, changes(account.overrides_cost_a_year)) == (1, 0)
    assert (account.measured, "Paint is modeled" in str(account)) == (False, True)


def test_the_gap_to_the_promise_adds_up(journal):
    account = account_of(journal)
    *parts, saved = (
        int(shown.replace(",", "").replace("−", "-")) for _, shown in words.gap_rows(account)
    )
    assert (len(parts), sum(parts)) == (4, saved)
    figures = as_json(account)
    assert changes(figures["promised_a_year"]) == PROMISE
    assert figures["promised_a_year"]["low"]["changeovers"] == 15_000
    gap = figures["gap_to_promise"]
    assert sum(gap.values()) == PROMISE - changes(figures["saved_a_year"])
    assert gap["overrides"] == changes(figures["overrides_cost_a_year"])


def test_the_command_writes_three_files(piloted, cli, tmp_path):  # noqa: F811
    outcome = cli("pilot", piloted[0], "--out", tmp_path)
    assert (outcome.status, outcome.err) == (0, "")
    figures = json.loads((tmp_path / "pilot.json").read_text())
    assert figures["verdict"] in outcome.out
    assert figures["verdict"].startswith("Since going live: saves about")
    assert len(figures["verdict"].split()) <= 25
    days = pd.read_csv(tmp_path / "pilot.csv")
    assert days["phase"].tolist() == ["before"] * DAYS_EACH + ["live"] * DAYS_EACH
    assert days["followed"][DAYS_EACH:].min() > 0.75 > days["followed"][:DAYS_EACH].max()
    assert "go-live" in (tmp_path / "pilot.html").read_text()


def test_while_the_plant_listens_the_whole_gain_is_still_to_be_had(piloted, obedient, journal):
    account = account_of(until(journal, GO_LIVE))
    figures = as_json(account)
    assert [figures[key] for key in ("since", "after", "saved_a_year", "followed")] == [None] * 4
    ideal = obedient[1].truth(DAYS_EACH)
    gain = (ideal.before - ideal.after) * CARS_A_YEAR
    assert changes(figures["overrides_cost_a_year"]) == pytest.approx(gain, rel=0.35)
    assert figures["verdict"].startswith("If the advice is followed: saves about")
    assert account.comparison["cpc"].before == pytest.approx(figures["before"]["cpc"])
    assert [check.passed for check in words.checks(account)][:2] == [True, True]


@pytest.mark.parametrize(
    ("end", "headline"),
    [
        ("2024-05-06T07:00", "Too early to say: it takes 2 more days of listening."),
        ("2024-05-09T08:00", "Too early to say: it takes 2 more days live."),
        ("2024-05-10T06:00", "Too early to say: it takes 1 more day live."),
    ],
)
def test_too_few_days_say_how_many_more_it_takes(journal, end, headline):
    assert as_json(account_of(until(journal, end)))["verdict"] == headline


def test_two_live_days_show_the_gain(journal):
    assert "saves about" in words.headline(account_of(until(journal, "2024-05-11")))


def test_the_go_live_can_be_set(journal):
    assert twin.pilot(journal, "2024-05-08").since == "2024-05-08T06:00:00"
    account = twin.pilot(journal, "2024-05-06 06:00")
    assert (account.before, account.saved_a_year) == (None, None)
    assert "cannot be measured" in str(account)
    for since, cause in (("soon", "must be a day or a time"), ("2025-01-01", "the log ends at")):
        with pytest.raises(twin.InputError, match=cause):
            twin.pilot(journal, since)


def test_a_log_without_questions_needs_to_be_told_the_go_live(journal, tmp_path):
    plant = journal.plant.model_copy(update={"control": Control()})
    write_scenario(replace(journal, plant=plant), tmp_path / "log.zip")
    log = twin.load_scenario(tmp_path / "log.zip")
    assert "tell when (--since)" in str(twin.pilot(log))
    account = twin.pilot(log, GO_LIVE)
    assert changes(account.saved_a_year) == changes(twin.pilot(journal).saved_a_year)
    assert (account.followed, account.overrides_cost_a_year) == (None, None)
    assert "does not say what was advised" in str(account)


def test_orders_alone_are_no_pilot():
    with pytest.raises(twin.InputError, match="has no log"):
        twin.pilot(PLAN)


def test_a_gap_and_a_return_to_listening_are_left_out(tmp_path):
    plan = plan_of(7, 150)
    EmulatedPlant(plan, (2, 3, 4, 6), missing_days=(3,)).play(tmp_path)
    account = account_of(twin.load_scenario(tmp_path))
    figures = as_json(account)
    assert (figures["since"], figures["days_after"]) == ("2024-05-08T06:00:00", 3)
    assert figures["followed"] == 1
    assert figures["cars_a_day"] == pytest.approx(150, rel=0.02)
    assert changes(figures["overrides_cost_a_year"]) < 0.15 * changes(figures["saved_a_year"])
    pause, gap = figures["cautions"]
    assert "went back to listening. Left out: 2 shifts, the first on Mon 13 May" in pause
    assert "Few or no cars were reported on Thu 9 May." in gap


def test_easier_cars_are_named():
    mixed, in_blocks = (
        generate(DemoSettings(days=4, cars_per_day=300, block_length=length)) for length in (1, 20)
    )
    is_later = mixed.arrivals >= mixed.arrivals[600]
    codes = np.where(is_later, in_blocks.orders.color.codes, mixed.orders.color.codes)
    plan = replace(
        mixed, orders=replace(mixed.orders, color=replace(mixed.orders.color, codes=codes))
    )
    account = account_of(run_scenario(plan, Strategy("fifo")).as_scenario(), "2024-05-08")
    assert words.entering_verdict(account).endswith("easier")
    assert "would have come without the twin" in words.entering_cars(account)


def test_a_plant_that_asks_only_about_exits_is_live():
    moves = np.zeros(21, JUDGED_MOVE)
    moves["time"], moves["kind"] = 7 * clock.HOUR, [ENTER] * 11 + [LEAVE] * 10
    assert Phases.of(moves, Plant()).since is None
    moves["asked"] = moves["kind"] == LEAVE
    assert Phases.of(moves, Plant()).since == 6 * clock.HOUR


def test_the_synthetic_pilot_has_a_gain_and_a_gap():
    account = twin.pilot(twin.load_scenario("demo-pilot"))
    assert account.followed == pytest.approx(0.9, abs=0.01)
    assert account.saved_a_year["low"]["changeovers"] > 0
    assert 0 < changes(account.overrides_cost_a_year) < changes(account.promised_a_year)
