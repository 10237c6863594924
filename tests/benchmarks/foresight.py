"""The strategy `foresight`: python -m tests.benchmarks.foresight [PART ...]

The parts are gains, lines, gaps, numbers and speed; without any, all run. No seed that is used
here was tuned on. BUFFER_TWIN_ROADEF names a folder of ROADEF 2005 days.
"""

import sys
import tempfile
import time
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from unittest.mock import patch

import numpy as np

from tests.benchmarks import mixes
from tests.benchmarks.exact import fewest_color_changes
from tests.benchmarks.ratios import print_head, print_row
from tests.builders import before_the_booth, changed, with_feature
from twin.analysis.kpis import measure
from twin.analysis.result import Measured
from twin.analysis.stream import Stream
from twin.control.foresight.tuning import SearchTuning
from twin.control.strategies import Strategy
from twin.live.feed.feeder import Feeder
from twin.live.feed.simulated import direct_client
from twin.live.plant import LivePlant
from twin.plant.rules.constraints import PAINT, Constraint
from twin.plant.rules.formula import Formula
from twin.plant.settings.changeovers import FORBIDDEN, Changeover
from twin.simulation.built_in.demo import generate
from twin.simulation.engine import run_scenario

SEEDS, CARS = (101, 102, 103), 2_000
MEDIUM = {"lanes": (10,) * 8, "fill": 60}
LARGE = {"lanes": (11,) * 13, "fill": 106}
PLANTS = {
    "5 lanes of 5, colors at random": {},
    "8 lanes of 10, colors at random": MEDIUM,
    "8 lanes of 10, blocks of 4": MEDIUM | {"block": 4},
    "13 lanes of 11, blocks of 2": LARGE | {"block": 2},
}
BOOTH = {"paint_lanes": 1, "primer_lanes": 0, "repaint_rate": 0}
WIDE = {"width": 200, "margin": 2, "lanes_tried": 64, "most_work": 10**12}


def synthetic(seeds=SEEDS, cars=CARS, **plant):
    return [before_the_booth(seed, cars, **plant) for seed in seeds]


def knowing(scenarios, announced):
    return [changed(each, body_buffer={"announced": announced}) for each in scenarios]


def patience_in(scenarios):
    return round(1.5 * scenarios[0].plant.body_buffer.fill_level)


@contextmanager
def tuned(**numbers):
    with patch("twin.control.foresight.controller.SearchTuning", partial(SearchTuning, **numbers)):
        yield


def total(scenarios, strategy=None, key="changeover_cost"):
    """A KPI of the leaving cars, summed. By default no car is more than 1.5 fills late."""
    strategy = strategy or Strategy("foresight", patience=patience_in(scenarios))
    runs = (run_scenario(each, strategy) for each in scenarios)
    return sum(measure(Stream.leaving(run), keys=[key])[key] for run in runs)


def best_other(scenarios, key="changeover_cost"):
    """The best total of the other strategies that batch paint. Most have no bound on lateness."""
    others = (
        *(Strategy("balanced", lean=lean) for lean in (0, 1)),
        Strategy("whole-line"),
        *(Strategy("color-lanes", patience=each) for each in (120, patience_in(scenarios))),
    )
    return min(total(scenarios, each, key) for each in others)


def print_gain(label, scenarios, counts):
    best = best_other(scenarios)
    ratios = (total(knowing(scenarios, count)) / best for count in counts)
    print_row(label, f"{best / len(scenarios):,.0f}", *(f"{each:.2f}" for each in ratios))


def gains():
    counts = (0, 3, 10, 30)
    print_head("Plant", "Best other strategy", *(f"{count} announced" for count in counts))
    for label, plant in PLANTS.items():
        print_gain(label, synthetic(**plant), counts)
    for label, days in mixes.renault_days().items():
        for size, buffer in (("8 lanes of 10", MEDIUM), ("13 lanes of 11", LARGE)):
            line = {"body_buffer": buffer | {"swaps": False}, "paint_shop": BOOTH}
            print_gain(f"{label}, {size}", [changed(day, **line) for day in days], counts)


def with_forbidden_changes(scenario):
    """No color may follow one that is more than five shades darker."""
    pairs = [(dark, light) for dark in range(12) for light in range(12) if dark > light + 5]
    return mixes.with_table(
        scenario, tuple(Changeover(f"c{a}", f"c{b}", FORBIDDEN) for a, b in pairs)
    )


def with_paint_rule(scenario):
    return with_feature(scenario, Constraint("two-tone", Formula("two-tone"), 1, 4, at=PAINT), 0.2)


def lines():
    plain, counts = synthetic(**MEDIUM, block=2), (0, 10)
    print_head("8 lanes of 10, blocks of 2", "Best other strategy", "0 announced", "10 announced")
    for label, sections in {
        "One paint lane": {},
        "10% repainted": {"paint_shop": {"repaint_rate": 0.1}},
        "Two paint lanes": {"paint_shop": {"paint_lanes": 2}},
        "Two paint lanes, 10% repainted": {"paint_shop": {"paint_lanes": 2, "repaint_rate": 0.1}},
        "A batch limit of 5": {"paint_shop": {"batch_limit": 5}},
        "A rack": {"body_buffer": {"kind": "store"}},
        "The default Paint Shop": {
            "paint_shop": {"paint_lanes": 2, "primer_lanes": 6, "repaint_rate": 0.1}
        },
    }.items():
        print_gain(label, [changed(each, **sections) for each in plain], counts)
    print_gain("Dearer from dark to light", [mixes.with_costs(each, 1) for each in plain], counts)
    for label, change, key in (
        ("Forbidden changes", with_forbidden_changes, "forbidden_changes"),
        ("Breaks of a tight rule for paint", with_paint_rule, "violations"),
    ):
        scenarios = list(map(change, plain))
        totals = (
            best_other(scenarios, key),
            *(total(knowing(scenarios, n), key=key) for n in counts),
        )
        print_row(f"{label}, counted", *(f"{each / len(scenarios):.1f}" for each in totals))
    for label, swaps in (("The demo", True), ("The demo without swaps", False)):
        print_gain(label, [changed(generate(), body_buffer={"swaps": swaps})], counts)


def gaps():
    print_head("Color changes", "The best known", "0 announced", "10 announced", "Best other")
    small = synthetic(range(101, 121), 24, lanes=(2, 2, 2), fill=5, colors=5)
    optimum = sum(fewest_color_changes(each) + 1 for each in small)  # the first color counts too
    free = Strategy("foresight")
    totals = optimum, total(knowing(small, 0), free), total(small, free), best_other(small)
    print_row("24 cars: the proven optimum", *(f"{each / len(small):.2f}" for each in totals))
    for label, plant in list(PLANTS.items())[:2]:
        scenarios = synthetic(range(101, 111), 101, **plant)
        with tuned(**WIDE, fading=0.8):
            wide = total(knowing(scenarios, 100))
        totals = wide, total(knowing(scenarios, 0)), total(scenarios), best_other(scenarios)
        print_row(f"101 cars, {label}: a wide search", *(f"{n / 10:.1f}" for n in totals))


def numbers():
    """Each number of the search, turned off or turned far."""
    scenarios = [synthetic(**plant) for plant in PLANTS.values()]
    ruled = list(map(with_paint_rule, scenarios[1]))

    def measured():
        began = time.process_time()
        changes = np.array([total(each) for each in scenarios])
        return changes, time.process_time() - began

    total(ruled[:1])  # compiles
    (usual, seconds), breaks = measured(), total(ruled, key="violations")
    print_head("As a ratio to the default", "Color changes", "Time")
    for name, values in {
        "width": (1, 32),
        "margin": (0.1, 100),
        "lanes_tried": (1, 64),
        "fading": (1, 0.01),
        "run_cost": (0, 0.6),
    }.items():
        for value in values:
            with tuned(**{name: value}):
                changes, took = measured()
            print_row(
                f"{name} = {value}", f"{(changes / usual).mean():.2f}", f"{took / seconds:.2f}"
            )
    with tuned(break_cost=0):
        print(f"\nRule breaks: {breaks}, and {total(ruled, key='violations')} at break_cost = 0")


def least_cpu_seconds(work):
    times = []
    for _ in range(3):
        began = time.process_time()
        work()
        times.append(time.process_time() - began)
    return min(times)


def question_times(scenario, strategy):
    """The milliseconds of CPU time that a live plant takes over each question, without HTTP."""
    times = []
    with tempfile.TemporaryDirectory() as folder:
        plant = LivePlant(Path(folder), scenario.plant, scenario.constraints, strategy)
        plant.start()
        client = direct_client(plant)

        def timed(route, body=None):
            began = time.thread_time()
            reply = client(route, body)
            if route in ("enqueue", "dequeue"):
                times.append(1000 * (time.thread_time() - began))
            return reply

        Feeder(scenario, timed, 0, lambda _: None).play()
        plant.close()
    return times


def speed():
    demo = changed(generate(), body_buffer={"announced": 10})
    months = {
        "The demo": demo,
        "The demo without swaps, before one paint lane": changed(
            demo, body_buffer={"swaps": False}, paint_shop=BOOTH
        ),
        **{label: before_the_booth(101, 13_000, **plant) for label, plant in PLANTS.items()},
    }
    print_head("13,000 cars, as a ratio to `balanced`", "With its KPIs", "The controller alone")
    for label, month in months.items():
        whole, alone = [], []
        for strategy in (Strategy("foresight"), Strategy("balanced")):
            run = partial(run_scenario, month, strategy)
            alone.append(least_cpu_seconds(run))
            whole.append(least_cpu_seconds(lambda run=run: Measured(run()).at("assembly")))
        print_row(label, f"{whole[0] / whole[1]:.1f}", f"{alone[0] / alone[1]:.1f}")
    print_head("A live question, 13 lanes of 11", "Median, ms", "99th percentile, ms")
    for count in (10, 100):
        plain = before_the_booth(101, 600, announced=count, **LARGE)
        hard = with_paint_rule(mixes.with_costs(changed(plain, paint_shop={"paint_lanes": 2}), 1))
        for label, scenario in (("", plain), (", two paint lanes, costs and a rule", hard)):
            times = np.percentile(question_times(scenario, Strategy("foresight")), (50, 99))
            print_row(f"{count} announced{label}", *(f"{each:.1f}" for each in times))


PARTS = {part.__name__: part for part in (gains, lines, gaps, numbers, speed)}

if __name__ == "__main__":
    for name in sys.argv[1:] or PARTS:
        PARTS[name]()
