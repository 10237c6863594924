"""All logs here are synthetic."""

from dataclasses import replace

import numpy as np
import pytest

from tests.benchmarks.fit import as_totals, logged_in, mean_aabs
from tests.builders import changed
from tests.foreign_shops import booths_by_color
from twin.analysis.fit.fitting import fit_paint_shop
from twin.analysis.fit.words import settings_frame, verdict
from twin.analysis.stream import Stream
from twin.base.errors import InputError
from twin.control.strategies import Strategy
from twin.files.read.scenario import read_scenario
from twin.files.write.export import write_scenario
from twin.plant.settings.plant import PaintShopSettings, Plant
from twin.simulation.built_in.demo import DemoSettings, generate
from twin.simulation.built_in.paint_log import with_paint_log
from twin.simulation.engine import run_scenario

HIDDEN = PaintShopSettings(
    paint_lanes=3, batch_limit=9, repaint_rate=0.06, rework_turns=25, primer_lanes=4,
    primer_lane_slots=4, primer_fill=13, primer_entry="shortest", primer_pick="oldest",
)  # fmt: skip
DAYS = generate(DemoSettings(seed=11, days=8))


@pytest.fixture(scope="module")
def fit():
    return fit_paint_shop(logged_in(DAYS, HIDDEN))


def test_it_reads_off_what_a_log_shows(fit):
    assert (fit.shop.paint_lanes, fit.shop.batch_limit, fit.shop.rework_turns) == (3, 9, 25)
    assert fit.shop.repaint_rate == pytest.approx(0.06, abs=0.01)
    assert fit.days["held_out"].tolist() == [False] * 6 + [True] * 2
    assert fit.error("after") < 0.05 < fit.error("before")
    assert verdict(fit).startswith("The fit is good. On 2 later days")


def test_fitted_under_fifo_it_predicts_the_hidden_shop_under_last_k(fit):
    colors = Stream.leaving(run_scenario(DAYS, Strategy())).colors
    assert mean_aabs(colors, fit.shop) == pytest.approx(mean_aabs(colors, HIDDEN), rel=0.05)


def test_the_later_days_have_no_say_in_the_settings(fit):
    log = fit.scenario.paint_log
    passes = log.passes.copy()
    passes["lane"][passes["order"] >= 4_000] = 0
    changed = fit_paint_shop(replace(fit.scenario, paint_log=replace(log, passes=passes)))
    assert changed.shop == fit.shop
    assert changed.grade == "poor"


def test_a_shop_outside_the_family_is_called_poor():
    days = generate(DemoSettings(days=1))
    passes = np.array(booths_by_color(days.orders.color.codes.tolist(), 0))
    fit = fit_paint_shop(with_paint_log(days, *passes.T))
    assert verdict(fit).startswith("The fit is poor. On 3 later parts")
    assert fit.error("after") < 0.25  # one shop of ours has its order of cars, but not its batches


def test_from_totals_it_says_what_cannot_be_told_apart(fit):
    totals = fit_paint_shop(as_totals(fit.scenario, HIDDEN.batch_limit))
    assert totals.error("after") < totals.error("before")
    assert "primer_lanes" in totals.alike
    how = settings_frame(totals).set_index("Setting")["How"]
    assert how["primer_lanes"].startswith("cannot be determined")
    assert how["repaint_rate"] == "read off the log"


def test_no_log_and_too_short_a_log_are_refused():
    with pytest.raises(InputError, match=r"has no paint\.csv"):
        fit_paint_shop(DAYS)
    with pytest.raises(InputError, match="too short"):
        fit_paint_shop(with_paint_log(DAYS, np.arange(50), np.zeros(50)))


def test_the_command_writes_the_scenarios_plant_with_the_fitted_shop(tmp_path):
    from twin.cli import main

    days = logged_in(generate(DemoSettings(days=3, cars_per_day=200)), HIDDEN)
    write_scenario(days, tmp_path)
    with pytest.raises(SystemExit, match="0"):
        main(["fit", str(tmp_path), "--out", str(tmp_path)])
    plant = read_scenario(tmp_path).plant
    assert (plant.body_buffer, plant.shifts) == (days.plant.body_buffer, days.plant.shifts)
    assert (plant.paint_shop.paint_lanes, plant.paint_shop.fit_error > 0) == (3, True)
    assert "(synthetic)" in (tmp_path / "fit.html").read_text()


def test_a_fit_that_drops_most_of_its_log_is_not_good(tmp_path):
    days = generate(DemoSettings(seed=11, days=10, cars_per_day=300))
    totals = as_totals(logged_in(days, PaintShopSettings()), None)
    untimed = replace(totals, orders=replace(days.orders, arrival=None), plant=Plant())

    def fit_as_read(scenario):
        log = replace(scenario.paint_log, input_times=scenario.arrivals)
        write_scenario(replace(scenario, paint_log=log), tmp_path / "plant.zip")
        return fit_paint_shop(read_scenario(tmp_path / "plant.zip"))

    fit = fit_as_read(untimed)
    assert (fit.grade, len(fit.days)) == ("poor", 4)
    assert "leave out 60% of the log" in verdict(fit)
    fit = fit_as_read(changed(untimed, rates={"cars_a_day": 300}, calendar={"days": "Mon-Fri"}))
    assert (fit.dropped, len(fit.days)) == (0, 10)
