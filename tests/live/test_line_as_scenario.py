"""The journal of a whole line, as a scenario."""

import numpy as np
import pytest

from tests.files.helpers import read_files
from tests.line_logs import into_assembly, replayed
from tests.live.plants import event, leave, order
from tests.live.test_changes import change
from tests.live.test_whole_line import SEQUENCE, arrive, line, painted, scrap, through_body
from twin.analysis.fit.drift import ModelCheck
from twin.analysis.fit.fitting import fit_paint_shop
from twin.files.write.export import scenario_files
from twin.live.replay.scenario import journal_scenario
from twin.live.watching.drift import drift_warning, model_check
from twin.plant.paint_shop import paint
from twin.plant.settings.plant import PaintShopSettings


def scenario_and_copy(api, events=None):
    scenario = journal_scenario(api.plant, "journal", events)
    return scenario, read_files(scenario_files(scenario))


def leaving(*numbers):
    return [leave(number, **SEQUENCE) for number in numbers]


def test_it_has_the_sequence_buffer_with_its_strangers_changes_and_scraps(start):
    api = start(line())
    api.send(*through_body(1, 2, 3, 4), scrap(4), change(2, sequence=0), arrive(3), arrive(1, 2))
    api.send(arrive(9, 3, order=order(9)), arrive(2, 2), *leaving(3, 9, 1, 2))
    for each in scenario_and_copy(api):
        frame = replayed(each).assembly_frame()
        assert frame["car_id"].tolist() == ["C3", "C9", "C1", "C2"]
        assert frame["sequence"].tolist() == [3, 9, 1, 0]
        assert replayed(each, "plan").assembly.sequence.tolist() == [0, 1, 3, 9]
        assert replayed(each).leaving.sequence.tolist() == [1, 2, 3, 4]
        assert each.orders.car_id[each.scrapped["car"]].tolist() == ["C4"]
    before = journal_scenario(api.plant, "journal", 8)
    assert (before.sequence_log, before.scrapped, before.paint_log) == (None, None, None)


def test_a_sequence_buffer_alone_is_replayed_with_a_car_that_came_back(start):
    api = start(line())
    api.send(arrive(1, order=order(1)), arrive(2, 2, order=order(2)), painted(5))
    api.send(event("remove", car_id="C1", **SEQUENCE), *leaving(2))
    api.send(arrive(1, 3, order=order(1), returning=True), *leaving(1))
    for each in scenario_and_copy(api):
        assert into_assembly(replayed(each)) == [["C2", 2, "O2"], ["C1", 3, "O1"]]
        assert replayed(each, "plan").assembly.sequence.tolist() == [2, 1]
        assert len(each.orders) == 2
        assert any("leaves out 1 paint event" in note for note in each.notes)


@pytest.mark.parametrize("shop", [{}, {"paint_lanes": 1, "primer_lanes": 0}])
def test_paint_events_show_whether_the_model_has_drifted_and_a_fit_mends_it(start, shop):
    api, colors = start(line()), np.random.default_rng(0).integers(6, size=600)
    passes = paint(colors, PaintShopSettings(**shop), seed=99).passes
    api.send(*(e for n, color in enumerate(colors) for e in through_body(n, color=f"c{color}")))
    assert drift_warning(api.plant) is None
    api.send(*(painted(car, lane + 1) for car, lane in passes[["car", "lane"]].tolist()))
    scenario, copy = scenario_and_copy(api)
    check = model_check(api.plant)
    middle = (passes["car"] >= 100) & (passes["car"] < 500)
    assert check.measured_changes == passes["starts_run"][middle].sum()
    assert check == ModelCheck.of(scenario) == ModelCheck.of(copy)
    assert ("too long" in (drift_warning(api.plant) or "")) == bool(shop)
    if shop:
        assert fit_paint_shop(scenario).grade == "good"
