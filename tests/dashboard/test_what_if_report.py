import pytest

from tests.simulation.test_stops import FIFO, line
from twin.analysis.result import Measured
from twin.dashboard.pages.twin.what_if_report import _cost_of_stop
from twin.plant.logs.stops import PAINT_SHOP
from twin.simulation.engine import run_scenario


@pytest.mark.parametrize(
    ("beats", "words"), [(10, "no car is lost"), (11, "1 car is lost"), (12, "2 cars are lost")]
)
def test_a_stop_is_told_in_lost_cars(beats, words):
    scenarios = line(), line((PAINT_SHOP, 100, beats))
    assert words in _cost_of_stop(*(Measured(run_scenario(each, FIFO)) for each in scenarios))
