"""The stops table."""

import re

from twin.base import clock
from twin.files.read.columns.cells import Cells
from twin.files.read.columns.moments import read_moments
from twin.plant.logs.stops import SHOPS, Stop
from twin.plant.settings.plant import Plant
from twin.tables.table import header_key
from twin.tables.values.numbers import decimal_parser, duration

_CLOCK = re.compile(r"(\d{1,4}):([0-5]\d)(:00)?")
_SHIFT = 8  # hours
_LONGEST = 365 * clock.DAY


def read_stops(cells: Cells, plant: Plant) -> tuple[Stop, ...]:
    buffer = plant.body_buffer
    places: list[str | int] = [*SHOPS]
    choices = ", ".join(SHOPS)
    if buffer.exists:
        places += range(1, len(buffer.capacities) + 1)
        choices += f", or {buffer.lane_word} 1 to {buffer.lane_word} {places[-1]}"
    else:
        choices += f": the line has {buffer.description}"

    def place(text: str) -> int:
        key = header_key(text).removesuffix("shop")
        lane = re.fullmatch(r"(?:lane|place)(\d{1,4})", key)
        wanted = int(lane[1]) if lane else f"{key}_shop"
        if wanted not in places:
            raise ValueError(f"must be {choices}")
        return places.index(wanted)

    starts = read_moments(cells, "start", "date", plant).tolist()
    minutes = cells["minutes"]
    plain = decimal_parser(minutes.values, cells.table.verbatim or bool(minutes.letter))
    unit = _unit_of_clock_times(cells)
    lengths = cells.parsed(minutes, lambda text: _length(plain(text), unit)).tolist()
    wheres = cells.parsed(cells["where"], place).tolist()
    cells.report_unused()
    rows = zip(starts, lengths, wheres, strict=True)
    return tuple(Stop(start, start + length, places[where]) for start, length, where in rows)


def _unit_of_clock_times(cells: Cells) -> int:
    """What the 12 of 12:30 counts. A spreadsheet makes 12:30:00 of it."""
    column = cells["minutes"]
    timed = [text for text in column.values if ":" in text]
    found = [match for match in map(_CLOCK.fullmatch, timed) if match]
    longest = max(found, key=lambda match: int(match[1]), default=None)
    if not longest or len(found) < len(timed) or (longest[3] and not int(longest[1])):
        return clock.HOUR
    is_named = header_key(column.header).startswith("min") and not longest[3]
    answers = {"mm:ss": "it is minutes and seconds", "hh:mm": "it is hours and minutes"}
    if int(longest[1]) <= (1 if is_named else _SHIFT):
        answers = dict(reversed(answers.items()))
    doubt = f"{cells.table.file}: in {column.header!r}, {longest[0]!r} can be read in two ways"
    return clock.MINUTE if cells.guess("stops.minutes", doubt, answers) == "mm:ss" else clock.HOUR


def _length(text: str, unit: int) -> int:
    ticks = duration(text) or duration(f"{text} min")
    if ticks and ":" in text:
        ticks = ticks * unit // clock.HOUR
    if not ticks or ticks > _LONGEST:
        raise ValueError("must be a number of minutes above 0, and at most a year")
    return ticks
