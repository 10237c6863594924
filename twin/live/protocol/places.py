"""The parts of the line that an event can be about."""

from typing import Final, Literal

from twin.plant.settings.buffers import LaneSettings
from twin.plant.settings.plant import Plant

BODY: Final = "body"
SEQUENCE: Final = "sequence"
PAINT: Final = "paint"
LINE: Final = "line"
"""The place of an event that is about the whole line, such as `change`."""

BufferName = Literal["body", "sequence"]
BUFFERS: tuple[BufferName, ...] = (BODY, SEQUENCE)


def settings_of(plant: Plant, buffer: str) -> LaneSettings:
    return plant.body_buffer if buffer == BODY else plant.sequence_buffer


def title_of(plant: Plant, buffer: str) -> str:
    """A buffer's name on pages or, if the plant has no such buffer, where its cars are."""
    if (settings := settings_of(plant, buffer)).exists:
        return settings.title
    return "before paint" if buffer == BODY else "before Final Assembly"


def key_in(place: str, key: str) -> str:
    """The key of an alarm, with the place that it is about in front."""
    return key if place == BODY else f"{place}:{key}"


def split_key(key: str) -> tuple[str, str]:
    """The reverse of `key_in`. An alarm about the whole line goes by the Body Buffer's steps."""
    place, _, rest = key.partition(":")
    return (place, rest) if place in (SEQUENCE, PAINT) else (BODY, key)
