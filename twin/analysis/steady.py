"""The twin's line starts and ends empty. The cars of that filling and draining are not typical."""

import numpy as np

from twin.analysis.kpis import Kpis, scaled_to
from twin.analysis.result import Measured
from twin.base.compiled import Array
from twin.plant.logs.events import ENTER, LEAVE, REMOVE
from twin.plant.settings.plant import Plant

_MOST_OF_A_RUN = 0.2  # that the filling, or the draining, may take
_STRETCHES = 64
_NEARLY_EMPTY = 0.5  # of the usual number of cars in a buffer


def cars_inside(plant: Plant) -> int:
    """How many cars are in all the buffers while the line runs."""
    buffers = (plant.body_buffer, plant.sequence_buffer)
    primer = plant.paint_shop.primer.fill if plant.paint_shop.has_primer_buffer else 0
    return primer + sum(buffer.fill_level for buffer in buffers if buffer.exists)


def cars_in_buffer(log: Array) -> Array:
    """How many cars a buffer holds after each event of its log."""
    kinds = log["kind"]
    return np.cumsum((kinds == ENTER).astype(int) - np.isin(kinds, (LEAVE, REMOVE)))


def ends_empty(measured: Measured) -> bool:
    """Whether a run ends by draining its buffers. The log of a running plant does not."""
    run = measured.run
    if run.scenario.events is None:
        return True
    if run.paints_as_logged:
        level = cars_in_buffer(measured.sequence_run.log)
    elif run.scenario.plant.body_buffer.exists:
        level = cars_in_buffer(run.log)
    else:
        return False
    return len(level) > 0 and bool(level[-1] < _NEARLY_EMPTY * np.median(level))


def steady_part(plant: Plant, cars: int) -> range:
    """The positions between the first filling and the last draining. A short run keeps most."""
    edge = min(cars_inside(plant), int(_MOST_OF_A_RUN * cars))
    return range(edge, cars - edge)


def logged_part(measured: Measured, part: range) -> range:
    """The positions of `part` whose cars a log follows to Final Assembly.

    The range is empty if the log has gaps.
    """
    places = measured.places_at_assembly
    places = places[places >= 0]
    if not len(places):
        return range(0)
    first = int(places.min())
    part = range(max(part.start, first), min(part.stop, first + len(places)))
    stretches = min(_STRETCHES, len(part) // 2)
    is_whole = stretches and np.histogram(places, stretches, (part.start, part.stop))[0].all()
    return part if is_whole else range(0)


def leaving_kpis(measured: Measured, parts: list[slice], cars: int) -> list[Kpis]:
    """Each part's KPIs at `leaving`, with what stops cost. Counts are scaled to `cars`."""
    exits = measured.run.counted(LEAVE)
    lost = (measured.line_kpis(np.arange(exits[part][0], exits[part][-1] + 1)) for part in parts)
    both = zip(measured.parts_at("leaving", parts), lost, strict=True)
    return [scaled_to(kpis | stops, cars) for kpis, stops in both]


def assembly_kpis(measured: Measured, parts: list[slice], cars: int) -> list[Kpis]:
    """The KPIs at Final Assembly for some parts of `leaving`. Counts are scaled to `cars`."""
    later = list(map(measured.reaching_assembly, parts))
    return [scaled_to(kpis, cars) for kpis in measured.parts_at("assembly", later)]


def late_samples(measured: Measured, blocks: list[slice]) -> list[float]:
    """Samples whose standard error is that of `late_p99`, by the jackknife.

    Each leaves one block out, because a single block's own percentile swings far more.
    """
    by_seed = []
    for stream in measured.streams("assembly"):
        each = [stream.lateness[measured.reaching_assembly(block)] for block in blocks]
        without = (np.concatenate(each[:at] + each[at + 1 :]) for at in range(len(each)))
        by_seed.append([np.percentile(cars, 99) for cars in without])
    return ((len(blocks) - 1) * np.mean(by_seed, axis=0)).tolist()
