"""Furniture at a table's end that is known by its place, and not by its words."""

import re

import numpy as np

from twin.plant.compiled import Array
from twin.tables.table import Table

_TOTAL = re.compile(r"(?:grand )?total:?|(?:gesamt)?summe:?|gesamt(?:ergebnis)?:?", re.IGNORECASE)


def closing_total(table: Table, taken: Array) -> list[int]:
    """A last row with a word of its own and a number: a total's word, or the count of the rows."""
    kept = np.flatnonzero(~taken)
    if len(kept) < 4:
        return []
    last, count = int(kept[-1]), str(len(kept) - 1)
    pairs = [pair for pair in zip(table.columns, table.cells(last), strict=True) if pair[1]]
    words = [
        cell
        for column, cell in pairs
        if re.fullmatch(r"[^\W\d]\D*", cell) and (column.codes == column.codes[last]).sum() == 1
    ]
    numbers = [(column, cell) for column, cell in pairs if cell.isdecimal()]
    if not words or not numbers:
        return []
    if any(map(_TOTAL.fullmatch, words)):
        return [last]
    column, number = numbers[0]
    is_count = len(pairs) == 2 and number == count
    return [last] if is_count and column.where(lambda v: v[:1].isalpha())[kept[:-1]].all() else []


def closing_words(table: Table, taken: Array) -> list[int]:
    """Lone sentences that are set off below a table whose rows all have several cells."""
    tail = []
    for row in range(len(table) - 1, max(len(table) - 10, 0), -1):
        cells = [cell for cell in table.cells(row) if cell]
        if not taken[row]:
            if len(cells) != 1 or not (cells[0].count(" ") > 1 or ": " in cells[0]):
                break
            tail.append(row)
    if not tail or (
        table.rows[tail[-1]] - table.rows[tail[-1] - 1] == 1 and not taken[tail[-1] - 1]
    ):
        return []
    filled = np.sum([column.where(bool) for column in table.columns], axis=0)
    return tail if ((filled > 1) | taken)[: tail[-1]].all() else []
