"""Turns one file of orders into what the book lacks of it. This runs in a process of its own."""

import hashlib
import json
from collections.abc import Mapping
from contextlib import closing, suppress
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import TypeAdapter, ValidationError

from twin.base import clock
from twin.base.errors import InputError, Problem
from twin.files.draft import Draft
from twin.files.mappings import Mappings
from twin.files.read.columns.schema import ORDERS
from twin.files.read.options import ReadOptions
from twin.files.read.scenario import read_bundle
from twin.files.read.sources.bundle import resolved_roles
from twin.live.journal import database
from twin.live.journal.book import BookReader
from twin.live.orders.cut_off import has_only_a_header, whole_lines
from twin.live.protocol.events import BookedOrder
from twin.live.protocol.places import BUFFERS
from twin.plant.orders import Orders, split_features
from twin.plant.rules.constraints import Constraint
from twin.plant.settings.plant import Plant
from twin.tables.files_and_sheets import read_file
from twin.tables.report import ReadingReport

_Row = dict[str, Any]
_NEVER_DUE = date(2099, 12, 31)
_CHECK = TypeAdapter(list[BookedOrder])
_ORDINARY_LENGTH, _ORDINARY_SEQUENCE = 100, 10**15
_COLUMNS = ("order_id", "car_id", "sequence", "due_date")
_to_json = json.JSONEncoder(separators=(",", ":")).encode


@dataclass(frozen=True)
class OrderSource:
    """A file or a folder of orders, and how they are read."""

    path: Path
    options: ReadOptions = field(default_factory=ReadOptions)
    roles: Mapping[str, str] = field(default_factory=dict)


class FileJob(NamedTuple):
    path: Path
    source: OrderSource
    settings: Plant
    rules: tuple[Constraint, ...]
    """The rules in force. The reader keeps a feature whole if one of them names it."""
    journal_path: Path
    known_digests: frozenset[str]
    """The digests of the files that have been taken before."""
    misread_by: tuple[int, ...]
    """The events that have booked this very file under other options, or another mapping."""
    head: dict[str, Any]
    """The keys of the event beside `orders`."""


class FileOrders(NamedTuple):
    digest: str
    """A hash of the orders as they were read."""
    total: int
    is_cut_off: bool = False
    warnings: tuple[str, ...] = ()
    entered: int = 0
    """How many of the orders had entered already."""
    new: int = 0
    """How many of the orders are not in the book, or have other details there."""
    content: str = ""
    """The event `orders` with the `new` orders, as JSON."""
    entries: tuple[int, ...] = ()
    """How many entries each buffer had before the file was held against the journal."""
    withdrawn: tuple[str, ...] = ()
    """The orders of an earlier reading of the file that this one does not give."""


def read_order_file(job: FileJob) -> FileOrders:
    """What the job's file adds to the book. Raises InputError, naming the file and the cause."""
    name, data = job.path.name, read_file(job.path)
    whole = whole_lines(name, data)
    if has_only_a_header(name, whole):
        return FileOrders("", 0, whole != data)
    orders, columns, warnings = _read(name, whole, job)
    rows = _rows(orders, has_due_dates="due_date" in columns)
    digest = hashlib.sha256(_to_json(rows).encode()).hexdigest()
    found = FileOrders(digest, len(rows), whole != data, warnings)
    if digest in job.known_digests:
        return found
    with closing(BookReader(database.connect(job.journal_path))) as journal:
        buffers = [journal.of(each) for each in BUFFERS]
        entries = tuple(buffer.counts()[2] for buffer in buffers)
        waiting, named = _not_entered(rows, columns, buffers), _naming(columns)
        book = journal.booked_among(named, [row[named] for row in waiting])
        if not columns >= {"order_id", "sequence"}:
            _number_on(waiting, columns, book, *journal.highest_numbers())
        misread = set(journal.booked_by(job.misread_by)) if job.misread_by else set()
    withdrawn = tuple(misread.difference(row["order_id"] for row in waiting))
    booked = {details for *_, details in book}
    new = [text for text in map(_to_json, waiting) if text not in booked]
    _check(waiting, name)
    listed = f"[{','.join(new)}]"
    content = f'{_to_json(job.head).removesuffix("}")},"orders":{listed}}}'
    entered = len(rows) - len(waiting)
    return found._replace(
        entered=entered, new=len(new), content=content, entries=entries, withdrawn=withdrawn
    )


def _read(name: str, data: bytes, job: FileJob) -> tuple[Orders, set[str], tuple[str, ...]]:
    """The orders, those of `_COLUMNS` that the file has, and the reader's warnings."""
    mappings = Mappings(job.journal_path.parent)
    draft, options, _ = mappings.recall(Draft.of_files({name: data}), job.source.options)
    for sheet, role in job.source.roles.items():
        with suppress(InputError):  # it is about another file of the folder
            draft = replace(draft, roles=draft.roles | resolved_roles(draft.bundle, {sheet: role}))
    report = ReadingReport()
    orders = read_bundle(draft.bundle, options, job.settings, job.rules, report).orders
    columns = set(_COLUMNS)
    if not draft.bundle.is_roadef:
        cells = draft.bundle.cells(ORDERS, options, ReadingReport())
        columns = {column for column in _COLUMNS if column in cells}
    if columns.isdisjoint(("order_id", "car_id")):
        cause = (
            "it has no column order_id or car_id, so no car could find its order: "
            "map one on the page Data, or with --column car_id=HEADER"
        )
        raise InputError(Problem(cause, name))
    if "order_id" not in columns and len(set(orders.car_id)) < len(orders):
        raise InputError(Problem("car ids come again in it, so it needs a column order_id", name))
    if "due_date" not in columns:
        report.warnings.append(f"{name} has no column due_date, so its orders never fall due.")
    return orders, columns, tuple(report.warnings)


def _rows(orders: Orders, has_due_dates: bool) -> list[_Row]:
    days = {
        day: (clock.to_date(day) if has_due_dates else _NEVER_DUE).isoformat()
        for day in set(orders.due.tolist())
    }
    columns = {
        "order_id": orders.order_id,
        "sequence": orders.sequence.tolist(),
        "due_date": map(days.get, orders.due.tolist()),
        "body": orders.body.texts(),
        "color": orders.color.texts(),
        "features": map(split_features, orders.features.texts()),
        "car_id": orders.car_id,
    }
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _naming(columns: set[str]) -> str:
    """The column that says which order a row is."""
    return "order_id" if "order_id" in columns else "car_id"


def _not_entered(rows: list[_Row], columns: set[str], buffers: list[BookReader]) -> list[_Row]:
    """The rows without those that have entered, which a daily export may well repeat.

    An id can come again, so an order is the same only on the same car, or else on the same day.
    """
    named = _naming(columns)
    keys = ("order_id", "car_id") if columns >= {"order_id", "car_id"} else (named, "due_date")
    names, entered = [row[named] for row in rows], set()
    for buffer in buffers:
        for order_id, car_id, due in buffer.entered_among(named, names):
            entry = {"order_id": order_id, "car_id": car_id, "due_date": str(clock.to_date(due))}
            entered.add((entry[keys[0]], entry[keys[1]]))
    return [row for row in rows if (row[keys[0]], row[keys[1]]) not in entered]


def _number_on(
    rows: list[_Row],
    columns: set[str],
    book: list[tuple[str, str | None, str]],
    last_id: int,
    last_sequence: int,
) -> None:
    """Fills in the ids and sequence numbers that a file lacks, going on from the earlier files.

    The reader numbers each file from 1. An order that is in the book keeps its numbers.
    """
    if "order_id" not in columns:
        by_car, fresh = {car_id: order_id for order_id, car_id, _ in book}, count(last_id + 1)
        for row in rows:
            row["order_id"] = by_car.get(row["car_id"]) or str(next(fresh))
    if "sequence" not in columns:
        by_order = {order_id: json.loads(details)["sequence"] for order_id, _, details in book}
        fresh = count(last_sequence + 1)
        plan = [by_order.get(row["order_id"]) or next(fresh) for row in rows]
        for row, sequence in zip(rows, sorted(plan), strict=True):  # the rows are the plan
            row["sequence"] = sequence


def _check(rows: list[_Row], name: str) -> None:
    """Raises InputError for what the event `orders` could not hold, such as a very long id.

    To check all rows would take longer than to read them, so only the likely faulty ones are.
    """
    suspects = [row for row in rows if _is_odd(row)]
    try:
        _CHECK.validate_json(_to_json(suspects))
    except ValidationError as error:
        fault = error.errors()[0]
        place, key, *_ = fault["loc"]
        order_id = suspects[int(place)]["order_id"]
        cause = fault["msg"].removeprefix("Value error, ")
        raise InputError(Problem(f"the {key} of order {order_id:.40}: {cause}", name)) from None


def _is_odd(row: _Row) -> bool:
    names = row["order_id"], row["car_id"], row["body"], row["color"], *row["features"]
    return (
        max(map(len, names)) > _ORDINARY_LENGTH
        or len(names) > _ORDINARY_LENGTH
        or not "".join(names).isprintable()
        or abs(row["sequence"]) > _ORDINARY_SEQUENCE
    )
