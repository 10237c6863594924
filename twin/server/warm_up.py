"""Loads or compiles the part of the pages' machine code that the plant has no use for.

On a first start the plant compiles its strategy meanwhile, and the pages then find that on disk.
"""

from dataclasses import replace
from functools import cache
from threading import Lock

from twin.analysis.result import Measured
from twin.control.strategies import RECORDED, Strategy
from twin.plant.logs.events import ENTER, LEAVE, NONE, event_log
from twin.simulation.built_in.small_plants import thirty_cars
from twin.simulation.engine import run_scenario

_turn = Lock()


def warm_up() -> None:
    """Makes the machine code ready. A second thread waits until the first has done so."""
    with _turn:
        _measure_one_car()


@cache
def _measure_one_car() -> None:
    log = event_log([(0, ENTER, 0, 0, NONE), (0, LEAVE, 0, 0, NONE)])
    run = run_scenario(replace(thirty_cars(1), events=log), Strategy(RECORDED))
    Measured(run).assembly_frame()
