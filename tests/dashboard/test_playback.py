from dataclasses import replace

import pytest

from tests.builders import changed
from twin.analysis.result import Measured
from twin.control.strategies import Strategy
from twin.dashboard.player.playback import CHUNK, Playback
from twin.plant.logs.events import LEAVE
from twin.plant.rules.constraints import PAINT
from twin.simulation.built_in.demo import DemoSettings, generate
from twin.simulation.engine import run_scenario
from twin.simulation.what_if import WhatIf


@pytest.mark.parametrize(
    ("strategy", "after_paint", "only_paint_rules"),
    [("whole-line", "lanes", True), ("whole-line", "none", False), ("fifo", "lanes", False)],
)
def test_breaks_are_marked_before_paint_unless_left_to_the_sequence_buffer(
    strategy, after_paint, only_paint_rules
):
    day = generate(DemoSettings(days=1))
    first, *others = day.constraints
    day = replace(day, constraints=(replace(first, at=PAINT, max=0), *others))
    day = changed(day, sequence_buffer={"kind": after_paint})
    playback = Playback(Measured(run_scenario(day, Strategy(strategy))))
    chunks = map(playback.chunk, range(playback.downstream.end // CHUNK + 1))
    exits = [each for chunk in chunks for each in chunk["exits"]]
    on_cars = {rule for each in exits for rule in each["broken"]}
    listed = {
        rule for each in playback.overview()["hits"]["leaving"]["constraints"] for rule in each
    }
    for marked in (on_cars, listed):
        assert 0 in marked
        assert (marked == {0}) == only_paint_rules


def test_running_kpis_do_not_know_the_future():
    run = run_scenario(generate(DemoSettings(days=1)), Strategy())
    branch = WhatIf(324, lock=(3,), minutes=120).branch(run)
    left = (run.log["kind"][:324] == LEAVE).sum()
    (_, ours), (_, theirs) = (Playback(Measured(each)).chunk(0)["kpis"] for each in (run, branch))
    assert ours["aabs"][left] is not None
    assert all(ours[key][: left + 1] == theirs[key][: left + 1] for key in ours)
    assert run.exits["order"].tolist() != branch.exits["order"].tolist()
