"""What `serve` makes of its options, up to the moment at which it would listen."""

from dataclasses import replace
from pathlib import Path

import pytest

from tests.builders import random_scenario
from twin.base.errors import InputError
from twin.cli.serve import serve
from twin.control.strategies import Strategy
from twin.files.write.store import ScenarioStore
from twin.server.front import serving


def test_a_saved_scenario_is_steered_by_its_control_unless_a_strategy_is_named(
    tmp_path, monkeypatch
):
    started = []
    monkeypatch.setattr(serving, "serve_forever", lambda *given, **_: started.append(given))
    scenario = random_scenario(1)
    plant = scenario.plant.changed(control={"strategy": "recency", "k": 5})
    key = ScenarioStore(tmp_path).save(replace(scenario, name="Hall", plant=plant))
    for options in ({}, {"k": 2}, {"strategy": "last-k"}):
        serve(data=tmp_path, plant=Path(key), **options)
    strategies = [settings.strategy for settings, *_ in started]
    assert strategies == [Strategy("recency", 5), Strategy("recency", 2), Strategy()]
    assert started[0][-1][0].body_buffer.capacities == plant.body_buffer.capacities


def test_an_option_for_the_broker_needs_a_broker(tmp_path):
    with pytest.raises(InputError, match="need --mqtt"):
        serve(data=tmp_path, standby=True)
