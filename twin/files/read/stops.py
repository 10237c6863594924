"""The stops table."""

import re

from twin.files.read.cells import Cells
from twin.files.read.moments import read_moments
from twin.plant import clock
from twin.plant.settings import Plant
from twin.plant.stops import SHOPS, Stop
from twin.tables.numbers import decimal_parser, duration
from twin.tables.table import header_key

_LONGEST = 365 * clock.DAY


def read_stops(cells: Cells, plant: Plant) -> tuple[Stop, ...]:
    places: list[str | int] = [*SHOPS, *range(1, len(plant.body_buffer.capacities) + 1)]

    def place(text: str) -> int:
        key = header_key(text).removesuffix("shop")
        lane = re.fullmatch(r"lane(\d{1,3})", key)
        wanted = int(lane[1]) if lane else f"{key}_shop"
        if wanted not in places:
            raise ValueError(f"must be {', '.join(SHOPS)}, or lane 1 to lane {places[-1]}")
        return places.index(wanted)

    starts = read_moments(cells, "start", "date", plant.timezone).tolist()
    minutes = cells["minutes"]
    plain = decimal_parser(minutes.values, cells.table.verbatim or bool(minutes.letter))
    lengths = cells.parsed(minutes, lambda text: _length(plain(text))).tolist()
    wheres = cells.parsed(cells["where"], place).tolist()
    cells.report_unused()
    rows = zip(starts, lengths, wheres, strict=True)
    return tuple(Stop(start, start + length, places[where]) for start, length, where in rows)


def _length(text: str) -> int:
    ticks = duration(text) or duration(f"{text} min")
    if not ticks or ticks > _LONGEST:
        raise ValueError("must be a number of minutes above 0, and at most a year")
    return ticks
