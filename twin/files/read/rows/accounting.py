"""What each table asks of a row, which rows a user has chosen, and the account in words."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import partial
from itertools import groupby

import numpy as np

from twin.base.compiled import Array
from twin.base.errors import InputError
from twin.base.wording import counted
from twin.files.read.columns.found import find_columns
from twin.files.read.columns.schema import ORDERS, SCHEMAS, Schema
from twin.files.read.options import ReadOptions
from twin.plant.accounts import Account, ListedRow
from twin.tables.report import ReadingReport, flag, listed
from twin.tables.rows.choices import RowChoice, as_flag, spans
from twin.tables.rows.sifting import (
    DOUBTFUL,
    EMPTY_ROW,
    HARMLESS,
    HIDDEN,
    TAKEN_BACK,
    Sieve,
    with_set_aside,
)
from twin.tables.rows.signs import DIGIT, Need, Needs
from twin.tables.table import Table
from twin.tables.values.times import ZERO_DATE

NO_COLOR, NO_TIME, ZERO = "no color", "no time", "zero date"
LEFT_OUT = (NO_COLOR, NO_TIME, ZERO, HIDDEN, DOUBTFUL)
"""The causes by which rows can be left out."""
ROW_TIMES = {"orders": ("arrival", "arrival_date"), "events": ("time", "date"), "paint": ("time",)}
"""The fields that say when a row happened. They are empty for a car that is yet to come."""

_VALUE, _FORM, _ID, _KEY = Need.VALUE, Need.FORM, Need.ID, Need.FORM | Need.ID
_NEEDS = {
    "orders": {"color": _VALUE, "body": _VALUE, "order_id": _ID, "car_id": _ID, "sequence": _KEY,
               "due_date": _FORM, "arrival": _KEY, "ident": _ID, "paint color": _VALUE},
    "events": {"time": _KEY, "event": _FORM},
    "constraints": {"when": _VALUE, "max": _FORM, "window": _VALUE},
    "changeovers": {"from": _VALUE, "to": _VALUE, "cost": _VALUE},
    "paint": {"time": _KEY, "paint_lane": _FORM, "day": _KEY, "passes": _FORM},
    "stops": {"start": _KEY, "minutes": _VALUE, "where": _VALUE},
    "ratios": {"ratio": _FORM, "ident": _VALUE},
}  # fmt: skip
_STAYS = {"car_id": _ID, "lane": _VALUE}
_DATES = ("due_date", "arrival", "arrival_date", "time", "date", "day", "start")
_WITHOUT_DIGIT = re.compile(r"\0[^\0\d]*+\0")
_SPANS_NAMED = 6
SHEETS_ZERO = "00:00:00"
"""What a sheet shows among its dates where a formula gives 0 for an empty cell."""
_ISO_DAY = re.compile(r"\0\d{4}-\d\d-")


def sieve_for(
    schema: Schema, table: Table, options: ReadOptions, needs: Needs | None = None
) -> Sieve:
    """What to sift a table's rows by: its needs, and the user's choices."""
    chosen = schema.chosen(options.columns)
    found = {name: places[0] for name, places in find_columns(schema, table, options)[0].items()}
    asked = _STAYS if "entry_time" in found else _NEEDS.get(schema.name, {})
    needs = needs or {found[name]: need for name, need in asked.items() if name in found}
    optional: dict[str, Callable[[Table], Array]] = {}
    if "color" in found:
        optional[NO_COLOR] = lambda rows: rows.columns[found["color"]].blanks()
    if times := [found[name] for name in ROW_TIMES.get(schema.name, ()) if name in found]:
        optional[NO_TIME] = partial(_without_time, times[0])
    if dates := [found[name] for name in _DATES if name in found and schema.name != "constraints"]:
        optional[ZERO] = partial(_zero_dates, dates)
    back, out = (
        _choice(texts, causes, schema.name, table.file)
        for texts, causes in ((options.take_back, TAKEN_BACK), (options.leave_out, LEFT_OUT))
    )
    return Sieve(schema.name, schema.keys(chosen), needs, back, out, optional)


def _without_time(place: int, table: Table) -> Array:
    """For each row, whether it lacks a time that others have. A dash or a word is no time."""
    column = table.columns[place]
    if column.is_empty or not _WITHOUT_DIGIT.search(column.text):
        return np.zeros(len(table), bool)
    return ~column.where(DIGIT.search)


def _zero_dates(places: Sequence[int], table: Table) -> Array:
    """For each row, whether it has a date of zeros. A time of day of zeros is no such date."""
    zero = np.zeros(len(table), bool)
    for column in (table.columns[at] for at in places):
        if column.holds("\x0000"):
            zero |= column.where(is_zero_date)
        if column.holds(f"\0{SHEETS_ZERO}\0") and _ISO_DAY.search(column.text):
            zero |= column.where(SHEETS_ZERO.__eq__)
    return zero


def is_zero_date(text: str) -> bool:
    is_time = text[2:3] == ":" or text in ("000000", "00.00.00")
    return text.count("0") > 5 and not is_time and ZERO_DATE.fullmatch(text) is not None


def _choice(texts: Iterable[str], causes: Collection[str], table: str, file: str) -> RowChoice:
    """The rows of one file that a user's texts name.

    Where a text names no table, its numbers are the orders', and its cause holds for every table.
    """
    choice = RowChoice()
    for text in texts:
        name, _, rows = text.rpartition(":")
        own = RowChoice()
        own.add(rows, causes)
        if _names(name or ORDERS.name, table, file):
            choice.ranges += own.ranges
        if not name or _names(name, table, file):
            choice.causes |= own.causes
    return choice


def _names(name: str, table: str, file: str) -> bool:
    own = table, file, file.partition(", sheet ")[2]
    return name.strip().casefold() in map(str.casefold, own)


def check_choices(options: ReadOptions, parts: Sequence[tuple[str, str]]) -> None:
    """Refuses a choice of rows that fits no file, or several.

    `parts` has each table with each of its files.
    """
    for text in (*options.take_back, *options.leave_out):
        name, _, rows = text.rpartition(":")
        files = [file for table, file in parts if _names(name or ORDERS.name, table, file)]
        has_numbers = any(map(str.isdecimal, rows))
        if name and not files and (has_numbers or name not in SCHEMAS):
            known = listed(dict.fromkeys(file for _, file in parts))
            raise InputError(f"there is no table {name!r} to choose rows of: there are {known}")
        if len(set(files)) > 1 and has_numbers:
            raise InputError(f"{text!r} may be a row of several files: write {files[0]}:{rows}")


def set_aside(report: ReadingReport, name: str, table: Table, rows: Array, cause: str) -> None:
    """Books rows that a table's reader does not use."""
    for file, own in groupby(rows.tolist(), table.file_of):
        if account := report.accounts.get((name, file)):
            report.accounts[name, file] = with_set_aside(account, table, list(own), cause)


def report_accounts(report: ReadingReport, is_export: bool, place: int) -> None:
    """Puts the accounts' warnings first in the report, and one note on all of them at `place`.

    An export has the note of its source, so it gets a new one only if rows were set aside.
    """
    accounts, warnings = list(report.accounts.values()), []
    for _, group in groupby(accounts, lambda each: each.table):
        parts = list(group)
        for warning_of in (_lost, _in_doubt, _hidden):
            found = list(filter(None, map(warning_of, parts)))
            if len(found) > 1:
                warnings.append(f"{found[0]} So too in {counted(len(found) - 1, 'more file')}.")
            else:
                warnings += found
    report.warnings[:0] = warnings
    if not is_export or any(each.set_aside for each in accounts):
        report.notes.insert(place, accounts_note(accounts))


def accounts_note(accounts: Sequence[Account]) -> str:
    counts = []
    for _, group in groupby(accounts, lambda each: each.table):
        parts = list(group)
        name = f"{parts[0].file} and {len(parts) - 1} more" if len(parts) > 1 else parts[0].file
        read, rows = sum(each.read for each in parts), sum(each.rows for each in parts)
        counts.append(f"{name}: read {read:,} of {counted(rows, 'row')}{_skipped(parts)}.")
    return " ".join(counts)


def _skipped(parts: Sequence[Account]) -> str:
    counts = sum((Counter(each.set_aside) for each in parts), Counter[str]())
    words = [
        f"{_rows([row for row in parts[0].listed if row.cause == cause], count)} ({cause})"
        if len(parts) == 1 and cause != EMPTY_ROW
        else f"{counted(count, 'row')} ({cause})"
        for cause, count in sorted(counts.items(), key=lambda pair: pair[0] in HARMLESS)
    ]
    return f"; skipped {', '.join(words)}" if words else ""


def _rows(rows: Sequence[ListedRow], count: int) -> str:
    named = spans(each.row for each in rows)
    if len(named) > _SPANS_NAMED or count > len(rows):
        return f"{count:,} rows from row {rows[0].row} on"
    return f"{'rows' if count > 1 else 'row'} {', '.join(named)}"


def _by_cause(rows: Sequence[ListedRow], counts: dict[str, int]) -> str:
    groups = {cause: [each for each in rows if each.cause == cause] for cause in counts}
    return "; ".join(
        f"{_rows(own, counts[cause])} ({cause}: {own[0].text[:40]!r})"
        for cause, own in groups.items()
    )


def _aimed(account: Account, what: str) -> str:
    return f"{account.table}:{what}" if account.table != ORDERS.name else what


def _lost(account: Account) -> str:
    counts = {cause: n for cause, n in account.set_aside.items() if cause not in HARMLESS}
    if not counts:
        return ""
    judged = ",".join(cause for cause in counts if cause in TAKEN_BACK)
    words = f"{account.file}: set aside {_by_cause(account.listed, counts)}."
    if not judged:
        return words
    way_back = flag("take-back", _aimed(account, judged))
    return f"{words} Any that is data can be taken back ({way_back})."


def _in_doubt(account: Account) -> str:
    if not (rows := account.doubtful):
        return ""
    count, first = account.optional[DOUBTFUL], rows[0]
    return (
        f"{account.file}: kept {_rows(rows, count)} as data, but {first.text[:40]!r} may be "
        f"none ({first.cause}). {leave_out_hint(_aimed(account, DOUBTFUL))}."
    )


def _hidden(account: Account) -> str:
    if not (count := account.optional.get(HIDDEN)):
        return ""
    return (
        f"{account.file}: read {counted(count, 'row')} that the sheet hides, as a filter does. "
        f"{leave_out_hint(_aimed(account, HIDDEN))}."
    )


def leave_out_hint(cause: str) -> str:
    return f"Such rows can be left out ({flag('leave-out', as_flag(cause))})"
