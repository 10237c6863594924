"""The plant's settings: the content of plant.toml."""

from datetime import time
from typing import TYPE_CHECKING, Annotated, Any, Literal, NamedTuple, Self
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import Field, ValidationError, ValidationInfo, create_model, field_validator

from twin.base import clock
from twin.base.errors import InputError
from twin.base.limits import MAX_LANES, MAX_ORDERS
from twin.base.working_time import WorkingTime
from twin.plant.settings.buffers import BufferSettings, SequenceBufferSettings, SequenceControl
from twin.plant.settings.calendar import Calendar, working_time_of
from twin.plant.settings.changeovers import Changeover
from twin.plant.settings.dials import dial_names, dials_named
from twin.plant.settings.section import Section, problem_of

MAX_REPAINT_RATE = 0.5
MAX_PAINT_LANES = 4


class PrimerBuffer(NamedTuple):
    lanes: int
    lane_slots: int
    fill: int


_NOT_FITTED = {"seeds", "first_seed"}


class PaintShopSettings(Section):
    repaint_rate: float = Field(0.1, ge=0, le=MAX_REPAINT_RATE)
    primer_lanes: int = Field(6, ge=0, le=MAX_LANES)
    """The Primer Buffer's lanes, or 0 for a shop without one."""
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
        if fill > slots > 0:
            raise ValueError(f"a fill of {fill} is more than the Primer Buffer's {slots} slots")
        return fill

    @property
    def has_primer_buffer(self) -> bool:
        return self.primer_lanes > 0

    @property
    def primer(self) -> PrimerBuffer:
        """The Primer Buffer as it is modeled. Without one, cars pass through a single slot."""
        if not self.has_primer_buffer:
            return PrimerBuffer(1, 1, 1)
        return PrimerBuffer(self.primer_lanes, self.primer_lane_slots, self.primer_fill)


class StopSettings(Section):
    """Stops that a simulation draws by chance, and how the line gets over any stop."""

    body_shop_availability: float = Field(1, ge=0.5, le=1)
    body_shop_repair_minutes: float = Field(30, ge=1, le=10_000)
    paint_shop_availability: float = Field(1, ge=0.5, le=1)
    paint_shop_repair_minutes: float = Field(30, ge=1, le=10_000)
    stop_seed: int = Field(1, ge=0, lt=2**63)
    catch_up: float = Field(0.1, ge=0, le=1)
    """By this share a shop runs faster than the takt, until the level is back at the fill."""


class AlarmSettings(Section):
    """When the live plant's page warns."""

    quiet_takts: float = Field(3, gt=0, le=1_000_000)
    nearly_full: float = Field(0.95, ge=0, le=1)
    nearly_empty: float = Field(0.1, ge=0, le=1)
    longest_wait_hours: float = Field(24, gt=0, le=1_000_000)


class Rates(Section):
    """What a changeover is worth. With a table of costs, `money` is that of one unit of it."""

    money: Annotated[float, Field(ge=0)] | None = None
    currency: Annotated[str, Field(max_length=8)] | None = None
    solvent_liters: Annotated[float, Field(ge=0)] | None = None
    days_a_year: int = Field(230, ge=1, le=366)
    cars_a_day: Annotated[float, Field(gt=0, le=MAX_ORDERS)] | None = None
    """The cars of a working day. It scales a year's figures, and times cars without an arrival."""


class _NamedStrategy(Section):
    strategy: Annotated[str, Field(min_length=1)] | None = None


def _dial_setting(name: str) -> Any:
    """A dial's type in plant.toml. It has the widest range that any strategy gives the name."""
    records = dials_named(name)
    number = int if all(dial.is_whole for dial in records) else float
    least, most = min(dial.least for dial in records), max(dial.most for dial in records)
    return Annotated[number, Field(ge=least, le=most)] | None


if TYPE_CHECKING:
    _TunedStrategy = _NamedStrategy
else:
    _TunedStrategy = create_model(
        "_TunedStrategy",
        __base__=_NamedStrategy,
        **{name: (_dial_setting(name), None) for name in dial_names()},
    )


class Control(_TunedStrategy):
    """How the plant is steered. What is not given has the strategy's own default."""

    sequence_strategy: SequenceControl | None = None

    @property
    def dials(self) -> dict[str, Any]:
        """The values of the dials that are given, by their names."""
        return self.model_dump(include=set(dial_names()), exclude_none=True)


TodaySource = Literal["assumed", "control", "log"]


class Promise(Section):
    """What a kept control was expected to save against [today]. A pilot is held against it."""

    changeovers_a_year: int | None = None
    """The color changes saved. A year's figures are left out while its cars are unknown."""
    changeovers_a_year_low: int | None = None
    changeovers_a_year_high: int | None = None
    cars_a_year: Annotated[int, Field(ge=0)] | None = None
    cpc_today: Annotated[float, Field(ge=0)] | None = None
    """Color changes a car under today's steering, in the model that made the promise."""
    cpc: Annotated[float, Field(ge=0)] | None = None
    """Color changes a car under the kept control, in the same model."""
    today_source: TodaySource | None = None
    """Where [today] came from, if keeping the control wrote it."""
    earlier_control: Annotated[str, Field(min_length=1)] | None = None
    """The [control] that the kept one replaced, as a link names it."""


class Plant(Section):
    timezone: str | None = None
    shifts: tuple[time, ...] = (time(6), time(14), time(22))
    """When each shift starts. The first starts the production day. See also `shift_offsets`."""
    body_buffer: BufferSettings = BufferSettings()
    paint_shop: PaintShopSettings = PaintShopSettings()
    sequence_buffer: SequenceBufferSettings = SequenceBufferSettings()
    stops: StopSettings = StopSettings()
    rates: Rates = Rates()
    alarms: AlarmSettings = AlarmSettings()
    control: Control = Control()
    calendar: Calendar = Calendar()
    today: Control = Control()
    """How the plant was steered before a control was chosen."""
    promise: Promise = Promise()
    changeovers: tuple[Changeover, ...] = ()
    """The costs from changeovers.csv. They are no key of plant.toml."""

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
        offsets = _offsets(list(map(_since_midnight, shifts)))
        if not shifts or offsets != sorted(set(offsets)):
            raise ValueError("list at least one start time, each once, in the order of the day")
        return shifts

    @classmethod
    def parse(cls, settings: dict[str, Any], file: str | None = None) -> Self:
        """The plant of these settings. In an InputError, each `column` is a dotted key."""
        try:
            return cls.model_validate(settings)
        except ValidationError as error:
            raise InputError(problem_of(fault, file) for fault in error.errors()) from None

    def changed(self, **sections: dict[str, Any]) -> Self:
        """A checked copy with more told settings, as in `changed(body_buffer={"fill": 90})`."""
        settings = self.told
        for name, values in sections.items():
            settings[name] = settings.get(name, {}) | values
        plant = self.parse(settings)
        is_fit = "fit_error" in sections.get("paint_shop", {})
        return plant if is_fit else plant.without_outdated_fit(self)

    def without_outdated_fit(self, before: "Plant") -> Self:
        """The plant without `fit_error`, if that was found for another Paint Shop: `before`'s."""
        shop, fitted = self.paint_shop, before.paint_shop
        if shop.fit_error is None or shop.fit_error != fitted.fit_error:
            return self
        if shop.model_dump(exclude=_NOT_FITTED) == fitted.model_dump(exclude=_NOT_FITTED):
            return self
        told = shop.model_dump(exclude_unset=True, exclude={"fit_error"})
        return self.model_copy(update={"paint_shop": PaintShopSettings(**told)})

    @property
    def told(self) -> dict[str, Any]:
        """The settings that somebody gave. The rest are assumed."""
        given = self.model_dump(exclude_unset=True, exclude_none=True)
        return {name: value for name, value in given.items() if value != {}}

    @property
    def feeds_paint_lanes(self) -> bool:
        """Whether the Body Buffer's exits are painted as they come, with no Primer Buffer between.

        Only there does it pay to know the cars before they arrive.
        """
        return self.body_buffer.exists and not self.paint_shop.has_primer_buffer

    @property
    def day_start(self) -> int:
        """Clock ticks from midnight to the start of the production day."""
        return self._shift_starts[0]

    @property
    def shift_offsets(self) -> list[int]:
        """Clock ticks from the start of the production day to each shift."""
        return _offsets(self._shift_starts)

    @property
    def _shift_starts(self) -> list[int]:
        """Clock ticks from midnight to each shift. Unless told, shifts follow the calendar."""
        if self.calendar.hours and not self.is_told("shifts"):
            return self.calendar.shift_starts
        return list(map(_since_midnight, self.shifts))

    @property
    def working_time(self) -> WorkingTime:
        """When the plant works. Without a calendar it always does."""
        return working_time_of(self.calendar, _since_midnight(self.shifts[0]))

    @property
    def takt(self) -> int:
        """The ticks between two cars. Unless told, it follows the calendar and the cars a day."""
        cars = self.rates.cars_a_day
        if cars and self.calendar.exists and not self.body_buffer.is_told("takt_seconds"):
            return self.working_time.takt_for(cars)
        return self.body_buffer.takt


SECTIONS: dict[str, type[Section]] = {
    name: type(field.default)
    for name, field in Plant.model_fields.items()
    if isinstance(field.default, Section)
}
STEERING_SECTIONS = ("control", "today", "promise")
"""The sections that say how the plant is steered, as against what it is like."""


def section_of(key: str) -> str | None:
    """The section of a bare name: the first one that has it."""
    return next((name for name, kind in SECTIONS.items() if key in kind.model_fields), None)


def _since_midnight(start: time) -> int:
    return start.hour * clock.HOUR + start.minute * clock.MINUTE + start.second * clock.SECOND


def _offsets(starts: list[int]) -> list[int]:
    return [(start - starts[0]) % clock.DAY for start in starts]
