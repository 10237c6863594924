"""Parts a table's data from its other rows, as judged and as a user says, and accounts for all."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from twin.base.compiled import Array
from twin.base.errors import InputError, Problem
from twin.plant.accounts import Account, ListedRow
from twin.tables.building import finished, too_wide, with_rows
from twin.tables.forms.error_cells import UNCOMPUTED
from twin.tables.rows.choices import ALL, RowChoice
from twin.tables.rows.judging import REPEATED_HEADER, RULED_ROW, SUMMARY, UNITS, judge
from twin.tables.rows.signs import FOOTER_ROW, RULED_LINE, TOTAL_ROW, Needs, line_of
from twin.tables.table import Aside, Parsed, Table

EMPTY_ROW, TITLE, BY_CHOICE, HIDDEN, DOUBTFUL = "empty", "title", "by choice", "hidden", "doubtful"
OVERLAP, SAME_ORDER = "overlap", "same order"
HARMLESS = (EMPTY_ROW, RULED_ROW, REPEATED_HEADER, OVERLAP, SAME_ORDER)
TAKEN_BACK = (TITLE, UNITS, TOTAL_ROW, FOOTER_ROW, SUMMARY, ALL)
"""The causes by which rows can be taken back."""
ROWS_LISTED = 200


@dataclass(frozen=True)
class Sieve:
    """What is known of a table's purpose, and what a user has said of its rows."""

    name: str
    keys: set[str]
    needs: Needs
    take_back: RowChoice = field(default_factory=RowChoice)
    leave_out: RowChoice = field(default_factory=RowChoice)
    optional: Mapping[str, Callable[[Table], Array]] = field(default_factory=dict)
    """Further causes for which rows can be left out, and how to find them."""


def sift(parsed: Parsed, sieve: Sieve) -> tuple[Table, Account]:
    """The table with only its rows of data, and the account of all rows of the file."""
    table, take_back, leave_out = parsed.table, sieve.take_back, sieve.leave_out
    _check_numbers(parsed, (*take_back.ranges, *leave_out.ranges))
    aside, doubts = judge(parsed, sieve.needs, sieve.keys)
    is_kept = np.ones(len(table), bool)
    by_cause: dict[str, list[int]] = {}
    for row, cause in sorted(aside.items()):
        if not _is_taken_back(take_back, int(table.rows[row]), cause):
            by_cause.setdefault(cause, []).append(row)
            is_kept[row] = False

    # These groups of rows are read, unless the user leaves them out.
    groups = {cause: find(table) for cause, find in sieve.optional.items()}
    groups[HIDDEN] = np.isin(table.rows, parsed.hidden)
    groups[DOUBTFUL] = np.isin(np.arange(len(table)), list(doubts))
    left_out = {BY_CHOICE: leave_out.numbered(table.rows)}
    left_out |= {cause: rows for cause, rows in groups.items() if cause in leave_out.causes}
    may_go = ~take_back.numbered(table.rows)
    for cause, rows in left_out.items():
        by_cause[cause] = np.flatnonzero(rows & is_kept & may_go).tolist()
        is_kept &= ~(rows & may_go)
    if too_wide_rows := table.rows[is_kept & np.isin(table.rows, list(parsed.too_wide))].tolist():
        first = too_wide_rows[0]
        raise too_wide(table.file, first, parsed.too_wide[first], len(table.columns))

    remaining = {cause: np.flatnonzero(rows & is_kept & may_go) for cause, rows in groups.items()}
    in_doubt = remaining[DOUBTFUL][:ROWS_LISTED].tolist()
    account = replace(
        Account(sieve.name, table.file, max(parsed.length - 1, 0)),
        doubtful=tuple(_listed(table, row, doubts[row], {}) for row in in_doubt),
        optional={cause: len(rows) for cause, rows in remaining.items() if len(rows)},
    )
    for cause, places in by_cause.items():
        account = with_set_aside(account, table, places, cause, parsed.too_wide)
    if not is_kept.all():
        table = table.take(np.flatnonzero(is_kept))
    table, account = _with_outer_lines(table, account, parsed, take_back)
    if empty := account.read - len(table):
        account = replace(account, set_aside={**account.set_aside, EMPTY_ROW: empty})
    return finished(_with_uncomputed(table, parsed), parsed.is_sheet), account


def _with_uncomputed(table: Table, parsed: Parsed) -> Table:
    """The table with an error in place of each formula that was never computed."""
    columns = list(table.columns)
    for at, numbers in parsed.uncomputed.items():
        if at < len(columns):
            rows = np.flatnonzero(np.isin(table.rows, numbers)).tolist()
            columns[at] = columns[at].with_cells(dict.fromkeys(rows, UNCOMPUTED))
    return replace(table, columns=columns)


def with_set_aside(
    account: Account,
    table: Table,
    rows: Sequence[int],
    cause: str,
    whole: Mapping[int, list[str]] | None = None,
) -> Account:
    """The account with more rows set aside, which go by their places in the table.

    `whole` has all cells of the rows that are too wide for the table.
    """
    if not rows:
        return account
    listed = (_listed(table, row, cause, whole or {}) for row in rows[:ROWS_LISTED])
    counts = Counter(account.set_aside) + Counter({cause: len(rows)})
    return replace(account, set_aside=dict(counts), listed=(*sorted((*account.listed, *listed)),))


def _listed(table: Table, row: int, cause: str, whole: Mapping[int, list[str]]) -> ListedRow:
    number = int(table.rows[row])
    return ListedRow(number, cause, line_of(whole.get(number) or table.cells(row)))


def _is_taken_back(back: RowChoice, number: int, cause: str) -> bool:
    if cause in HARMLESS:  # such a row comes back only by its number, and not with `all`
        back = RowChoice(back.ranges)
    return back.takes(number, cause)


def _with_outer_lines(
    table: Table, account: Account, parsed: Parsed, back: RowChoice
) -> tuple[Table, Account]:
    """Sets aside, or takes back, the lines above the header and outside a printed table."""
    counts, listed, taken = Counter(account.set_aside), list(account.listed), {}
    for number, cells in (parsed.above | parsed.outside).items():
        text = line_of([cells.text] if isinstance(cells, Aside) else cells)
        if not text:
            continue
        cause = TITLE if number < table.header_row else FOOTER_ROW
        cause = RULED_ROW if RULED_LINE.fullmatch(text) else cause
        if _is_taken_back(back, number, cause):
            taken[number] = [cell.strip() for cell in cells] or [text]
            continue
        counts[cause] += 1
        if counts[cause] <= ROWS_LISTED:
            listed.append(ListedRow(number, cause, text))
    account = replace(account, set_aside=dict(counts), listed=tuple(sorted(listed)))
    return with_rows(table, taken) if taken else table, account


def _check_numbers(parsed: Parsed, ranges: Sequence[tuple[int, int]]) -> None:
    for first, last in ranges:
        if first == last == parsed.table.header_row:
            cause = "this is the header: rows go by their numbers in the file"
            raise InputError(Problem(cause, parsed.table.file, first))
        if last < 1 or first > parsed.length:
            cause = f"there is no row {first:,} to choose: the rows are 1 to {parsed.length:,}"
            raise InputError(Problem(cause, parsed.table.file))
