"""Lessons on the whole line: what the Paint Shop undoes, and how buffers ride out a shortage."""

from collections.abc import Sequence

from dash import html

from twin.analysis.kpis import PLACES
from twin.analysis.result import Measured
from twin.analysis.shortage import shortage_in
from twin.base import clock
from twin.control.strategies import Strategy
from twin.dashboard.components.blocks import table
from twin.dashboard.pages.learn.lesson import Content, Lesson, Showing
from twin.plant.logs.events import LEAVE
from twin.server.run_request import RunRequest

_ANSWERS = ("Hardly any are back", "About half are back", "Most are back")
_SHOWINGS = (
    Showing(RunRequest("lesson-short-lanes", Strategy("none")), "Lanes"),
    Showing(RunRequest("lesson-short-lanes"), "Lanes with swaps"),
    Showing(RunRequest("lesson-short-rack", Strategy("none")), "A rack"),
)


def _undone(runs: Sequence[Measured]) -> Content:
    unsorted, restored = runs
    hits = {place: restored.at(place)["violations"] or 0 for place in PLACES}
    share_back = (hits["painted"] - hits["leaving"]) / (hits["entering"] - hits["leaving"])
    rows = [(name, f"{hits[place]:,.0f}") for place, name in PLACES.items()]
    return Content(
        [
            html.P(
                "Rules such as one sunroof in four cars are there for Final Assembly. Of "
                f"{len(restored.leaving):,} cars, the Body Buffer brings the rule breaks from "
                f"{hits['entering']:,.0f} down to {hits['leaving']:,.0f}. Then the Paint Shop "
                "sorts the cars by color, and sends one in ten back for a repaint."
            )
        ],
        "What has become of the rule breaks at the Paint Shop's exit?",
        _ANSWERS,
        _ANSWERS[min(max(int(3 * share_back), 0), 2)],
        [
            table(["Place", "Rule breaks"], rows),
            html.P(
                "The Paint Shop knows nothing of sunroofs. So a second buffer, the Sequence "
                "Buffer, puts the cars back in the order in which they left the first. If it lets "
                f"them through as painted, {unsorted.at('assembly')['violations']:,.0f} breaks "
                "reach Final Assembly. Play both, and watch the red marks there."
            ),
        ],
        pause_at=1_200,
    )


UNDONE = Lesson(
    "line",
    "What the Paint Shop undoes",
    (
        Showing(RunRequest("lesson-line", sequence_strategy="fifo"), "Cars go on as painted"),
        Showing(RunRequest("lesson-line", sequence_strategy="restore"), "The order is restored"),
    ),
    _undone,
    {
        "paintShop": True,
        "look": "letters",
        "speed": 10,
        "view": "sequence",
        "byOrder": False,
        "panels": ["constraints", "hits"],
    },
)


def _riding_out(runs: Sequence[Measured]) -> Content:
    run = runs[0].run
    (rule,), buffer = run.scenario.constraints, run.scenario.plant.body_buffer
    cars = {
        str(showing.label): shortage_in(measured.leaving).ridden_out
        for showing, measured in zip(_SHOWINGS, runs, strict=True)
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
