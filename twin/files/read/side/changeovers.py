"""The changeovers table: rows of from, to and cost, or a square."""

import re
import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

from twin.base.errors import InputError, Problem
from twin.base.limits import MAX_COLORS, MAX_WEIGHT
from twin.base.wording import counted
from twin.files.read.columns.cells import EMPTY, Cells
from twin.files.read.columns.schema import CHANGEOVERS
from twin.files.read.options import ReadOptions
from twin.files.read.rows.accounting import sieve_for
from twin.files.read.sources.bundle import Bundle
from twin.plant.orders import Orders, name_key
from twin.plant.settings.changeovers import (
    ANY_COLOR,
    FORBIDDEN,
    FORBIDDEN_FACTOR,
    Changeover,
    forbidden_cost,
)
from twin.tables.files_and_sheets import Source
from twin.tables.report import ReadingReport
from twin.tables.rows.sifting import sift
from twin.tables.rows.signs import STAR, Need
from twin.tables.table import Table, find_header, header_key
from twin.tables.values.numbers import decimal_parser, without_point_zero, without_zeros

_CURRENCY = "€$£ \xa0\u202f\u2009"
_COST = re.compile(r"\d+(?:\.\d*)?(?:[eE][+-]?\d+)?|\.\d+")
_FORBIDDEN = re.compile(r"\+?(?:inf|infinity|∞)|forbidden", re.I)
_DOUBTS_LISTED = 10
_NO_PAIR = ("", "-", "–", "—", "x", "X")
_BEFORE = re.compile(r"\b(?:from|von|de|da|van|desde|before|previous|old|vorher|alt)\b", re.I)
_AFTER = re.compile(r"\b(?:to|nach|auf|zu|à|a|vers|naar|hasta|after|next|new|nachher|neu)\b", re.I)
_POINTS_AT_COLUMNS = re.compile(r"(\w+)[-=: ]*→[ →]*(?:[/\\|\n]|$)")
_POINTS_AT_ROWS = re.compile(r"(\w+)[: ]*↓ *(?:[/\\|\n]|$)")
_TOO_MANY = f"the square has more than the limit of {MAX_COLORS} colors"


class Entry(NamedTuple):
    """The cost of one change of color as it is written, and where it stands in the file."""

    row: int
    column: str
    before: str
    after: str
    cost: str


def read_changeovers(
    bundle: Bundle, options: ReadOptions, orders: Orders | None, report: ReadingReport
) -> tuple[Changeover, ...]:
    """The costs of changes. A color that no order has is kept with a warning: it may yet come."""
    source = bundle.sources[CHANGEOVERS.name]
    file = source.file
    entries = _square_entries(source, options, report)
    if entries is None:
        is_ours = not bundle.lacks(CHANGEOVERS, options, report)
        entries = list(_listed_entries(bundle, options, report)) if is_ours else []
    is_exact = source.exported or source.sheet is not None
    plain = decimal_parser((each.cost.strip(_CURRENCY) for each in entries), is_exact)
    spelled = {} if source.exported else _as_in_orders(entries, orders)
    for own, theirs in list(spelled.items())[:1]:
        report.notes.append(
            f"{file}: colors that differ from the orders' only in leading zeros were taken as "
            f"the same, such as {own!r} and {theirs!r}."
        )
    table: dict[tuple[str, str], Changeover] = {}
    first_rows: dict[str, int] = {}
    for row, column, *colors, text in entries:
        before, after = (spelled.get(name, name) for name in map(without_point_zero, colors))
        with report.collecting(file, row, column):
            found = Changeover(before, after, _cost(text, plain))
            if table.setdefault((name_key(before), name_key(after)), found).cost != found.cost:
                raise InputError(f"the change from {before} to {after} has another cost above")
        for name in (before, after):
            first_rows.setdefault(name, row)
    if orders is not None:
        known = {ANY_COLOR, *map(name_key, orders.color.names)}
        cause = "unknown color: no order has it, so its costs are not used"
        unknown = [(name, row) for name, row in first_rows.items() if name_key(name) not in known]
        report.warnings += [
            str(Problem(cause, file, row, value=name)) for name, row in unknown[:_DOUBTS_LISTED]
        ]
    changeovers = tuple(table.values())
    if forbidden := sum(each.cost == FORBIDDEN for each in changeovers):
        report.warnings.append(
            f"{file}: {counted(forbidden, 'change')} of color {'is' if forbidden == 1 else 'are'} "
            f"forbidden. Such a change costs {forbidden_cost(changeovers):,.10g}, which is "
            f"{FORBIDDEN_FACTOR:,} times the dearest other pair, in savings too. A run may still "
            "have some: see the KPI forbidden_changes."
        )
    return changeovers


def _as_in_orders(entries: list[Entry], orders: Orders | None) -> dict[str, str]:
    """The orders' spelling of each color that the costs have with more or fewer leading zeros."""
    own = {without_point_zero(name) for each in entries for name in (each.before, each.after)}
    theirs = set(orders.color.names) if orders is not None else set()
    lacking: dict[str, list[str]] = {}
    for name in theirs - own:
        lacking.setdefault(without_zeros(name), []).append(name)
    alike = {name: lacking.get(without_zeros(name), []) for name in sorted(own - theirs)}
    return {name: found[0] for name, found in alike.items() if len(found) == 1}


def _listed_entries(bundle: Bundle, options: ReadOptions, report: ReadingReport) -> Iterator[Entry]:
    table = bundle.table(CHANGEOVERS, options, report)
    if table.columns:
        cells = Cells(table, CHANGEOVERS, options, report)
        columns = [cells.filled(cells[name]).texts() for name in ("from", "to", "cost")]
        cells.report_unused()
        for row, before, after, text in zip(table.rows.tolist(), *columns, strict=True):
            if before and after and text:
                yield Entry(row, cells["cost"].header, before, after, text)


def _cost(text: str, plain: Callable[[str], str]) -> float:
    if _FORBIDDEN.fullmatch(text.strip(_CURRENCY)):
        return FORBIDDEN
    try:
        number = plain(text.strip(_CURRENCY))
    except ValueError as error:
        raise InputError(Problem(str(error), value=text)) from None
    if not _COST.fullmatch(number) or float(number) > MAX_WEIGHT:
        cause = f"a cost must be a number from 0 to {MAX_WEIGHT:,}, or the word forbidden"
        raise InputError(Problem(cause, value=text))
    return float(number)


def _square_entries(
    source: Source, options: ReadOptions, report: ReadingReport
) -> list[Entry] | None:
    """The entries of a square, or None unless the header repeats the first cells of the rows."""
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
    entries = list(_cells_of_square(table))
    if not _is_turned(entries, header[edge], table.file, options, report):
        return entries
    return [each._replace(before=each.after, after=each.before) for each in entries]


def _cells_of_square(table: Table) -> Iterator[Entry]:
    """The entries of a square whose rows are the colors before.

    A diagonal of 0 names nothing, since a purge is not free.
    """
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
    doubt = f"{file}: a square can be read in two directions"
    if corner.strip():
        doubt += f", and its corner says {' '.join(corner.split())[:40]!r}"
    answers = dict(reversed(answers.items())) if label == "after" else answers
    return report.guess(options.assume, "changeovers.rows", doubt, answers) == "after"


def _label_of_rows(corner: str) -> str:
    """Whether a square's corner calls its rows "before" or "after". The text is empty if neither.

    The rows' word is the one with an arrow down, and the columns' the one with an arrow to the
    right. In a corner that a diagonal parts, the rows' word is the left or lower one.
    """
    corner = "".join(map(_plain_arrow, corner[:200].replace("_", " ")))
    before, after = _BEFORE.search(corner), _AFTER.search(corner)
    if not before or not after:
        if not before and not after:
            return ""
        names_columns = "→" in corner and "↓" not in corner
        return "before" if bool(before) != names_columns else "after"
    if "↓" not in corner and (pointing := _POINTS_AT_COLUMNS.search(corner)):
        return "before" if _AFTER.search(pointing[1]) else "after"
    if "→" not in corner and (pointing := _POINTS_AT_ROWS.search(corner)):
        return "after" if _AFTER.search(pointing[1]) else "before"
    if (down := corner.find("↓")) >= 0 and "→" in corner:
        is_first = down < corner.find("→")
        return "before" if is_first == (before.start() < after.start()) else "after"
    own, other = (each.start() - corner.rfind("\n", 0, each.start()) for each in (before, after))
    return "before" if own <= other else "after"


def _plain_arrow(sign: str) -> str:
    """One arrow for all signs that point to the right, and one for all that point down."""
    name = unicodedata.name(sign, "")
    if sign == ">" or re.search("RIGHT(WARDS|-POINTING| ARROW)", name):
        return "→"
    return "↓" if re.search("DOWN(WARDS|-POINTING| ARROW)", name) else sign
