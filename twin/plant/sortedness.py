"""Longest decreasing subsequences, by patience sorting."""

import numpy as np

from twin.base.compiled import Array, compiled, inlined


@inlined
def add_to_piles(piles: Array, count: int, number: int) -> int:
    """The length of the longest decreasing subsequence that ends at `number`.

    `piles[i]` is the largest number that ends one of length i + 1; `count` of them are in use.
    """
    low, high = 0, count
    if count and number >= piles[0]:
        high = 0
    while low < high:
        middle = (low + high) >> 1
        if piles[middle] > number:
            low = middle + 1
        else:
            high = middle
    piles[low] = number
    return low + 1


@compiled
def _fill_lengths(numbers: Array, piles: Array, lengths: Array) -> None:
    count = 0
    for position in range(len(numbers)):
        lengths[position] = add_to_piles(piles, count, numbers[position])
        count = max(count, lengths[position])


def decreasing_lengths(numbers: Array) -> Array:
    """For each number, the length of the longest decreasing subsequence that ends at it."""
    lengths = np.empty(len(numbers), np.int64)
    _fill_lengths(np.array(numbers, np.int64), np.empty_like(lengths), lengths)
    return lengths
