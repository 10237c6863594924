"""KPIs as they grow: each one's value after every car of a stream."""

import numpy as np

from twin.analysis.stream import COLOR_WINDOW, Stream, batch_starts, colors_so_far
from twin.plant.compiled import Array
from twin.plant.sortedness import decreasing_lengths


def running_kpis(stream: Stream) -> dict[str, Array]:
    cars = np.arange(1, len(stream) + 1)
    colors = colors_so_far(stream.colors).astype(float)
    full = colors[COLOR_WINDOW - 1 :]
    full[:] = full.cumsum() / cars[: len(full)]
    aabs = sum(
        passes.cumsum() / np.maximum(runs.cumsum(), 1)
        for passes, runs in zip(stream.paint_passes, stream.paint_runs, strict=True)
    )
    return {
        "cars": cars,
        "aabs": np.divide(aabs, len(stream.paint_runs)),
        "abs": cars / batch_starts(stream.colors).cumsum(),
        "colors_per_window": colors,
        "violation_weight": stream.weights.cumsum(),
        "lds": np.maximum.accumulate(decreasing_lengths(stream.sequence)),
    }
