"""The plant's settings: the content of plant.toml."""

import re
from datetime import time
from fractions import Fraction
from typing import Annotated, Any, ClassVar, Literal, Self, get_args, get_origin
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import BaseModel, ConfigDict, Field, ValidationError, ValidationInfo, field_validator

from twin.plant import clock
from twin.plant.changeovers import Changeover
from twin.plant.errors import InputError, Problem
from twin.plant.limits import MAX_LANES, MAX_ORDERS, MAX_SLOTS, check_limit

MAX_REPAINT_RATE = 0.5
MAX_PAINT_LANES = 4

SequenceStrategy = Literal["fifo", "restore", "plan", "rules", "spacing"]
SEQUENCE_STRATEGIES: tuple[SequenceStrategy, ...] = get_args(SequenceStrategy)

_Lanes = tuple[Annotated[int, Field(ge=1)], ...]


class _Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    @field_validator("*", mode="before")
    @classmethod
    def _is_plain(cls, value: Any, info: ValidationInfo) -> Any:
        field = cls.model_fields[info.field_name or ""]
        kind = field.annotation
        if field.default is None and isinstance(value, str) and value.casefold() == "none":
            return None
        values = value if isinstance(value, list | tuple) else [value]
        if kind is not bool and any(isinstance(each, bool) for each in values):
            raise ValueError("cannot be true or false")
        is_choice = get_origin(kind) is Literal
        return value.strip().casefold() if is_choice and isinstance(value, str) else value


class LaneSettings(_Section):
    """What the two buffers have in common."""

    usual_share: ClassVar[Fraction]

    lanes: _Lanes
    fill: Annotated[int, Field(ge=1)] | None = None
    swaps: bool

    @field_validator("lanes")
    @classmethod
    def _lanes_are_within_limits(cls, lanes: tuple[int, ...]) -> tuple[int, ...]:
        if not lanes:
            raise ValueError("the buffer needs at least one lane")
        check_limit(len(lanes), MAX_LANES, "lanes")
        check_limit(sum(lanes), MAX_SLOTS, "slots")
        return lanes

    @field_validator("fill")
    @classmethod
    def _fill_fits(cls, fill: int | None, info: ValidationInfo) -> int | None:
        slots = sum(info.data.get("lanes", (MAX_SLOTS,)))
        if fill is not None and fill > slots:
            raise ValueError(f"a fill of {fill} is more than the buffer's {slots} slots")
        return fill

    @property
    def slots(self) -> int:
        return sum(self.lanes)

    @property
    def fill_level(self) -> int:
        """`fill`, or the share of the slots that it defaults to."""
        return self.fill or max(1, round(self.slots * self.usual_share))


class BufferSettings(LaneSettings):
    usual_share = Fraction(110, 148)

    lanes: _Lanes = (12,) * 5 + (11,) * 8
    takt_seconds: float = Field(90, ge=0.001, le=86_400)
    swaps: bool = True
    lane_names: tuple[Annotated[str, Field(min_length=1, max_length=40)], ...] | None = None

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
        """What the plant calls a lane that is counted from 0."""
        names = self.lane_names or ()
        name = names[lane] if 0 <= lane < len(names) else str(lane + 1)
        return re.sub(r"(?i)^lane[ _-]+(?=\S)", "", name)  # sentences bring that word

    @property
    def takt(self) -> int:
        return round(self.takt_seconds * clock.SECOND)


class SequenceBufferSettings(LaneSettings):
    usual_share = Fraction(186, 250)

    lanes: _Lanes = (12,) * 19 + (11,) * 2
    strategy: SequenceStrategy = "restore"
    swaps: bool = False


class PaintShopSettings(_Section):
    repaint_rate: float = Field(0.1, ge=0, le=MAX_REPAINT_RATE)
    primer_lanes: int = Field(6, ge=1, le=MAX_LANES)
    primer_lane_slots: int = Field(6, ge=1, le=100)
    primer_fill: int = Field(27, ge=1, validate_default=True)
    rework_turns: int = Field(40, ge=1, le=10_000)
    rework_limit: int = Field(4, ge=1, le=1_000)
    seeds: int = Field(10, ge=10, le=100)
    first_seed: int = Field(0, ge=0, lt=2**31)
    paint_lanes: int = Field(2, ge=1, le=MAX_PAINT_LANES)
    batch_limit: Annotated[int, Field(ge=1, le=MAX_ORDERS)] | None = None
    primer_entry: Literal["match", "shortest"] = "match"
    primer_pick: Literal["most", "oldest"] = "most"
    fit_error: Annotated[float, Field(ge=0)] | None = None
    """Set by a fit: the share by which its daily aABS missed the plant's."""

    @field_validator("primer_fill")
    @classmethod
    def _fill_fits(cls, fill: int, info: ValidationInfo) -> int:
        slots = info.data.get("primer_lanes", fill) * info.data.get("primer_lane_slots", fill)
        if fill > slots:
            raise ValueError(f"a fill of {fill} is more than the Primer Buffer's {slots} slots")
        return fill


class StopSettings(_Section):
    """Stops that a simulation draws by chance, and how the line gets over any stop."""

    body_shop_availability: float = Field(1, ge=0.5, le=1)
    body_shop_repair_minutes: float = Field(30, ge=1, le=10_000)
    paint_shop_availability: float = Field(1, ge=0.5, le=1)
    paint_shop_repair_minutes: float = Field(30, ge=1, le=10_000)
    stop_seed: int = Field(1, ge=0, lt=2**63)
    catch_up: float = Field(0.1, ge=0, le=1)
    """By this share a shop runs faster than the takt, until the level is back at the fill."""


class AlarmSettings(_Section):
    """When the live plant's page warns."""

    quiet_takts: float = Field(3, gt=0, le=1_000_000)
    nearly_full: float = Field(0.95, ge=0, le=1)
    nearly_empty: float = Field(0.1, ge=0, le=1)
    longest_wait_hours: float = Field(24, gt=0, le=1_000_000)


class Rates(_Section):
    """What a changeover is worth. With a table of costs, `money` is that of one unit of it."""

    money: Annotated[float, Field(ge=0)] | None = None
    currency: Annotated[str, Field(max_length=8)] | None = None
    solvent_liters: Annotated[float, Field(ge=0)] | None = None
    days_a_year: int = Field(230, ge=1, le=366)


class Plant(_Section):
    timezone: str | None = None
    shifts: tuple[time, ...] = (time(6), time(14), time(22))
    """When each shift starts. The first starts the production day."""
    body_buffer: BufferSettings = BufferSettings()
    paint_shop: PaintShopSettings = PaintShopSettings()
    sequence_buffer: SequenceBufferSettings = SequenceBufferSettings()
    stops: StopSettings = StopSettings()
    rates: Rates = Rates()
    alarms: AlarmSettings = AlarmSettings()
    changeovers: tuple[Changeover, ...] = ()
    """From changeovers.csv. It is no key of plant.toml."""

    @field_validator("timezone")
    @classmethod
    def _timezone_exists(cls, name: str | None) -> str | None:
        try:
            return name if name is None else ZoneInfo(name).key
        except (ZoneInfoNotFoundError, ValueError, OSError):
            raise ValueError("is not a time zone such as Europe/Berlin") from None

    @field_validator("shifts", mode="before")
    @classmethod
    def _shifts_are_clock_times(cls, shifts: Any) -> Any:
        if not isinstance(shifts, list | tuple):
            return shifts
        if any(isinstance(start, int | float) for start in shifts):
            raise ValueError('write each start as a time, such as "06:00"')
        return [start.strip().zfill(5) if isinstance(start, str) else start for start in shifts]

    @field_validator("shifts")
    @classmethod
    def _shifts_follow_each_other(cls, shifts: tuple[time, ...]) -> tuple[time, ...]:
        offsets = _offsets(shifts)
        if not shifts or offsets != sorted(set(offsets)):
            raise ValueError("list at least one start time, each once, in the order of the day")
        return shifts

    @classmethod
    def parse(cls, settings: dict[str, Any], file: str | None = None) -> Self:
        """Raises InputError; each problem's `column` is the dotted key."""
        try:
            return cls.model_validate(settings)
        except ValidationError as error:
            raise InputError(_problem(fault, file) for fault in error.errors()) from None

    def changed(self, **sections: dict[str, Any]) -> Self:
        """A checked copy, as in `plant.changed(body_buffer={"fill": 90})`."""
        settings = self.model_dump()
        for name, values in sections.items():
            settings[name] |= values
        return self.parse(settings)

    @property
    def day_start(self) -> int:
        """Clock ticks from midnight to the start of the production day."""
        return _since_midnight(self.shifts[0])

    @property
    def shift_offsets(self) -> list[int]:
        """Clock ticks from the start of the production day to each shift."""
        return _offsets(self.shifts)


SECTIONS: dict[str, type[BaseModel]] = {
    name: type(field.default)
    for name, field in Plant.model_fields.items()
    if isinstance(field.default, _Section)
}


def section_of(key: str) -> str | None:
    """Where a bare name belongs: to the first section that has it."""
    return next((name for name, kind in SECTIONS.items() if key in kind.model_fields), None)


def _since_midnight(start: time) -> int:
    return start.hour * clock.HOUR + start.minute * clock.MINUTE + start.second * clock.SECOND


def _offsets(shifts: tuple[time, ...]) -> list[int]:
    return [(_since_midnight(start) - _since_midnight(shifts[0])) % clock.DAY for start in shifts]


def _problem(fault: Any, file: str | None) -> Problem:
    unknown = fault["type"] == "extra_forbidden"
    return Problem(
        "there is no such setting" if unknown else fault["msg"].removeprefix("Value error, "),
        file=file,
        column=".".join(part for part in fault["loc"] if isinstance(part, str)),
        value=str(fault["input"]),
    )
