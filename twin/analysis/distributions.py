"""The distributions of the paper's study of k."""

import numpy as np

from twin.analysis.stream import Stream, batch_lengths, colors_per_window
from twin.base.compiled import Array


def cars_per_batch_length(stream: Stream) -> Array:
    """At index n, how many cars are in a batch of n."""
    batches = np.bincount(batch_lengths(stream.colors))
    return batches * np.arange(len(batches))


def windows_per_color_count(stream: Stream) -> Array:
    """At index n, how many windows hold n colors."""
    return np.bincount(colors_per_window(stream.colors))
