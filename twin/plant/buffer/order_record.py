"""An order as compiled code reads it."""

from typing import Annotated

from twin.base.compiled import Array
from twin.base.limits import MAX_CONSTRAINTS
from twin.base.records import Int32, Record

MATCH_WORDS = MAX_CONSTRAINTS // 64
RULE_FIELDS = ("matches", "unseen")
"""The fields of an OrderRecord that depend on the rules."""


class OrderRecord(Record):
    row: Int32
    body: Int32
    color: Int32
    holder: Int32  # in the pool: the slot of the car that holds it
    overtaken: Int32  # in the pool: how many orders with a higher sequence number have left
    due: Int32
    sequence: int
    matches: Annotated[Array, "i8", MATCH_WORDS]  # one bit per rule
    unseen: Annotated[Array, "i8", MATCH_WORDS]  # the rules whose `among` it does not satisfy
