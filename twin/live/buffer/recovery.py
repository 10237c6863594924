"""Brings the buffer back from the journal: the last checkpoint, and the steps since."""

import hashlib
import json
import zlib
from collections.abc import Sequence
from importlib.resources import files

import numpy as np

from twin.base.compiled import Array
from twin.base.errors import InputError
from twin.live.buffer.live_buffer import LiveBuffer, Saved
from twin.live.buffer.memory import CARS_REMEMBERED, Memory
from twin.live.journal.database import JournalError
from twin.live.journal.reader import JournalReader
from twin.live.journal.records import Checkpoint
from twin.live.steps import Agreement
from twin.plant.buffer.lanes_and_pool import APPLIED
from twin.plant.buffer.order_record import OrderRecord
from twin.plant.logs.events import ENTER, LEAVE
from twin.plant.settings.buffers import LaneSettings
from twin.simulation.moves import apply_log

_ENTRIES_AT_ONCE = 100_000
_FAULTS_NAMED = 10
_RECORD_SOURCES = (
    "base/limits.py",
    "plant/buffer/lanes_and_pool.py",
    "plant/buffer/order_record.py",
    "plant/rules/constraints.py",
    "plant/rules/formula.py",
    "plant/rules/history.py",
)
# Read at once: after an upgrade in place the files are no longer the code that runs.
_RECORD_CODE = b"".join(files("twin").joinpath(name).read_bytes() for name in _RECORD_SOURCES)


def check_fit(lane_counts: Sequence[int], settings: LaneSettings, journal: object) -> None:
    """Raises InputError unless today's lanes have room for the cars that the journal has inside."""
    capacities, word = settings.capacities, settings.lane_word
    faults = [
        f"{word} {lane + 1} holds {cars} {'car' if cars == 1 else 'cars'}, but "
        + (f"has room for {capacities[lane]}" if lane < len(capacities) else "is gone")
        for lane, cars in enumerate(lane_counts)
        if cars > (capacities[lane] if lane < len(capacities) else 0)
    ]
    if more := faults[_FAULTS_NAMED:]:
        faults[_FAULTS_NAMED:] = [f"and {len(more)} more"]
    if faults:
        raise InputError(
            f"the plant's settings do not fit the state in {journal}: {'; '.join(faults)} "
            f"(in the {settings.title}). "
            f"Nothing was changed. Start with the earlier --plant, empty those {word}s (or send a "
            "snapshot that fits both layouts), and change the settings then; or begin a new "
            "journal with another --data"
        )


def layout_of(buffer: LiveBuffer) -> str:
    """A hash of the buffer's records and rules. A checkpoint is raw memory, and fits no others."""
    parts = [part.dtype.descr for part in (buffer.state, *buffer.history)]
    digest = hashlib.sha256(repr((parts, tuple(buffer.constraints))).encode())
    digest.update(_RECORD_CODE)
    return digest.hexdigest()


def make_checkpoint(
    saved: Saved, layout: str, step: int, agreement: dict[int, Agreement]
) -> Checkpoint:
    sizes = [len(part) for part in saved.records]
    head = json.dumps([saved.colors, saved.bodies, list(agreement.items()), sizes]).encode()
    return Checkpoint(layout, step, zlib.compress(b"".join([head, b"\n", *saved.records]), 1))


def recover(buffer: LiveBuffer, journal: JournalReader) -> tuple[dict[int, Agreement], int]:
    """Fill a new buffer. Returns the agreement by kind, and how many steps were replayed."""
    agreement = {ENTER: Agreement(), LEAVE: Agreement()}
    start = _load(journal.checkpoint(layout_of(buffer)), buffer, agreement)
    log, records = journal.log(after=start), _new_records(buffer, journal)
    returns = journal.returns(buffer.next_row)
    with buffer.without_capacities():
        odd = np.zeros(len(log), bool)
        done, verdict = apply_log(buffer.state, buffer.history, records, log, odd)
    if verdict != APPLIED:
        raise JournalError(f"the journal is damaged: step {start + done + 1} cannot be replayed")
    for row, origin in returns.items():
        buffer.count_once(row, origin)
    departed = tuple(journal.departures(CARS_REMEMBERED))
    buffer.memory = Memory(departed, journal.blocked_unknown(CARS_REMEMBERED))
    buffer.memory = buffer.memory._replace(announced=journal.announcements())
    buffer.cars = journal.entries(car.row for lane in buffer.lanes() for car in lane.cars)
    buffer.orders = journal.entries(buffer.pool["row"].tolist())
    buffer.ranks = journal.ranks({*buffer.cars, *buffer.orders})
    for kind, agreed, judged in journal.agreement(after=start):
        agreement[kind] = agreement[kind].plus(agreed, judged)
    return agreement, len(log)


def _load(
    checkpoint: Checkpoint | None, buffer: LiveBuffer, agreement: dict[int, Agreement]
) -> int:
    """Returns the last step that the buffer has seen. A damaged checkpoint counts as none."""
    if checkpoint is None:
        return 0
    try:
        head, _, memory = zlib.decompress(checkpoint.content).partition(b"\n")
    except zlib.error:
        return 0
    colors, bodies, counted, sizes = json.loads(head)
    ends = np.cumsum(sizes).tolist()
    parts = [memory[end - size : end] for size, end in zip(sizes, ends, strict=True)]
    buffer.restore(Saved(parts, colors, bodies, {}, {}, Memory(), {}, buffer.constraints))
    agreement.update((kind, Agreement(*counts)) for kind, counts in counted)
    return checkpoint.step


def _new_records(buffer: LiveBuffer, journal: JournalReader) -> Array:
    """The OrderRecords after the checkpoint, by row. Earlier rows are blank, and take no memory."""
    entries = journal.counts()[2]
    records = np.zeros(entries + 1, OrderRecord.dtype)
    for first in range(buffer.next_row, entries, _ENTRIES_AT_ONCE):
        orders = journal.table(first, _ENTRIES_AT_ONCE)
        part = records[first : first + len(orders)]
        part[:] = buffer.records_of(orders, buffer.constraints)
        part["row"] += first
        for field, codes in (("color", buffer.colors), ("body", buffer.bodies)):
            names = getattr(orders, field).names
            part[field] = np.array([codes.code(name) for name in names])[part[field]]
    return records
