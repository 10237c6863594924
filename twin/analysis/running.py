"""KPIs as they grow: each one's value after every car of a stream. None knows of a later car."""

import numpy as np

from twin.analysis.stream import COLOR_WINDOW, Stream, batch_starts, colors_so_far
from twin.base.compiled import Array
from twin.plant.paint_shop import Painting
from twin.plant.sortedness import decreasing_lengths


def running_kpis(stream: Stream) -> dict[str, Array]:
    """Some KPIs by their keys, each with its value after every car. NaN where it has none yet."""
    cars = np.arange(1, len(stream) + 1)
    colors = colors_so_far(stream.colors).astype(float)
    full = colors[COLOR_WINDOW - 1 :]
    full[:] = full.cumsum() / cars[: len(full)]
    paintings = [] if stream.after_paint else dict.fromkeys(stream.paintings)
    hard = [stream.broke(n) for n, rule in enumerate(stream.scenario.constraints) if rule.hard]
    return {
        "cars": cars,
        **({"aabs": np.mean(list(map(_aabs_so_far, paintings)), axis=0)} if paintings else {}),
        "abs": cars / batch_starts(stream.colors).cumsum(),
        "colors_per_window": colors,
        "violation_weight": stream.weights.cumsum(),
        **({"hard_breaks": np.sum(hard, axis=0).cumsum()} if hard else {}),
        "in_sequence": (stream.lateness <= 0).cumsum() / cars,
        "on_day": stream.on_day.cumsum() / cars,
        "lds": np.maximum.accumulate(decreasing_lengths(stream.sequence)),
    }


def _aabs_so_far(painting: Painting) -> Array:
    """The cars per batch at the moment when each car enters the Primer Buffer.

    The last car has the figure of all passes.
    """
    passes = np.searchsorted(painting.passes["turn"], painting.entries["turn"])
    passes[-1:] = len(painting.passes)
    runs = np.append(np.nan, painting.passes["starts_run"].cumsum())
    return passes / runs[passes]
