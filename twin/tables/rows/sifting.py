"""Parts a table's data from its other rows, as judged and as a user says, and accounts for all."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from twin.base.compiled import Array
from twin.base.errors import InputError, Problem
from twin.plant.accounts import Account, ListedRow
from twin.tables.building import finished, too_wide, with_rows
from twin.tables.rows.choices import ALL, RowChoice
from twin.tables.rows.fitting import Needs
from twin.tables.rows.furniture import RULE, line_of
from twin.tables.rows.judging import REPEATED_HEADER, RULE_ROW, SUMMARY, UNITS, judge
from twin.tables.rows.looks import FOOTER_ROW, TOTAL_ROW
from twin.tables.table import Aside, Parsed, Table

EMPTY_ROW, TITLE, BY_CHOICE, HIDDEN, DOUBTFUL = "empty", "title", "by choice", "hidden", "doubtful"
HARMLESS = (EMPTY_ROW, RULE_ROW, REPEATED_HEADER)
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
    table, back, out = parsed.table, sieve.take_back, sieve.leave_out
    _check_numbers(parsed, (*back.ranges, *out.ranges))
    aside, doubts = judge(parsed, sieve.needs, sieve.keys)
    account = Account(sieve.name, table.file, max(parsed.length - 1, 0))
    kept = np.ones(len(table), bool)
    by_cause: dict[str, list[int]] = {}
    for row, cause in sorted(aside.items()):
        if not _is_taken_back(back, int(table.rows[row]), cause):
            by_cause.setdefault(cause, []).append(row)
            kept[row] = False
    doubtful = np.isin(np.arange(len(table)), list(doubts))
    groups = {cause: find(table) for cause, find in sieve.optional.items()}
    groups |= {HIDDEN: np.isin(table.rows, parsed.hidden), DOUBTFUL: doubtful}
    free, chosen = ~back.numbered(table.rows), {BY_CHOICE: out.numbered(table.rows)}
    for cause, rows in (chosen | {c: groups[c] for c in groups if c in out.causes}).items():
        by_cause[cause] = np.flatnonzero(rows & kept & free).tolist()
        kept &= ~(rows & free)
    for cause, places in by_cause.items():
        account = with_set_aside(account, table, places, cause, parsed.too_wide)
    for number in table.rows[kept & np.isin(table.rows, list(parsed.too_wide))][:1].tolist():
        raise too_wide(table.file, number, parsed.too_wide[number], len(table.columns))
    in_doubt = np.flatnonzero(doubtful & kept & free)[:ROWS_LISTED].tolist()
    account = replace(
        account,
        doubtful=tuple(_listed(table, row, doubts[row], {}) for row in in_doubt),
        optional={c: n for c, rows in groups.items() if (n := int((rows & kept & free).sum()))},
    )
    table = table if kept.all() else table.take(np.flatnonzero(kept))
    table, account = _with_outer_lines(table, account, parsed, back)
    if empty := account.read - len(table):
        account = replace(account, set_aside={**account.set_aside, EMPTY_ROW: empty})
    return finished(table, parsed.is_sheet), account


def with_set_aside(
    account: Account,
    table: Table,
    rows: Sequence[int],
    cause: str,
    whole: Mapping[int, list[str]] | None = None,
) -> Account:
    """`rows` are places in the table. `whole` has the cells of those that did not fit in it."""
    if not rows:
        return account
    listed = (_listed(table, row, cause, whole or {}) for row in rows[:ROWS_LISTED])
    counts = Counter(account.set_aside) + Counter({cause: len(rows)})
    return replace(account, set_aside=dict(counts), listed=(*sorted((*account.listed, *listed)),))


def _listed(table: Table, row: int, cause: str, whole: Mapping[int, list[str]]) -> ListedRow:
    number = int(table.rows[row])
    return ListedRow(number, cause, line_of(whole.get(number) or table.cells(row)))


def _is_taken_back(back: RowChoice, number: int, cause: str) -> bool:
    return (RowChoice(back.ranges) if cause in HARMLESS else back).takes(number, cause)


def _with_outer_lines(
    table: Table, account: Account, parsed: Parsed, back: RowChoice
) -> tuple[Table, Account]:
    """The lines above the header, and those that stand outside a printed table."""
    counts, listed, taken = Counter(account.set_aside), list(account.listed), {}
    for number, cells in (parsed.above | parsed.outside).items():
        text = line_of([cells.text] if isinstance(cells, Aside) else cells)
        if not text:
            continue
        cause = TITLE if number < table.header_row else FOOTER_ROW
        cause = RULE_ROW if RULE.fullmatch(text) else cause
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
