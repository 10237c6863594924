"""What the Body Buffer and the Sequence Buffer are like."""

import re
from fractions import Fraction
from typing import Annotated, Any, ClassVar, Literal, get_args

from pydantic import Field, ValidationInfo, field_validator

from twin.base import clock
from twin.base.limits import MAX_ANNOUNCED, MAX_LANES, MAX_SLOTS, check_limit
from twin.base.wording import counted
from twin.plant.settings.section import Section

BufferKind = Literal["lanes", "store", "none"]

SequenceControl = Literal["fifo", "restore", "plan", "rules", "spacing"]
SequenceStrategy = Literal[SequenceControl, "recorded"]
"""`recorded` only follows a log, so no plant can be set to it."""
SEQUENCE_STRATEGIES: tuple[SequenceControl, ...] = get_args(SequenceControl)

_Lanes = tuple[Annotated[int, Field(ge=1)], ...]
_NO_BUFFER = 'for a line without this buffer, write kind = "none"'


class LaneSettings(Section):
    """What the two buffers have in common. Every kind is modeled as lanes: see `capacities`."""

    usual_share: ClassVar[Fraction]
    title: ClassVar[str]

    kind: BufferKind = "lanes"
    lanes: _Lanes
    places: int | None = None
    """The size of a rack. Without it, a rack has as many places as the lanes have slots."""
    fill: Annotated[int, Field(ge=1)] | None = None
    swaps: bool

    @field_validator("lanes", mode="before")
    @classmethod
    def _lanes_exist(cls, lanes: Any) -> Any:
        listed = lanes if isinstance(lanes, list | tuple) else [lanes]
        if all(str(each).casefold() in ("0", "none") for each in listed):
            raise ValueError(f"the buffer needs at least one lane; {_NO_BUFFER}")
        return lanes

    @field_validator("lanes")
    @classmethod
    def _lanes_are_within_limits(cls, lanes: tuple[int, ...]) -> tuple[int, ...]:
        if len(lanes) > MAX_LANES:
            raise ValueError(
                f"{len(lanes):,} lanes are more than the limit of {MAX_LANES} lanes; for a rack, "
                'write kind = "store" and its places'
            )
        check_limit(sum(lanes), MAX_SLOTS, "slots")
        return lanes

    @field_validator("places")
    @classmethod
    def _places_are_within_limits(cls, places: int | None) -> int | None:
        if places is not None and places < 1:
            raise ValueError(f"a rack needs at least one place; {_NO_BUFFER}")
        check_limit(places or 0, MAX_SLOTS, "places")
        return places

    @field_validator("fill")
    @classmethod
    def _fill_fits(cls, fill: int | None, info: ValidationInfo) -> int | None:
        if fill is None or not {"kind", "lanes", "places"} <= info.data.keys():
            return fill
        size = cls.model_construct(**info.data)
        if size.exists and fill > size.slots:
            room = "places" if size.is_store else "slots"
            raise ValueError(f"a fill of {fill} is more than the buffer's {size.slots} {room}")
        return fill

    @property
    def exists(self) -> bool:
        return self.kind != "none"

    @property
    def is_store(self) -> bool:
        return self.kind == "store"

    @property
    def has_lanes(self) -> bool:
        """Whether it matters where a car is put."""
        return self.kind == "lanes"

    @property
    def capacities(self) -> tuple[int, ...]:
        """The slots of each lane.

        A rack's place is a lane of one slot, and so is an absent buffer.
        """
        return self.lanes if self.has_lanes else (1,) * self.slots

    @property
    def slots(self) -> int:
        if not self.exists:
            return 1
        if self.is_store and self.places:
            return self.places
        return sum(self.lanes)

    @property
    def fill_level(self) -> int:
        """`fill`, or the share of the slots that it defaults to."""
        if self.exists and self.fill:
            return self.fill
        return max(1, round(self.slots * self.usual_share))

    @property
    def lane_word(self) -> str:
        return "lane" if self.has_lanes else "place"

    def lane_name(self, lane: int) -> str:
        """What the plant calls a lane that is counted from 0."""
        return str(lane + 1)

    @property
    def numbering(self) -> str:
        """Which lanes there are, for the message about one that does not exist."""
        if not self.exists:
            return f"the line has {self.description}, so every car passes place 1"
        return f"the {self.lane_word}s are 1 to {len(self.capacities)}"

    @property
    def description(self) -> str:
        """The buffer in words, as in "a Body Buffer of 13 lanes with 148 slots"."""
        if not self.exists:
            return f"no {self.title}"
        if self.is_store:
            return f"a rack of {counted(self.slots, 'place')} as {self.title}"
        lanes, slots = counted(len(self.lanes), "lane"), counted(self.slots, "slot")
        return f"a {self.title} of {lanes} with {slots}"


class BufferSettings(LaneSettings):
    usual_share = Fraction(110, 148)
    title = "Body Buffer"

    lanes: _Lanes = (12,) * 5 + (11,) * 8
    takt_seconds: float = Field(90, ge=0.001, le=86_400)
    swaps: bool = True
    lane_names: tuple[Annotated[str, Field(min_length=1, max_length=40)], ...] | None = None
    announced: int = Field(0, ge=0, le=MAX_ANNOUNCED)
    """How many cars the plant knows of before they arrive."""

    @field_validator("lane_names", mode="before")
    @classmethod
    def _are_names(cls, names: Any) -> Any:
        if not isinstance(names, list | tuple):
            return names
        names = [" ".join(str(name).split()) for name in names]
        if len({name.casefold() for name in names}) < len(names) or "," in "".join(names):
            raise ValueError("each lane needs a name of its own, without a comma")
        return names

    def lane_name(self, lane: int) -> str:
        names = self.lane_names or ()
        name = names[lane] if 0 <= lane < len(names) else str(lane + 1)
        return re.sub(rf"(?i)^{self.lane_word}[ _-]+(?=\S)", "", name)  # sentences bring it

    @property
    def takt(self) -> int:
        return round(self.takt_seconds * clock.SECOND)


class SequenceBufferSettings(LaneSettings):
    usual_share = Fraction(186, 250)
    title = "Sequence Buffer"

    lanes: _Lanes = (12,) * 19 + (11,) * 2
    strategy: SequenceControl = "restore"
    swaps: bool = False
