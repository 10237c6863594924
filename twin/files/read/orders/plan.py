"""The order of the plan: rows that are listed newest first, and a counter that starts over."""

from contextlib import suppress
from itertools import pairwise

import numpy as np

from twin.base.compiled import Array
from twin.base.errors import InputError
from twin.files.read.columns.cells import Cells
from twin.files.read.columns.moments import NEVER, read_moments
from twin.plant.settings.plant import Plant
from twin.tables.report import ReadingReport
from twin.tables.table import Column, Table

_ROWS_PROBED = 21
_LEAST_ROWS = 6
_LEAST_STEPS_DOWN = 4
_LEAST_REPEATS = 3
_LONGEST_LAP = 2**40
_COUNTER_ENDS = (*(10**digits for digits in range(2, 10)), 2**8, 2**15, 2**16, 2**31, 2**32)


def oldest_first(cells: Cells, plant: Plant, is_replay: bool) -> Cells:
    """The orders with each file's rows turned round, if they are listed newest first.

    Only times of arrival prove that. Cars may really come against their plan, so falling sequence
    numbers, due dates or ids give a warning, and the rows stay as they are.
    """
    table, key = cells.table, "orders.rows"
    ids_repeat = "car_id" in cells and len(cells["car_id"].values) < len(table)
    if table.verbatim or (is_replay and "sequence" in cells and not ids_repeat):
        return cells
    bounds = [*table.file_starts().tolist(), len(table)]
    longest = max(pairwise(bounds), key=lambda pair: pair[1] - pair[0])
    field, direction = _direction(cells, plant, *longest)
    # An answer is remembered for the next file, which may be sorted the other way.
    is_rising = direction > 0 and field != "order_id"
    if direction >= 0 and (is_rising or key not in cells.options.assume):
        return cells
    answers = {
        "oldest-first": "the first row is taken as the first car",
        "newest-first": "the last row is taken as the first car",
    }
    if field == "arrival" and direction < 0:
        answers = dict(reversed(answers.items()))
    doubt = f"{table.file}: the orders may be listed newest first"
    if direction < 0:
        doubt += f", since the {field.replace('_', ' ')} falls from row to row"
    if cells.guess(key, doubt, answers) == "oldest-first":
        return cells
    rows = np.concatenate([np.arange(start, end)[::-1] for start, end in pairwise(bounds)])
    return cells.of(table.take(rows))


def _direction(cells: Cells, plant: Plant, start: int, end: int) -> tuple[str, int]:
    """The field that best shows the direction of these rows, and -1, 1 or 0 for that direction."""
    if end - start < _LEAST_ROWS:
        return "", 0
    rows = np.unique(np.linspace(start, end - 1, _ROWS_PROBED).astype(int))
    columns = [Column.of(c.header, list(map(c.cell, rows))) for c in cells.table.columns]
    sample = Table(cells.table.file, cells.table.header_row, columns, rows)
    for field in ("arrival", "sequence", "due_date", "order_id"):
        keys: list[int] = []
        with suppress(InputError):  # reading the whole table names any fault
            keys = _keys(sample, cells, field, plant) if field in cells else []
        falls, rises = (sum(a > b for a, b in pairwise(each)) for each in (keys, keys[::-1]))
        if falls or rises:
            quarter = len(keys) // 4
            is_steady = falls >= _LEAST_STEPS_DOWN or keys[quarter] > keys[-1 - quarter]
            if is_steady and 8 * rises <= falls:
                return field, -1
            return field, 1 if 8 * falls <= rises else 0
    return "", 0


def _keys(sample: Table, whole: Cells, field: str, plant: Plant) -> list[int]:
    """A number to compare for each of the sample's rows that has one, or none after a fault."""
    cells = Cells(sample, whole.schema, whole.options, ReadingReport())
    if field == "arrival":
        times = read_moments(cells, field, "arrival_date", plant, optional=True)
        keys = times[times != NEVER]
    elif field == "due_date":
        keys = cells.times(cells[field], None)
    elif field == "sequence":
        keys = cells.integers(cells[field])
    else:
        keys = np.unique(
            [text[:40].zfill(40) for text in cells[field].texts()], return_inverse=True
        )[1]
    return [] if cells.report.problems else keys.tolist()


def counted_on(cells: Cells, sequence: Array, due: Array) -> Array:
    """The sequence numbers, counted on where their counter starts over."""
    low, high = int(sequence.min()), int(sequence.max())
    length = high - low + 1
    if cells.table.verbatim or length > _LONGEST_LAP or len(sequence) < _LEAST_ROWS:
        return sequence
    if not (np.diff(sequence) < 0).any():
        return sequence
    gaps = np.diff(np.sort(sequence))
    repeats = int((gaps == 0).sum())
    if repeats >= _LEAST_REPEATS:
        candidates = [_laps_of_counter(sequence, length), _laps_of_lists(sequence)]
        if 4 * repeats >= len(sequence):
            candidates.append(np.unique(due, return_inverse=True)[1])
    elif not repeats and gaps.max() > 10 * np.median(gaps):
        # A plan has no such hole between its numbers, but the end and start of a counter do.
        candidates = [_laps_of_counter(sequence, length)]
    else:
        return sequence
    for laps in candidates:
        longer = sequence + laps * length
        if laps.any() and np.diff(np.sort(longer)).all():
            is_likely = repeats > 0 or any(0.99 * end - 1 <= high <= end for end in _COUNTER_ENDS)
            return longer if _starts_over(cells, laps, is_likely) else sequence
    return sequence


def _laps_of_counter(sequence: Array, length: int) -> Array:
    """How often a counter of this length has come round at each row; all 0 if it is none.

    A late car of the lap before may stand among the first of the next.
    """
    steps = np.diff(sequence)
    turns = -np.rint(steps / length).astype(np.int64)
    laps = np.append(0, np.cumsum(turns))
    is_counter = laps[-1] > 0 and 4 * np.abs(steps + turns * length).max() <= length
    return laps - laps.min() if is_counter else np.zeros_like(laps)


def _laps_of_lists(sequence: Array) -> Array:
    """Which list each row is in, if lists that start at one number follow each other; else 0."""
    starts = np.append(False, np.diff(sequence) < 0)
    are_lists = (sequence[starts] == sequence.min()).all() and 3 * starts.sum() < len(sequence)
    return np.cumsum(starts) if are_lists else np.zeros(len(sequence), np.int64)


def _starts_over(cells: Cells, laps: Array, is_likely: bool) -> bool:
    row, table = int((laps != laps[0]).argmax()), cells.table
    doubt = (
        f"{table.file_of(row)}: the sequence numbers in {cells['sequence'].header!r} seem to "
        f"start over, as in row {table.rows[row]}"
    )
    answers = {"starts-over": "they are counted on", "as-written": "they are taken as written"}
    if not is_likely:
        answers = dict(reversed(answers.items()))
    return cells.guess("orders.sequence", doubt, answers) == "starts-over"
