"""Which column may be meant, by its header and by what stands in it."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from enum import IntEnum, auto
from typing import NamedTuple

from twin.base import clock
from twin.base.limits import MAX_BODIES, MAX_COLORS, MAX_LANES, MAX_SLOTS
from twin.files.read.columns.schema import Field, Schema
from twin.plant.orders import FEATURE_SEPARATOR
from twin.tables.table import Column, header_key
from twin.tables.values.times import time_of_day, time_parser

TELLING_ROWS = 20
"""Fewer rows say nothing about their column."""

_SAMPLE = 50
_MOST = 0.9  # a few damaged cells do not change what a column is
_ENDING = re.compile(
    "(e|e?n|s|rie|ierung|keit|al)?(nr|no|nummer|number|id|code|name|type?|form|zeit|time)?"
)
_COLOR_WORDS = re.compile(
    r"(?i)white|black|gr[ae]y|silver|blue|\bred\b|green|wei(ss|ß)|schwarz|grau|silber|blau|rot\b"
    r"|grün|blanc|noir|gris|bleu|rouge|bianco|nero|rosso|negro|rojo|azul"
)


class _Evidence(IntEnum):
    """Why a column may be a field's, the best reason first. Only HINT_ALONE ignores the values."""

    HINT = auto()
    COMPOUND = auto()  # a stem is its last word: Außenfarbe is a color, but Modelljahr no model
    HINT_ALONE = auto()
    STEM = auto()
    VALUES = auto()


class Suggestion(NamedTuple):
    header: str
    by_header: bool
    """Whether the header points to the field, and not the values alone."""
    is_sure: bool
    """Whether header and values both say so, and no other column says it as well."""


class _Looks(NamedTuple):
    """What a field's column is like."""

    fits: Callable[[Column], bool]
    stems: str = ""
    """Parts of a header that point to the field, if the values fit."""
    betrays: Callable[[Column], bool] = lambda _: False
    """Whether values that fit point to the field under any header."""


def suggest(
    schema: Schema, unused: Sequence[Column], missing: Sequence[str]
) -> dict[str, Suggestion]:
    """A column for each missing field that may have one. A header never wins against values."""
    fits = [
        (rank, place, field.name)
        for field in schema.fields
        if field.name in missing
        for place, column in enumerate(unused)
        if (rank := _evidence(schema, field, column)) is not None
    ]
    rivals = Counter((rank, name) for rank, _, name in fits)
    chosen: dict[int, tuple[str, Suggestion]] = {}
    for rank, place, name in sorted(fits, key=lambda each: each[:2]):
        if place not in chosen and all(name != taken for taken, _ in chosen.values()):
            is_sure = rank <= _Evidence.COMPOUND and rivals[rank, name] == 1
            chosen[place] = name, Suggestion(unused[place].header, rank < _Evidence.VALUES, is_sure)
    return dict(chosen[place] for place in sorted(chosen))


def _evidence(schema: Schema, field: Field, column: Column) -> _Evidence | None:
    key, looks = header_key(column.header), _LOOKS.get(f"{schema.name}.{field.name}")
    is_hinted = field.is_hinted_at([column.header])
    if looks is None or len(column.codes) < TELLING_ROWS:
        return _Evidence.HINT_ALONE if is_hinted else None
    stems = [stem for stem in looks.stems.split() if stem in key]
    if not (is_hinted or stems or looks.betrays(column)):
        return None
    if column.is_empty or not looks.fits(column):
        return None
    if is_hinted:
        return _Evidence.HINT
    if any(_ENDING.fullmatch(key.rpartition(stem)[2]) for stem in stems):
        return _Evidence.COMPOUND
    return _Evidence.STEM if stems else _Evidence.VALUES


def _mostly(column: Column, test: Callable[[str], object], share: float = _MOST) -> bool:
    sample = [value for value in column.values[:_SAMPLE] if value]
    return bool(sample) and sum(bool(test(value)) for value in sample) >= share * len(sample)


def _are_distinct(column: Column) -> bool:
    return len(column.values) >= _MOST * len(column.codes)


def _are_ids(column: Column) -> bool:
    """Whether a column may hold ids. Those of carriers come round again, but are many."""
    return (_are_distinct(column) or len(column.values) > MAX_LANES) and not _are_moments(column)


def _are_numbers(column: Column) -> bool:
    return _are_distinct(column) and _mostly(column, re.compile(r"\d[\d.,' ]*").fullmatch)


def _count_the_rows(column: Column) -> bool:
    if len(column.values) < len(column.codes) or not _mostly(column, str.isdecimal, 1):
        return False
    numbers = [int(text) for text in column.values if text.isdecimal() and len(text) < 10]
    return bool(numbers) and max(numbers) - min(numbers) == len(column.codes) - 1


def _kinds(most: int) -> Callable[[Column], bool]:
    return lambda column: (
        len(column.values) <= min(most, len(column.codes) * 3 / 4) and not _are_moments(column)
    )


def _ticks(text: str) -> int | None:
    """The time in a text, whichever way round its day and month are, or None."""
    for order in ("day-first", "month-first"):
        try:
            return time_parser([text], order, None)(text)
        except ValueError:
            continue
    return None


def _are_dates(column: Column) -> bool:
    return _mostly(column, lambda text: _ticks(text) is not None)


def _are_moments(column: Column) -> bool:
    """Whether a column holds dates or times. Bare numbers count only if a header says so."""
    return _mostly(column, re.compile(r"\d[-./]\w+[-./]\d|\d:\d").search) and _are_times(column)


def _are_days(column: Column) -> bool:
    return _are_moments(column) and _mostly(
        column, lambda text: (_ticks(text) or 1) % clock.DAY == 0
    )


def _are_times(column: Column) -> bool:
    return _mostly(column, lambda text: time_of_day(text) or _ticks(text) is not None)


def _have_times_of_day(column: Column) -> bool:
    return _are_times(column) and not _are_days(column)


_CAR = "karosse fahrzeug fahrgestell vehicle chassis carrier skid"
_LOOKS = {
    "orders.color": _Looks(
        _kinds(MAX_COLORS),
        "farb lack color colour couleur teinte",
        lambda column: _mostly(column, _COLOR_WORDS.search, 0.5),
    ),
    "orders.body": _Looks(
        _kinds(MAX_BODIES), "karosse aufbau baureihe model variant body carrosserie fahrzeugtyp"
    ),
    "orders.sequence": _Looks(
        _are_numbers, "seq sequenz sequence folge lfd laufend", _count_the_rows
    ),
    "orders.due_date": _Looks(
        _are_dates,
        "termin fällig faellig lieferdatum baudatum produktionsdatum plandatum",
        _are_days,
    ),
    "orders.features": _Looks(
        lambda column: not _are_moments(column),
        "ausstattung merkmal optionen options extras",
        lambda column: column.holds(FEATURE_SEPARATOR),
    ),
    "orders.order_id": _Looks(_are_distinct, "auftrag bestell commande order"),
    "orders.car_id": _Looks(_are_ids, _CAR),
    "orders.arrival": _Looks(_have_times_of_day, "ankunft einlauf eingang arriv"),
    "events.time": _Looks(_are_times),
    "events.event": _Looks(_kinds(MAX_LANES)),
    "events.car_id": _Looks(lambda column: len(column.values) >= TELLING_ROWS / 4, _CAR),
    "events.lane": _Looks(_kinds(MAX_SLOTS)),
}
