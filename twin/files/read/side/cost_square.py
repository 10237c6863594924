"""Changeover costs as a square, with the colors along both edges."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from twin.base.errors import InputError, Problem
from twin.base.limits import MAX_COLORS
from twin.files.read.columns.cells import EMPTY
from twin.files.read.columns.schema import CHANGEOVERS
from twin.files.read.options import ReadOptions
from twin.files.read.rows.accounting import sieve_for
from twin.plant.orders import name_key
from twin.plant.settings.changeovers import ANY_COLOR
from twin.tables.files_and_sheets import Source
from twin.tables.report import ReadingReport
from twin.tables.rows.fitting import Need
from twin.tables.rows.furniture import STAR
from twin.tables.rows.sifting import sift
from twin.tables.table import Table, find_header, header_key

_NO_PAIR = ("", "-", "–", "—", "x", "X")
_BEFORE = re.compile(r"\b(?:from|von|de|da|van|desde|before|previous|old|vorher|alt)\b", re.I)
_AFTER = re.compile(r"\b(?:to|nach|auf|zu|à|a|vers|naar|hasta|after|next|new|nachher|neu)\b", re.I)
_TOO_MANY = f"the square has more than the limit of {MAX_COLORS} colors"


class Entry(NamedTuple):
    row: int
    column: str
    before: str
    after: str
    cost: str
    """As it is written."""


def square_entries(
    source: Source, options: ReadOptions, report: ReadingReport
) -> list[Entry] | None:
    """None unless its header repeats the first cells of its rows."""
    head = source.head(CHANGEOVERS.keys({}))
    if CHANGEOVERS.chosen(options.columns) or any(
        len(CHANGEOVERS.match(row[:MAX_COLORS], {})) > 1 for row in head
    ):
        return None
    # Without a known header the separator may have been missed, so the rows are cut again.
    starts = (re.split("[,;\t|]", next(filter(str.strip, row), ""))[0] for row in head)
    firsts = set(map(header_key, starts)) - {""} | {STAR}
    head = source.head(firsts)
    place = find_header(head, firsts)[1]
    header = head[place] if head else []
    below = {header_key(next(filter(str.strip, row), "")) for row in head[place + 1 :]} - {""}
    if below.isdisjoint(map(header_key, header[1:])) and STAR not in map(str.strip, header[1:]):
        return None
    if sum(map(bool, map(str.strip, header))) > MAX_COLORS + 3:  # the corner, * and a total
        raise InputError(Problem(_TOO_MANY, source.file, place + 1))
    parsed = source.parsed(firsts, (MAX_COLORS, "colors"), options.encoding, report)
    edge = next(at for at, column in enumerate(parsed.table.columns) if not column.is_empty)
    sieve = sieve_for(CHANGEOVERS, parsed.table, options, {edge: Need.VALUE})
    table, account = sift(parsed, replace(sieve, keys={STAR}))
    report.accounts[CHANGEOVERS.name, table.file] = account
    if len({*table.columns[0].values} - {ANY_COLOR}) > MAX_COLORS:
        raise InputError(Problem(_TOO_MANY, source.file))
    entries = list(_entries(table))
    if not _is_turned(entries, header[edge], table.file, options, report):
        return entries
    return [each._replace(before=each.after, after=each.before) for each in entries]


def _entries(table: Table) -> Iterator[Entry]:
    """Its rows as the colors before. A diagonal of 0 names nothing: a purge is not free."""
    edge, *columns = table.columns
    rows = list(zip(table.rows.tolist(), edge.texts(), strict=True))
    for column in columns:
        for (row, before), text in zip(rows, column.texts(), strict=True):
            same = name_key(before) == name_key(column.header) and before != ANY_COLOR
            if not before and text:
                raise InputError(Problem(EMPTY, table.file, row, edge.header))
            if text and not (same and (text in _NO_PAIR or not text.strip("0.,€$£ \xa0"))):
                yield Entry(row, column.header, before, column.header, text)


def _is_turned(
    entries: list[Entry], corner: str, file: str, options: ReadOptions, report: ReadingReport
) -> bool:
    """Whether the rows are the colors after. It is no guess if it changes nothing."""
    costs = {(name_key(each.before), name_key(each.after)): each.cost for each in entries}
    if all(costs.get((after, before)) == cost for (before, after), cost in costs.items()):
        return False
    label = _label_of_rows(corner)
    is_plain = label == "before" and "\n" not in corner.strip()
    if is_plain and "changeovers.rows" not in options.assume:
        return False
    answers = {"before": "its rows are the colors before", "after": "its rows are the colors after"}
    shown = f", and its corner says {' '.join(corner.split())[:40]!r}" * bool(corner.strip())
    doubt = f"{file}: a square can be read in two directions{shown}"
    answers = dict(reversed(answers.items())) if label == "after" else answers
    return report.guess(options.assume, "changeovers.rows", doubt, answers) == "after"


def _label_of_rows(corner: str) -> str:
    """The word with an arrow down; of a corner that a diagonal parts, the left or lower one."""
    corner = corner.replace("_", " ")
    before, after = _BEFORE.search(corner), _AFTER.search(corner)
    if not (before and after):
        return "before" if before else "after" if after else ""
    if (down := corner.find("↓")) >= 0 and "→" in corner:
        is_first = down < corner.find("→")
        return "before" if is_first == (before.start() < after.start()) else "after"
    own, other = (each.start() - corner.rfind("\n", 0, each.start()) for each in (before, after))
    return "before" if own <= other else "after"
