"""Lessons on what the Paint Shop likes."""

from collections.abc import Sequence

from dash import html

from twin.analysis.comparison import K_STUDY
from twin.analysis.kpis import KPIS
from twin.analysis.result import Measured
from twin.control.plain_names import plain_name
from twin.control.strategies import DEFAULT_K, Strategy
from twin.dashboard.components.blocks import table
from twin.dashboard.pages.learn.lesson import Content, Lesson, Showing
from twin.server.run_request import RunRequest
from twin.simulation.built_in.names import DEMO

_WITH_PAINT_SHOP = {
    "paintShop": True,
    "look": "letters",
    "speed": 10,
    "byOrder": False,
    "panels": ["colors", "kpis"],
}
_FIGURES = ("abs", "colors_per_window", "aabs")


def _leaving(run: Measured, key: str) -> float:
    return run.at("leaving")[key] or 0


def _figures(title: str, runs: dict[str, Measured]) -> html.Div:
    rows = [
        (name, *(KPIS[key].format(_leaving(run, key)) for key in _FIGURES))
        for name, run in runs.items()
    ]
    return table([title, *(KPIS[key].label for key in _FIGURES)], rows)


def _longest(runs: dict[str, Measured]) -> str:
    return max(runs, key=lambda name: _leaving(runs[name], "aabs"))


def _assessed(runs: Sequence[Measured]) -> Content:
    alternating, blocks = runs
    named = {"Alternating": alternating, "Blocks": blocks}
    colors = [len(run.run.scenario.orders.color.names) for run in runs]
    return Content(
        [
            html.P(
                f"Two sequences of {len(blocks.leaving)} cars go to the Paint Shop. One alternates "
                f"between {colors[0]} colors, car by car. The other has {colors[1]} colors, in "
                f"blocks of {_leaving(blocks, 'abs'):g} cars."
            ),
            html.P("The Paint Shop has a small buffer of its own, and two paint lanes."),
        ],
        "Which sequence is painted in longer batches?",
        list(named),
        _longest(named),
        [
            _figures("Sequence", named),
            html.P(
                "With few colors in sight, each paint lane keeps one. Alternating takes "
                f"{_leaving(alternating, 'changeovers'):g} color changes, and blocks take "
                f"{_leaving(blocks, 'changeovers'):g}. Each costs paint and solvent, so batches "
                "count, and not color runs. Press play and watch the Primer Buffer."
            ),
        ],
        pause_at=24,
    )


def _popularity(runs: Sequence[Measured]) -> Content:
    named = dict(zip(("The most popular color", "A color that just left"), runs, strict=True))
    return Content(
        [
            html.P(
                "When several orders are equally urgent, color decides. One idea is to prefer the "
                "color that is ordered most. Another is to prefer any of the last few colors that "
                f"left. Both get the same {len(runs[0].leaving):,} cars."
            )
        ],
        "Which preference gives the longer batches in the paint lanes?",
        list(named),
        _longest(named),
        [
            _figures("Prefers", named),
            html.P(
                "Popularity breaks off a batch whenever one car of a more popular color arrives, "
                "and leaves the rare colors waiting until the due date forces them out in a "
                "jumble. Staying with what just left uses a color up before the next one starts."
            ),
        ],
        pause_at=150,
    )


def _which_k(runs: Sequence[Measured]) -> Content:
    named = {f"k = {k}": run for k, run in enumerate(runs[-len(K_STUDY) :])}
    best, papers = _longest(named), f"k = {DEFAULT_K}"
    gap = 1 - _leaving(named[papers], "aabs") / _leaving(named[best], "aabs")
    here = "So it is here." if best == papers else f"Here {papers} is {gap:.1%} behind {best}."
    month = runs[-1].run.scenario
    return Content(
        [
            html.P(
                "The controller prefers the last k colors that left; k = 0 swaps no orders. "
                "A small k clings to one color until none is left. A large k prefers hardly any."
            ),
            html.P(
                "The player shows a small plant. The question is about the full one: "
                f"{len(month.plant.body_buffer.lanes)} lanes "
                f"and the demo's {len(month.orders):,} cars."
            ),
        ],
        "Which k gives the longest paint batches?",
        list(named),
        best,
        [
            _figures("Last colors", named),
            html.P(
                "Color runs get shorter as k grows, but a few colors at a time suit two paint "
                "lanes better than one. On Ford's cars the paper found k = 3 and 4 best, and took "
                f"{papers} for its longer runs. {here} The Study page finds the k for your plant."
            ),
        ],
        pause_at=150,
    )


def _announced(runs: Sequence[Measured]) -> Content:
    buffer = runs[0].run.scenario.plant.body_buffer
    knowing, blind, by_hand = (_leaving(run, "changeovers") for run in runs)
    shares = {"Hardly any": 0, "About one in ten": 0.1, "About a quarter": 0.25, "Half": 0.5}
    saved = 1 - knowing / blind
    names = ("Rule of thumb", "Search, no car known", f"Search, {buffer.announced} cars known")
    return Content(
        [
            html.P(
                f"These {len(buffer.lanes)} lanes feed one paint lane, and no order is swapped. "
                "So a car's lane decides which batch it can join. The strategy foresight searches "
                "for the best lanes and exits."
            ),
            html.P(
                f"Now the conveyor reads each car {buffer.announced} places before the buffer. "
                "A dot marks these announced cars."
            ),
        ],
        f"How many of its {blind:g} color changes does the search save by knowing them?",
        list(shares),
        min(shares, key=lambda answer: abs(shares[answer] - saved)),
        [
            table(
                ["Strategy", KPIS["changeovers"].label],
                [(n, f"{c:g}") for n, c in zip(names, (by_hand, blind, knowing), strict=True)],
            ),
            html.P(
                f"It saves {saved:.0%}. It keeps a lane's end free for a color that is about to "
                "come, and lets a batch wait for its last cars. Step through an entry and read "
                "why. Behind a Primer Buffer this gains little, because that sorts too."
            ),
        ],
        pause_at=20,
    )


ASSESSED = Lesson(
    "assessed",
    "What counts as a paint batch",
    (
        Showing(RunRequest("lesson-alternating", Strategy("fifo")), "Alternating"),
        Showing(RunRequest("lesson-blocks", Strategy("fifo")), "Blocks"),
    ),
    _assessed,
    _WITH_PAINT_SHOP,
)
POPULARITY = Lesson(
    "popularity",
    "Popular colors, or recent ones?",
    (
        Showing(RunRequest("lesson-week", Strategy("popularity")), plain_name("popularity")),
        Showing(RunRequest("lesson-week"), plain_name("last-k")),
    ),
    _popularity,
    _WITH_PAINT_SHOP,
)
WHICH_K = Lesson(
    "k",
    "How many last colors?",
    (
        *(Showing(RunRequest("lesson-week", each), f"k = {each.k}") for each in K_STUDY[1::2]),
        *(Showing(RunRequest(DEMO, each)) for each in K_STUDY),
    ),
    _which_k,
    _WITH_PAINT_SHOP,
)
_FORESIGHT = Strategy("foresight", patience=20)
ANNOUNCED = Lesson(
    "announced",
    "Knowing the next cars",
    (
        Showing(RunRequest("lesson-announced", _FORESIGHT), "Cars announced"),
        Showing(RunRequest("lesson-unannounced", _FORESIGHT), "None announced"),
        Showing(RunRequest("lesson-unannounced", Strategy("color-lanes", patience=20))),
    ),
    _announced,
    {"panels": ["why"]},
)
