import pytest

from tests.builders import changed
from twin.analysis.result import Measured
from twin.base.errors import InputError
from twin.control.strategies import Strategy
from twin.simulation.built_in.demo import DemoSettings, generate
from twin.simulation.engine import run_scenario

DAYS = generate(DemoSettings(seed=8, days=5, block_length=4, delayed_share=0.1, mean_delay=35))


def measured(scenario, name, discipline=0):
    return Measured(run_scenario(scenario, Strategy(name, discipline=discipline)), "plan")


@pytest.mark.parametrize("swaps", [True, False])
@pytest.mark.parametrize("name", ["balanced", "whole-line"])
def test_the_dial_trades_paint_for_cars_in_sequence(name, swaps):
    scenario = changed(DAYS, body_buffer={"swaps": swaps})
    runs = [measured(scenario, name, dial) for dial in (0, 0.5, 1)]
    shares = [each.at("assembly")["in_sequence"] for each in runs]
    assert shares == sorted(shares)
    assert shares[2] > max(shares[0] + 0.03, 0.96)
    fifo = measured(scenario, "fifo").at("leaving")["aabs"]
    assert runs[2].at("leaving")["aabs"] > (1.5 if swaps else 1.25) * fifo


def test_it_shuffles_less_where_less_can_be_put_back():
    buffers = ({"kind": "none"}, {"lanes": [12] * 10}, {}, {"kind": "store", "places": 400})
    runs = (measured(changed(DAYS, sequence_buffer=each), "whole-line", 1) for each in buffers)
    shuffles = [each.at("leaving")["displacement"] for each in runs]
    assert shuffles == sorted(set(shuffles))


def test_a_link_carries_the_dial_and_other_strategies_ignore_it():
    for strategy in (
        Strategy("balanced", lean=-0.5, discipline=1),
        Strategy("whole-line", 3, 0, 9),
    ):
        assert Strategy.parse(strategy.key) == strategy
    assert Strategy("last-k", discipline=1) == Strategy("last-k")
    with pytest.raises(InputError, match="discipline must be from 0"):
        Strategy("balanced", discipline=2)
