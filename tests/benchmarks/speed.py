"""`make bench`: the figures of docs/measurements.md, in one run. Synthetic data; needs Linux."""

import os
import platform
import tempfile
import time
from pathlib import Path

from tests.benchmarks import (
    api,
    dashboard,
    order_book,
    racks,
    recommend,
    release,
    strategy_speed,
    study,
)
from tests.benchmarks.timing import median_seconds, process
from tests.reference import Reference
from twin.analysis.kpis import measure
from twin.analysis.stream import Stream
from twin.control.strategies import Strategy
from twin.files.write.export import write_scenario
from twin.plant.logs.events import ENTER
from twin.plant.paint_shop import paint_all_seeds
from twin.simulation.built_in.demo import DemoSettings, generate
from twin.simulation.engine import run_scenario

_WARM_UP_EVENTS = 310
_SAMPLE_CARS = 20


def reference_seconds_per_car(run):
    """At full fill, with a short history. It must decide as the compiled controller did."""
    reference = Reference(run.scenario, "last-k", 3)
    events = run.log[: _WARM_UP_EVENTS + 2 * _SAMPLE_CARS].tolist()
    for number, (now, kind, car, lane, order) in enumerate(events):
        if number == _WARM_UP_EVENTS:
            began = time.perf_counter()
        if kind == ENTER:
            assert reference.enter(car, now, lane if number < _WARM_UP_EVENTS else None) == lane
        else:
            assert reference.leave(now) == (now, car, lane, order)
    return (time.perf_counter() - began) / _SAMPLE_CARS


def model(small, large, folder):
    cars = len(small.orders)
    run = run_scenario(small, Strategy())
    measure(Stream.leaving(run))
    plain = reference_seconds_per_car(run) * cars

    def speed_up(seconds):
        return f"{plain / seconds:,.0f} x the reference"

    controller = median_seconds(lambda: run_scenario(small, Strategy()))
    colors, settings = Stream.leaving(run).colors, small.plant.paint_shop
    paint = median_seconds(lambda: paint_all_seeds(colors, settings))
    kpis = median_seconds(lambda: measure(Stream.leaving(run)))
    print(f"plain Python: {plain / cars:.3f} s a car, so {plain:,.0f} s for {cars:,} cars")
    print(f"controller: {controller:.2f} s, {speed_up(controller)}")
    print(f"Paint Shop, {settings.seeds} seeds: {1000 * paint:.0f} ms")
    print(f"all KPIs of a sequence: {1000 * kpis:.0f} ms")
    timings = []
    for scenario in (small, large):
        path = folder / str(len(scenario.orders))
        write_scenario(scenario, path)
        timings.append(process("run", path, "--out", folder / "out"))
    (seconds, memory), (longer, more) = timings
    print(f"run, whole process: {seconds:.2f} s, {speed_up(seconds)}, {memory:.0f} MB")
    print(
        f"run, {len(large.orders):,} cars: {longer:.1f} s, {longer / seconds:.1f} x, {more:.0f} MB"
    )
    print(f"--help: {process('--help')[0]:.2f} s")


def cpu_ticks():
    """Linux's counters, up to the stolen time, which explains a noisy virtual machine."""
    return [int(count) for count in Path("/proc/stat").read_text().split()[1:9]]


def main():
    cpu_before = cpu_ticks()
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}")
    small, large = (generate(DemoSettings(days=days, cars_per_day=575)) for days in (40, 400))
    with tempfile.TemporaryDirectory() as folder:
        model(small, large, Path(folder))
        release.main()
        strategy_speed.main()
        racks.main()
        study.main()
        recommend.speed()
        dashboard.main(large, Path(folder))
    api.main()
    order_book.main()
    *_, stolen = spent = [now - then for now, then in zip(cpu_ticks(), cpu_before, strict=True)]
    print(f"processor time that a hypervisor gave to others: {stolen / sum(spent):.0%}")


if __name__ == "__main__":
    main()
