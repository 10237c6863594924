"""A plant's own words for the events and the lanes of its log."""

import re
from collections.abc import Mapping, Sequence
from string import ascii_lowercase

import numpy as np

from twin.base.compiled import Array
from twin.base.errors import InputError
from twin.base.limits import MAX_LANES, MAX_SLOTS
from twin.files.read.columns.cells import Cells
from twin.files.read.rows.accounting import set_aside
from twin.plant.logs.events import (
    BLOCK,
    ENTER,
    EVENT_NAMES,
    LEAVE,
    LOCK,
    NONE,
    REMOVE,
    UNBLOCK,
    UNLOCK,
)
from twin.plant.orders import name_key
from twin.plant.settings.buffers import BufferSettings
from twin.tables.report import flag, listed
from twin.tables.table import Column
from twin.tables.values.numbers import whole_number, without_point_zero

IGNORED = -1
MEANINGS = (*EVENT_NAMES[: REMOVE + 1], "ignore")
"""What a word can be mapped to."""

_TAKEN_OUT = "removed removal takenout entfernt entnommen entnahme retiré retrait retirado rimosso"
"""The words that one plant has for a scrapped car, and another for every exit."""
_WORDS = {
    word: EVENT_NAMES.index(event)
    for event, words in {
        "enter": "in i entry entered enters entering entrance arrive arrived arrival inbound "
        "incoming infeed input enqueue enqueued store stored ein eingang einlauf einfahrt eintritt "
        "einlagerung einlagern eingelagert zugang zulauf entrée entree entrada ingresso entrata",
        "leave": "out o exit exited exits left leaves leaving depart departed departure outbound "
        "outgoing outfeed output dequeue dequeued retrieve retrieved retrieval aus ausgang auslauf "
        "ausfahrt austritt auslagerung auslagern ausgelagert abgang sortie salida saída uscita",
        "lock": "locked close closed sperre sperren sperrung gesperrt",
        "unlock": "unlocked open opened reopened entsperren entsperrung entsperrt",
        "block": "blocked hold held onhold blockiert blockieren blockierung",
        "unblock": "unblocked unhold offhold deblockiert",
        "remove": f"scrap scrapped verschrottet ausschuss {_TAKEN_OUT}",
    }.items()
    for word in (event, *words.split())
}
_FILLERS = {"car", "body", "vehicle", "buffer", "lane", "bb", "event", "evt", "puffer", "karosse"}
_ENDS_IN_NUMBER = re.compile(r"(.{0,40}\D)(\d{1,9})()")
_HOLDS_NUMBER = re.compile(r"(\D*)(\d{1,9})(\D*)")
_ENDS_IN_LETTER = re.compile(r"(|.{0,40}[\W_])([a-z])()")
_LONGEST_NAME = 40
_PAIRS_NOTED = 13


def event_of(word: str, chosen: Mapping[str, str]) -> int | None:
    """The kind of event that a word is mapped to, or that it plainly means."""
    for own, meaning in chosen.items():
        if _key(own) == _key(word):
            if name_key(meaning) not in MEANINGS:
                raise InputError(f"{own!r} cannot mean {meaning!r}: choose {listed(MEANINGS)}")
            return _WORDS.get(name_key(meaning), IGNORED)
    if word.casefold() in EVENT_NAMES:
        return EVENT_NAMES.index(word.casefold())
    return _WORDS.get(_bare(word))


def _bare(word: str) -> str:
    parts = re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", word).casefold())
    return "".join(part for part in parts if part not in _FILLERS)


def meanings(
    words: Sequence[str], chosen: Mapping[str, str]
) -> tuple[dict[str, int | None], list[str]]:
    """Each word's kind of event, and the words with two meanings.

    Those are exits if the log has no others.
    """
    known = {word: event_of(word, chosen) for word in words}
    mapped, has_exits = set(map(_key, chosen)), LEAVE in known.values()
    is_foreign = not has_exits and any(k == ENTER and w != "enter" for w, k in known.items())
    doubtful = _TAKEN_OUT.split()
    if is_foreign:
        doubtful.append("remove")
    twofold = [word for word in words if _bare(word) in doubtful and _key(word) not in mapped]
    return known | dict.fromkeys(twofold, REMOVE if has_exits else LEAVE), twofold


def read_kinds(cells: Cells) -> Array:
    column, chosen = cells["event"], cells.options.events
    known, twofold = meanings(column.values, chosen)
    for word in twofold:
        taken, other = ("leave", "remove") if known[word] == LEAVE else ("remove", "leave")
        cells.caution(
            f"the event {word[:40]!r} may mean that a car leaves, or that "
            f"it is scrapped: it is read as {taken}. That can be overruled "
            f"({_flag('event', word, other)})."
        )
    unknown = _first_of_each(column, column.where(lambda word: word and known[word] is None))
    cells.refuse(
        column,
        unknown,
        lambda row: (
            f"is no event: use {', '.join(MEANINGS[:-1])}, or say what it means "
            f"({_flag('event', column.cell(row), 'EVENT')})"
        ),
    )
    cells.filled(column)
    kinds = np.array([IGNORED if kind is None else kind for kind in known.values()], np.int32)
    kinds = kinds[column.codes]
    others = {w: k for w, k in known.items() if k is not None and w.casefold() not in EVENT_NAMES}
    if others:
        pairs = (f"{word[:40]!r} as {MEANINGS[kind]}" for word, kind in list(others.items())[:12])
        cells.note(f"read the events {', '.join(pairs)}.")
        # A plant may have one word for locking a lane and for blocking a car.
        has_car, is_own = cells["car_id"].where(bool), column.where(others.__contains__)
        for of_lane, of_car in ((LOCK, BLOCK), (UNLOCK, UNBLOCK)):
            either = is_own & np.isin(kinds, (of_lane, of_car))
            kinds[either] = np.where(has_car[either], of_car, of_lane)
    if not unknown.any():
        ignored = np.flatnonzero(kinds == IGNORED)
        set_aside(cells.report, cells.schema.name, cells.table, ignored, "ignored event")
    return kinds


def lanes_of(
    names: Sequence[str], buffer: BufferSettings, chosen: Mapping[str, str]
) -> dict[str, int]:
    """The lane, from 0, of each name that is mapped, listed in plant.toml, or plain."""
    count = len(buffer.capacities)
    given = {_key(name): at for at, name in enumerate(buffer.lane_names or ())}
    given |= {_key(name): _chosen_lane(name, number, count) for name, number in chosen.items()}
    lanes = {name: given[_key(name)] for name in names if _key(name) in given}
    rest = [name for name in names if name and name not in lanes]
    numbers = _numbers_in(rest)
    first, last = min(numbers.values(), default=1), max(numbers.values(), default=1)
    is_series = not lanes and len({*numbers.values()}) == count == last - first + 1
    if is_series:  # such as 0 to 12, or 101 to 113
        return {name: number - first for name, number in numbers.items()}
    if first < 1 or last > count:
        numbers = {
            name: number for name, number in numbers.items() if not any(map(str.isalpha, name))
        }
    return lanes | {name: n - 1 for name, n in numbers.items() if 0 < n <= _most(buffer)}


def read_lanes(
    cells: Cells, buffer: BufferSettings, heeded: Array, entering: Array
) -> tuple[Array, tuple[str, ...] | None]:
    """Each row's lane, and the lanes' names."""
    column, count = cells["lane"], len(buffer.capacities)
    names = _names_in(column, heeded)
    if cells.table.verbatim and all(map(str.isdecimal, names)):
        lanes = own = {name: int(name) - 1 for name in names if 0 < int(name[:9]) <= _most(buffer)}
    else:
        lanes = lanes_of(names, buffer, cells.options.lanes)
        if not cells.options.lanes and len(_names_in(column, entering)) < count:
            # Only a series whose lanes all take cars is surely that of the buffer.
            listed_names = buffer.lane_names or ()
            lanes = {n: at for n, at in lanes.items() if n in listed_names or _number(n) != 0}
        own = {name: at for name, at in lanes.items() if _number(name) == at + 1}
    unknown = _first_of_each(column, heeded & column.where(lambda name: name and name not in lanes))

    def cause(row: int) -> str:
        word, mapping = buffer.lane_word, _flag("lane", column.cell(row), "NUMBER")
        return (
            f"there is no such {word}: {buffer.numbering}. Give the plant its {word}s, or say "
            f"which one this is ({mapping})"
        )

    cells.refuse(column, unknown, cause)
    shown = {at: name for name, at in reversed(lanes.items()) if name not in own and at < count}
    if shown:
        pairs = [f"{shown[at][:_LONGEST_NAME]!r} as {at + 1}" for at in sorted(shown)]
        more = ", and so on" if len(pairs) > _PAIRS_NOTED else ""
        cells.note(f"read the {buffer.lane_word}s {', '.join(pairs[:_PAIRS_NOTED])}{more}.")
    numbers = np.array([lanes.get(name, NONE) for name in column.values], np.int32)[column.codes]
    if not shown:
        return numbers, buffer.lane_names
    kept = {at: n for at, n in enumerate(buffer.lane_names or ()) if n not in shown.values()}
    return numbers, tuple(
        _plain(shown.get(at) or kept.get(at) or str(at + 1)) for at in range(count)
    )


def _most(buffer: BufferSettings) -> int:
    """The highest number that a lane of any plant can have. A higher one must be a name."""
    return MAX_SLOTS if buffer.is_store else MAX_LANES


def _first_of_each(column: Column, marked: Array) -> Array:
    """The first of the marked rows with each value, as a mask. One mapping settles the rest."""
    rows = np.flatnonzero(marked)
    firsts = np.zeros(len(marked), bool)
    firsts[rows[np.unique(column.codes[rows], return_index=True)[1]]] = True
    return firsts


def _names_in(column: Column, rows: Array) -> list[str]:
    return [name for code in np.unique(column.codes[rows]) if (name := column.values[code])]


def _plain(name: str) -> str:
    """A lane's name as a setting can hold it, without the commas that part a list."""
    return " ".join(name.replace(",", " ").split())[:_LONGEST_NAME]


def _key(word: str) -> str:
    return name_key(_plain(without_point_zero(word.strip())))


def _number(name: str) -> int | None:
    try:
        return whole_number(name)
    except ValueError:
        return None


def _numbers_in(names: Sequence[str]) -> dict[str, int]:
    """The numbers in names such as 2, L02, Bahn 2 or B, if the names follow one pattern."""
    numbers = {name: number for name in names if (number := _number(name)) is not None}
    rest = [name for name in names if name not in numbers]
    patterns = [_ENDS_IN_NUMBER, _HOLDS_NUMBER]
    if not numbers:
        patterns.append(_ENDS_IN_LETTER)
    for pattern in patterns:
        matches = [match for name in rest if (match := pattern.fullmatch(name_key(name)))]
        if len(matches) == len(rest) and len({(m[1].strip(), m[3]) for m in matches}) == 1:
            places = (ascii_lowercase.find(m[2]) + 1 or int(m[2]) for m in matches)
            return numbers | dict(zip(rest, places, strict=True))
    return numbers


def _chosen_lane(name: str, number: str, count: int) -> int:
    if not 1 <= (_number(str(number).strip()) or 0) <= count:
        raise InputError(
            f"the lane {name!r} cannot be number {number!r}: the lanes are 1 to {count}"
        )
    return whole_number(str(number).strip()) - 1


def _flag(option: str, word: str, meaning: str) -> str:
    return flag(option, f"{word[:_LONGEST_NAME]}={meaning}")
