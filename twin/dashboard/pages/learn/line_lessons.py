"""A lesson on the line past the Body Buffer."""

from collections.abc import Sequence

from dash import html

from twin.analysis.kpis import PLACES
from twin.analysis.result import Measured
from twin.dashboard.components.blocks import table
from twin.dashboard.pages.learn.lesson import Content, Lesson, Showing
from twin.server.run_request import RunRequest

_ANSWERS = ("Hardly any are back", "About half are back", "Most are back")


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
