"""A seeded generator of synthetic production. Only what enters is calibrated."""

from datetime import date, time

import numpy as np
from pydantic import BaseModel, ConfigDict, Field

from twin.base import clock
from twin.base.compiled import Array
from twin.base.limits import MAX_BODIES, MAX_COLORS, MAX_ORDERS, check_limit
from twin.plant.orders import FEATURE_SEPARATOR, Labels, Orders
from twin.plant.rules.constraints import Constraint
from twin.plant.rules.formula import Formula
from twin.plant.scenario import Scenario
from twin.plant.settings.buffers import BufferSettings
from twin.plant.settings.plant import Plant
from twin.simulation.disorder import delivery_order

_FIRST_DAY = date(2024, 5, 6)
_DAY_START = 6 * clock.HOUR
_WORKING_TIME = 16 * clock.HOUR
_COLORS = (
    "Arctic White", "Onyx Black", "Slate Grey", "Moon Silver", "Cobalt Blue", "Racing Red",
    "Midnight Navy", "Graphite", "Sky Blue", "Forest Green", "Ruby Burgundy", "Desert Beige",
    "Sunset Orange", "Mocha Brown", "Lagoon Teal", "Signal Yellow", "Copper", "Lime",
    "Royal Purple", "Champagne Gold",
)  # fmt: skip
_BODIES = tuple(
    f"{shape} {roof} {side}"
    for roof in ("steel", "glass")
    for side in ("LHD", "RHD")
    for shape in ("Hatch", "Wagon", "Sedan")
)
_FEATURE_SHARES = {
    "two_tone": 0.09,
    "sunroof": 0.19,
    "hybrid": 0.25,
    "premium_sound": 0.2,
    "sport": 0.04,
    "tow_bar": 0.12,
}


class DemoSettings(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    seed: int = Field(1, ge=0, title="Seed")
    days: int = Field(20, ge=1, le=2_000, title="Working days")
    cars_per_day: int = Field(650, ge=1, le=20_000, title="Cars a day")
    colors: int = Field(20, ge=1, le=MAX_COLORS, title="Colors")
    bodies: int = Field(12, ge=1, le=MAX_BODIES, title="Body types")
    block_length: float = Field(8, ge=1, le=1_000, title="Mean color block, cars")
    jitter: float = Field(3, ge=0, le=1_000, title="Jitter, in positions")
    delayed_share: float = Field(0.15, ge=0, le=1, title="Share of delayed cars")
    mean_delay: float = Field(350, ge=0, le=100_000, title="Mean delay, in positions")


def generate(settings: DemoSettings | None = None, name: str = "demo") -> Scenario:
    """A plan made in color blocks, then disordered by the Body Shop."""
    settings = settings or DemoSettings()
    check_limit(settings.days * settings.cars_per_day, MAX_ORDERS, "orders")
    rng = np.random.default_rng(settings.seed)
    per_day = _cars_per_day(settings, rng)
    workdays = np.busday_offset([_FIRST_DAY], np.arange(settings.days)).astype(np.int64)
    cars = int(per_day.sum())
    rows = delivery_order(cars, rng, settings.jitter, settings.delayed_share, settings.mean_delay)
    due = np.repeat(workdays, per_day)
    seconds = np.concatenate([np.arange(n) * (_WORKING_TIME // clock.SECOND) // n for n in per_day])
    orders = Orders(
        order_id=np.array([f"O{row + 1:05}" for row in rows.tolist()], object),
        sequence=rows + 1,
        due=due[rows],
        body=Labels(
            _draw(settings.bodies, 1.0, cars, rng), _names(_BODIES, settings.bodies, "Body")
        ),
        color=_plan_colors(settings, cars, rng).take(rows),
        features=_draw_features(cars, rng),
        car_id=np.array([f"C{number + 1:05}" for number in range(cars)], object),
        arrival=due * clock.DAY + _DAY_START + seconds * clock.SECOND,
    )
    takt = max(1, _WORKING_TIME // clock.SECOND // settings.cars_per_day)
    plant = Plant(shifts=(time(6), time(14)), body_buffer=BufferSettings(takt_seconds=takt))
    note = f"Synthetic data, generated with seed {settings.seed}."
    return Scenario(name, orders, _constraints(settings), plant, synthetic=True, notes=(note,))


def _cars_per_day(settings: DemoSettings, rng: np.random.Generator) -> Array:
    """How many cars each day has. Days differ a little, and add up to the planned total."""
    spread = settings.cars_per_day // 50
    moved = rng.integers(-spread, spread + 1, settings.days)
    return settings.cars_per_day + moved - np.roll(moved, 1)


def _names(known: tuple[str, ...], count: int, prefix: str) -> tuple[str, ...]:
    return known[:count] + tuple(f"{prefix} {n + 1}" for n in range(len(known), count))


def _draw(kinds: int, skew: float, count: int, rng: np.random.Generator) -> Array:
    """Codes with a long tail: the n-th is drawn in proportion to 1 / n ** skew."""
    weights = 1 / np.arange(1, kinds + 1) ** skew
    return rng.choice(kinds, count, p=weights / weights.sum()).astype(np.int32)


def _plan_colors(settings: DemoSettings, cars: int, rng: np.random.Generator) -> Labels:
    block_ends = rng.random(cars) < 1 / settings.block_length
    codes = _draw(settings.colors, 1.0, cars + 1, rng)[block_ends.cumsum()]
    return Labels(codes, _names(_COLORS, settings.colors, "Color"))


def _draw_features(cars: int, rng: np.random.Generator) -> Labels:
    present = rng.random((cars, len(_FEATURE_SHARES))) < list(_FEATURE_SHARES.values())
    names = tuple(
        FEATURE_SEPARATOR.join(name for bit, name in enumerate(_FEATURE_SHARES) if code >> bit & 1)
        for code in range(1 << len(_FEATURE_SHARES))
    )
    return Labels((present @ (1 << np.arange(len(_FEATURE_SHARES)))).astype(np.int32), names)


def _constraints(settings: DemoSettings) -> tuple[Constraint, ...]:
    first_shift = clock.to_day_number(_FIRST_DAY) * clock.DAY + _DAY_START
    return (
        Constraint("two-tone", Formula("two_tone"), 1, cars=8, weight=10),
        Constraint("sunroof", Formula("sunroof"), 1, cars=4, weight=10),
        Constraint("hybrid", Formula("hybrid"), 2, cars=5, weight=5),
        Constraint("heavy trim", Formula("premium_sound OR sport"), 1, cars=3, weight=3),
        Constraint("tow bar", Formula("tow_bar AND NOT hybrid"), 2, cars=10, weight=1),
        Constraint(
            "batteries per shift",
            Formula("hybrid"),
            max(1, round(0.14 * settings.cars_per_day)),
            duration=8 * clock.HOUR,
            start=first_shift,
            weight=7,
        ),
    )
