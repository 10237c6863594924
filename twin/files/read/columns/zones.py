"""Times that are in UTC, and not on the plant's clock."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, timedelta

import numpy as np

from twin.base import clock
from twin.base.compiled import Array
from twin.files.read.columns.cells import Cells
from twin.tables.table import Column
from twin.tables.values.times import written_offset

# Not "outcome" or "mgmt". "UTC+01:00" is how Windows names a local clock.
_SAYS_UTC = re.compile(r"(?:(?<!o)utc|(?<!m)gmt|zulu)(?! ?[-+−] ?0?[1-9])", re.IGNORECASE)
_OFFSETS_STEP = 15 * clock.MINUTE  # a zone's offset changes only at such a time


def on_plant_clock(
    cells: Cells, field: str, columns: Sequence[Column], ticks: Array, timezone: str | None
) -> Array:
    """The times of a field, converted if a header says that they are in UTC.

    `columns` are those that the times were read from, with the time of day in the last. Without a
    `timezone` nothing can be converted, and there is a warning.
    """
    if cells.table.verbatim or not (ticks % clock.DAY).any():  # bare days have no zone
        return ticks
    column, key = columns[-1], f"{cells.schema.name}.{field}.clock"
    probes = filter(None, (column.values[at] for at in (0, len(column.values) // 2, -1)))
    offsets = set(map(written_offset, probes))
    is_named = key in cells.options.assume or any(_SAYS_UTC.search(c.header) for c in columns)
    may_be_utc = is_named and offsets == {None}
    if may_be_utc:
        answers = {
            "utc": f"they are converted to {timezone or 'the timezone of the plant'}",
            "plant": "they are on the plant's clock already",
        }
        doubt = f"{cells.table.file}: the times in {column.header!r} seem to be in UTC"
        if (timezone or key in cells.options.assume) and cells.guess(key, doubt, answers) != "utc":
            return ticks
        if timezone:
            return _from_utc(ticks, timezone)
    if not timezone and (may_be_utc or offsets == {timedelta(0)}):
        cells.caution(
            f"the times in {column.header!r} are in UTC, but the plant has no timezone, so its "
            "shifts and days are counted in UTC too. Name it in the plant's settings, as in "
            'timezone = "Europe/Berlin".'
        )
    return ticks


def _from_utc(ticks: Array, timezone: str) -> Array:
    starts, places = np.unique(ticks - ticks % _OFFSETS_STEP, return_inverse=True)
    local = starts.copy()
    for at, start in enumerate(starts):
        with suppress(OverflowError):  # the years 1 and 9999 stand for no time
            local[at] = clock.to_ticks(clock.to_datetime(start).replace(tzinfo=UTC), timezone)
    return ticks + (local - starts)[places]
