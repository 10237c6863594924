"""A lesson on a hard rule: a part runs short."""

from collections.abc import Sequence

from dash import html

from twin.analysis.result import Measured
from twin.analysis.shortage import shortage_in
from twin.base import clock
from twin.control.strategies import Strategy
from twin.dashboard.components.blocks import table
from twin.dashboard.pages.learn.lesson import Content, Lesson, Showing
from twin.plant.logs.events import LEAVE
from twin.server.run_request import RunRequest

_SHOWINGS = (
    Showing(RunRequest("lesson-short-lanes", Strategy("none")), "Lanes"),
    Showing(RunRequest("lesson-short-lanes"), "Lanes with swaps"),
    Showing(RunRequest("lesson-short-rack", Strategy("none")), "A rack"),
)


def _riding_out(runs: Sequence[Measured]) -> Content:
    run = runs[0].run
    (rule,), buffer = run.scenario.constraints, run.scenario.plant.body_buffer
    cars = {
        str(showing.label): shortage_in(its.leaving).ridden_out
        for showing, its in zip(_SHOWINGS, runs, strict=True)
    }
    rows = [(name, count, count * buffer.takt // clock.MINUTE) for name, count in cars.items()]
    return Content(
        [
            html.P(
                "Sunroofs have just run out. A hard rule lets no order with one leave while any "
                f"other can. {rule.when.select(run.scenario.orders).mean():.0%} of the orders have "
                f"one (underlined), and the buffer holds {buffer.fill_level} cars."
            )
        ],
        "Which buffer goes on longest before a car must leave without its sunroof?",
        list(cars),
        max(cars, key=cars.__getitem__),
        [
            table(["Buffer", "Cars until then", "Minutes"], rows),
            html.P(
                "In lanes, a held car at the head buries those behind it. A swap digs their "
                "orders out, but only for a car of the same body. A rack is stuck only when every "
                "car in it is held. Try your own plant: on the twin page, What if… lets a part "
                "run short."
            ),
        ],
        pause_at=int(run.counted(LEAVE)[0]),
    )


SHORTAGE = Lesson("shortage", "When a part runs short", _SHOWINGS, _riding_out)
