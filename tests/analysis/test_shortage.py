import numpy as np
import pytest

from tests.builders import order, scenario_of
from twin.analysis.shortage import shortage_in
from twin.analysis.stream import Stream
from twin.plant.rules.constraints import Constraint
from twin.plant.rules.formula import Formula


@pytest.mark.parametrize(
    ("since", "until", "expected"),
    [(1, 7, (1, 2, 2)), (1, 3, (1, 2, 0)), (0, None, (0, 0, 4)), (9, None, (8, 0, 0))],
)
def test_a_shortage_is_ridden_out_until_the_first_car_that_needs_the_part(since, until, expected):
    orders = [order(n, features=["x"] if n in (0, 3, 5, 7) else []) for n in range(8)]
    rule = Constraint("short", Formula("x"), 0, 1, hard=True, since=since, until=until)
    stream = Stream(scenario_of(orders, constraints=(rule,)), np.arange(8), np.arange(8))
    assert shortage_in(stream) == expected
