"""The orders table."""

import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from twin.base import clock
from twin.base.compiled import Array
from twin.base.limits import MAX_BODIES
from twin.base.wording import counted
from twin.files.read.columns.cells import ROUNDED_ID, Cells
from twin.files.read.columns.moments import read_moments, warn_of_midnights
from twin.files.read.columns.zones import on_plant_clock
from twin.files.read.manifest import Manifest
from twin.files.read.orders.features import body_labels, labels_of, read_features
from twin.files.read.orders.plan import counted_on
from twin.files.read.orders.repeats import REPEATS
from twin.plant.orders import NO_DUE_DATE, Labels, Orders, name_key
from twin.plant.rules.constraints import Constraint
from twin.plant.scenario import ENTRY_LOST, EXIT_LOST, RETURNED, STARTED_INSIDE
from twin.plant.settings.plant import Plant
from twin.tables.report import listed
from twin.tables.table import Column
from twin.tables.values.numbers import ROUNDED, are_whole_numbers, without_point_zero, without_zeros

INFERRED = "inferred"
INFERRED_WORDS = {
    STARTED_INSIDE: "started inside",
    ENTRY_LOST: "lost entry",
    EXIT_LOST: "lost exit",
    RETURNED: "returned",
}

_CODED = ("color", "body")
_DEFAULT_BODY = "any"
_SPREADSHEET_DAMAGE = re.compile(r"\d[.,]\d+E\+\d+|#(N/A|NV|REF!|VALUE!|NAME\?|DIV/0!|#+)|.*\x1b.*")
_SCHEDULE = (
    "one car comes each takt, from 06:00 of the first due date, unless the plant has a calendar or "
    "a number of cars a day"
)


def read_orders(
    cells: Cells,
    plant: Plant,
    rules: Sequence[Constraint],
    manifest: Manifest | None,
    replay: bool,
) -> Orders | None:
    """The orders, or None if a cell cannot be used. The report then says which."""
    known = len(cells.report.problems)
    named = {(field, name_key(name)) for rule in rules for field, name in rule.terms()}

    def names(field: str) -> Column:
        column, field = cells.filled(cells[field]), field.removesuffix("_id")
        if manifest:
            return column
        in_formulas = {name for kind, name in named if kind == field}
        column = _tidied(cells, column, in_formulas)
        return _with_zeros(cells, field, column, in_formulas) if field in _CODED else column

    numbers = np.arange(1, len(cells.table) + 1)
    repeats = manifest is not None and manifest.repeats
    color = labels_of(names("color"))
    if cells.options.body_from:
        body = combined_body(cells, cells.options.body_from)
    elif "body" in cells:
        body = labels_of(names("body"))
    else:
        body = Labels(np.zeros(len(numbers), np.int32), (_DEFAULT_BODY,))
    if "order_id" in cells:
        ids = names("order_id")
        order_id = ids.texts()
        if not repeats and len(ids.values) < len(order_id) and "" not in ids.values:
            _refuse_repeats(cells, ids, ids.codes, "order id")
    else:
        order_id = np.array([str(number) for number in numbers.tolist()], object)
    car_id = order_id
    if "car_id" in cells:
        ids = names("car_id")
        car_id = ids.texts()
        if not repeats and not replay and len(ids.values) < len(car_id) and "" not in ids.values:
            _check_reuse(cells, ids, plant)
    for field, labels in (("color", color), ("body", body)):
        _warn_of_lookalikes(cells, field, labels)
    arrival = _arrival(cells, plant, replay)
    due = _due(cells, plant, arrival)
    sequence = numbers
    if "sequence" in cells:
        before = len(cells.report.problems)
        sequence = cells.integers(cells["sequence"])
        if not repeats and len(cells.report.problems) == before:
            sequence = counted_on(cells, sequence, due)
            _refuse_repeats(cells, cells["sequence"], sequence, "sequence number")
    features = read_features(cells, {name for field, name in named if field == "feature"})
    _note_defaults(cells, int(due[0]), features, replay)
    cells.report_unused()
    if len(cells.report.problems) > known:
        return None
    return Orders(order_id, sequence, due, body, color, features, car_id, arrival)


def _note_defaults(cells: Cells, due: int, features: Labels, replay: bool) -> None:
    defaults = {
        "body": not cells.options.body_from and "all cars are of one type",
        "sequence": "the rows are the plan",
        "due_date": "due_date" not in cells and f"all are due on {clock.to_date(due)}",
        "features": not any(features.names) and "no car has any",
        "order_id": "orders are numbered from 1",
        "car_id": not replay and "each car has its order's id",
        "arrival": not replay and _SCHEDULE,
    }
    absent = [
        f"No {name} column: {default}."
        for name, default in defaults.items()
        if default and name not in cells
    ]
    if absent:
        cells.report.notes.append(" ".join(absent))


def read_inferred(cells: Cells) -> Array | None:
    """What an export says was inferred of each car."""
    if not cells.table.verbatim or INFERRED not in cells.table.headers:
        return None

    def flags(text: str) -> int:
        return sum(flag for flag, words in INFERRED_WORDS.items() if words in text)

    return cells.parsed(cells.take(INFERRED), flags, empty=0).astype(np.int8)


def combined_body(cells: Cells, headers: Sequence[str]) -> Labels:
    columns = [cells.take(header) for header in headers]
    cells.note(f"the body type is the combination of {listed(each.header for each in columns)}.")
    return body_labels(columns)


def earlier_rows(keys: Array) -> Array:
    """For each row, the last earlier one with the same key, or -1."""
    by_key = np.argsort(keys, kind="stable")
    same = keys[by_key[1:]] == keys[by_key[:-1]]
    earlier = np.full(len(keys), -1)
    earlier[by_key[1:][same]] = by_key[:-1][same]
    return earlier


def _tidied(cells: Cells, column: Column, in_formulas: set[str]) -> Column:
    """The column with 12 for 12.0 if it holds whole numbers, unless a formula says 12.0 too."""
    doubtful = column.values if column.holds("+", "#", "\x1b") else ()
    if damaged := next(filter(None, map(_SPREADSHEET_DAMAGE.fullmatch, doubtful)), None):
        row = int(np.argmax(column.codes == column.values.index(damaged[0])))
        cause = "this looks like a value that was damaged in an export"
        cells.warn(
            column, row, f"{cause}. {ROUNDED_ID}" if ROUNDED.fullmatch(damaged[0]) else cause
        )
    spelled = any(without_point_zero(name) != name for name in in_formulas)
    if spelled or not column.holds(".", ",") or not are_whole_numbers(column.values):
        return column
    return column.mapped(without_point_zero)


def _with_zeros(cells: Cells, field: str, column: Column, in_formulas: set[str]) -> Column:
    """The column with one spelling for codes such as 040 and 40: a formula's, or the longest."""
    spellings: dict[str, list[str]] = {}
    for name in sorted(filter(str.isdecimal, {*column.values, *in_formulas})):
        spellings.setdefault(without_zeros(name), []).append(name)
    chosen: dict[str, str] = {}
    example: list[str] = []
    for names in spellings.values():
        named = in_formulas.intersection(names)
        if len(names) > 1 and len(named) < 2:  # formulas that name both mean two things
            chosen |= dict.fromkeys(names, max(named or names, key=len))
            example = example or names
    if not example:
        return column
    doubt = (
        f"{cells.table.file}: {example[0]!r} and {example[1]!r} differ only in leading zeros, "
        "which a spreadsheet drops"
    )
    answers = {"same": f"they are one {field}", "different": f"each is a {field} of its own"}
    if cells.guess(f"orders.{field}.zeros", doubt, answers) == "different":
        return column
    return column.mapped(lambda name: chosen.get(name, name))


def _warn_of_lookalikes(cells: Cells, field: str, labels: Labels) -> None:
    first: dict[str, str] = {}
    for name in labels.names[:MAX_BODIES]:
        key = re.sub(r"[\s_-]|\W+$", "", unicodedata.normalize("NFKC", name).casefold())
        if key and first.setdefault(key, name) != name:
            cells.caution(
                f"{first[key]!r} and {name!r} look alike, but each counts as a {field} of its own."
            )
            return


def _refuse_repeats(cells: Cells, column: Column, keys: Array, what: str) -> None:
    earlier, guess, hint = earlier_rows(keys), cells.report.guesses.get(REPEATS), ""
    if guess and guess.taken == "faults":
        hint = f". Rows that agree can be read as one order (--assume {REPEATS}=one)"
    cells.refuse(
        column,
        earlier >= 0,
        lambda row: f"duplicate {what}: {_place(cells, earlier[row])} has it too{hint}",
    )


def _place(cells: Cells, row: int) -> str:
    table = cells.table
    return f"row {table.rows[row]}" + ("" if table.files is None else f" of {table.files[row]}")


def _check_reuse(cells: Cells, ids: Column, plant: Plant) -> None:
    """Refuses a car id that comes round again before the buffer can have turned over."""
    earlier = earlier_rows(ids.codes)
    reused = earlier >= 0
    soon = reused & (np.arange(len(earlier)) - earlier < plant.body_buffer.fill_level)
    cells.refuse(
        ids,
        soon,
        lambda row: (
            f"duplicate car id: the car of row {cells.table.rows[earlier[row]]} has it too, "
            "and may still be in the buffer"
        ),
    )
    if reused.any():
        cause = f"a car id is used again ({counted(int(reused.sum()), 'row')} in all)"
        cells.warn(ids, int(reused.argmax()), f"{cause}; each row is a car of its own")


def _arrival(cells: Cells, plant: Plant, replay: bool) -> Array | None:
    column = cells["arrival"]
    if "arrival" not in cells or (replay and "" in column.values):
        return None
    known = len(cells.report.problems)
    arrival = read_moments(cells, "arrival", "arrival_date", plant)
    if not replay and len(cells.report.problems) == known:
        warn_of_midnights(cells, "arrival", arrival, ", or none (--column arrival=)")
    back = np.flatnonzero(np.diff(arrival) < 0)
    if len(back) and not replay:
        cause = f"the time steps back ({counted(len(back), 'row')} in all)"
        cells.warn(column, int(back[0]) + 1, f"{cause}; cars enter in the order of the rows")
    return arrival


def _due(cells: Cells, plant: Plant, arrival: Array | None) -> Array:
    if "due_date" in cells:
        column, known = cells["due_date"], len(cells.report.problems)
        ticks = cells.times(column, plant.timezone)
        if len(cells.report.problems) == known:
            ticks = on_plant_clock(cells, "due_date", [column], ticks, plant.timezone)
        return ticks // clock.DAY
    day = clock.to_day_number(NO_DUE_DATE) if arrival is None else int(arrival.min()) // clock.DAY
    return np.full(len(cells.table), day, np.int64)
