"""The twin's line starts and ends empty. The cars of that filling and draining are not typical."""

import numpy as np

from twin.analysis.kpis import SUMS, Kpis
from twin.analysis.result import Measured
from twin.plant.logs.events import LEAVE
from twin.plant.settings.plant import Plant

_MOST_OF_A_RUN = 0.2  # that the filling, or the draining, may take
_STRETCHES = 64


def cars_inside(plant: Plant) -> int:
    """In all buffers, while the line runs."""
    buffers = (plant.body_buffer, plant.sequence_buffer)
    primer = plant.paint_shop.primer.fill * plant.paint_shop.has_primer_buffer
    return primer + sum(buffer.fill_level for buffer in buffers if buffer.exists)


def steady_part(plant: Plant, cars: int) -> range:
    """The positions between the first filling and the last draining. A short run keeps most."""
    edge = min(cars_inside(plant), int(_MOST_OF_A_RUN * cars))
    return range(edge, cars - edge)


def logged_part(measured: Measured, part: range) -> range:
    """Of positions at `leaving`, those whose cars a log follows to Final Assembly without a gap."""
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
    """With what stops cost. Counts are for `cars`."""
    exits = measured.run.counted(LEAVE)
    lost = (measured.line_kpis(np.arange(exits[part][0], exits[part][-1] + 1)) for part in parts)
    both = zip(measured.parts_at("leaving", parts), lost, strict=True)
    return [_scaled(kpis | stops, cars) for kpis, stops in both]


def assembly_kpis(measured: Measured, parts: list[slice], cars: int) -> list[Kpis]:
    """The parts are positions at `leaving`. Counts are for `cars`."""
    later = list(map(measured.reaching_assembly, parts))
    return [_scaled(kpis, cars) for kpis in measured.parts_at("assembly", later)]


def _scaled(kpis: Kpis, cars: int) -> Kpis:
    scale = cars / (kpis["cars"] or 1)
    return kpis | {key: (kpis[key] or 0) * scale for key in SUMS if key in kpis}


def late_samples(measured: Measured, blocks: list[slice]) -> list[float]:
    """For the jackknife's error of `late_p99`: one block's own percentile swings far more."""
    by_seed = []
    for stream in measured.streams("assembly"):
        each = [stream.lateness[measured.reaching_assembly(block)] for block in blocks]
        without = (np.concatenate(each[:at] + each[at + 1 :]) for at in range(len(each)))
        by_seed.append([np.percentile(cars, 99) for cars in without])
    return ((len(blocks) - 1) * np.mean(by_seed, axis=0)).tolist()
