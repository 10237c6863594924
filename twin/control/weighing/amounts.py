"""An amount for each rule, summed over the rules in a bit set.

A loop over an order's bits mispredicts its branches, and took most of a decision's time. So the
sums over the first few rules are looked up.
"""

from typing import Annotated

from twin.base.compiled import Array, inlined, lowest_bit
from twin.base.limits import MAX_CONSTRAINTS
from twin.base.records import Record

_TABULATED = 8
_LOW_BITS = (1 << _TABULATED) - 1


class Amounts(Record):
    each: Annotated[Array, "f8", MAX_CONSTRAINTS]
    low_sums: Annotated[Array, "f8", _LOW_BITS + 1]


@inlined
def tabulate(amounts: Amounts, rules: int) -> None:
    """Fill in the sums that `add_up` looks up. Call it once `amounts.each` is filled in."""
    for number in range(min(rules, _TABULATED)):
        for lower in range(1 << number):
            amounts.low_sums[1 << number | lower] = amounts.low_sums[lower] + amounts.each[number]


@inlined
def add_up(amounts: Amounts, total: float, word: int, bits: int) -> float:
    """Add the amounts of the rules in one word of a bit set to `total`, the earlier words' sum."""
    if word == 0:
        total, bits = amounts.low_sums[bits & _LOW_BITS], bits & ~_LOW_BITS
    while bits:
        total += amounts.each[64 * word + lowest_bit(bits)]
        bits &= bits - 1
    return total
