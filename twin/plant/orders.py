"""Orders, one by one and as a table of columns."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property, lru_cache
from typing import Self

import numpy as np

from twin.base import clock
from twin.base.compiled import Array
from twin.base.limits import MAX_BODIES, MAX_COLORS, MAX_ORDERS, check_limit

FEATURE_SEPARATOR = "|"
NO_DUE_DATE = date(2024, 1, 1)
"""The due date of the orders of a table that has neither due dates nor arrival times."""
_POINT_ZERO = re.compile(r"(?<=\d)\.0$")


def name_key(name: str) -> str:
    """The key by which colors and bodies are compared: case and spacing do not count."""
    key = " ".join(name.split()).casefold()
    return key if key.isascii() else unicodedata.normalize("NFC", key)


def feature_key(name: str) -> str:
    """The key by which features are compared. "12.0", as a spreadsheet writes it, equals "12"."""
    key = name_key(name)
    return _POINT_ZERO.sub("", key) if key.endswith(".0") else key


@lru_cache(4_096)
def split_features(text: str) -> tuple[str, ...]:
    return tuple(name.strip() for name in text.split(FEATURE_SEPARATOR) if name.strip())


@dataclass(frozen=True)
class Order:
    """An order, and the car that it entered with. A ranking function is given one.

    Attributes:
        order_id: The order's name.
        sequence: Its number in the plan. Lower numbers are built first.
        due_date: The day on which it is due.
        body: Its body type. It fits any car of that type.
        color: The name of its paint.
        features: The options that rules can name, such as "sunroof".
        car_id: The car that it entered the Body Buffer with.

    Example:
        >>> from datetime import date
        >>> order = twin.Order("O1", 1, date(2024, 5, 6), "Hatch", "red", ("sunroof",), "C1")
        >>> "sunroof" in order.features
        True
    """

    order_id: str
    sequence: int
    due_date: date
    body: str
    color: str
    features: tuple[str, ...]
    car_id: str


@dataclass(frozen=True, eq=False)
class Labels:
    """A column of few distinct names, as codes into `names`."""

    codes: Array
    names: tuple[str, ...]

    @classmethod
    def of(cls, values: Iterable[str]) -> Self:
        """A column of these values. Spellings with one `name_key` show as the first of them."""
        by_key: dict[str, int] = {}
        by_spelling: dict[str, int] = {}
        names: list[str] = []
        codes = []
        for value in values:
            if value not in by_spelling:
                by_spelling[value] = by_key.setdefault(name_key(value), len(names))
                if by_spelling[value] == len(names):
                    names.append(value.strip())
            codes.append(by_spelling[value])
        return cls(np.array(codes, np.int32), tuple(names))

    def __getitem__(self, row: int) -> str:
        return self.names[self.codes[row]]

    def take(self, rows: Array) -> Self:
        return replace(self, codes=self.codes[rows])

    def joined(self, more: "Labels") -> "Labels":
        codes = np.concatenate([self.codes, more.codes + len(self.names)])
        return Labels.of([*self.names, *more.names]).take(codes)

    def texts(self) -> Array:
        return np.array(self.names, object)[self.codes]

    def tally(self) -> Counter[str]:
        counts = np.bincount(self.codes, minlength=len(self.names))
        return Counter(dict(zip(self.names, counts.tolist(), strict=True)))

    def equals(self, name: str) -> Array:
        return np.array([key == name_key(name) for key in self._keys], bool)[self.codes]

    @cached_property
    def _keys(self) -> list[str]:
        return [name_key(name) for name in self.names]


@dataclass(frozen=True, eq=False)
class Orders:
    """A table of orders. Row i is an order and the car that enters with it; both go by that row."""

    order_id: Array  # str objects
    sequence: Array  # int64, unique
    due: Array  # int64, clock day numbers
    body: Labels
    color: Labels
    features: Labels  # each name is one order's features, joined by FEATURE_SEPARATOR
    car_id: Array  # str objects
    arrival: Array | None = None  # int64, clock ticks

    def __post_init__(self) -> None:
        check_limit(len(self), MAX_ORDERS, "orders")
        check_limit(len(self.color.names), MAX_COLORS, "colors")
        check_limit(len(self.body.names), MAX_BODIES, "body types")

    @classmethod
    def of(cls, orders: Iterable[Order], arrival: Array | None = None) -> Self:
        rows = list(orders)
        return cls(
            order_id=np.array([order.order_id for order in rows], object),
            sequence=np.array([order.sequence for order in rows], np.int64),
            due=np.array([clock.to_day_number(order.due_date) for order in rows], np.int64),
            body=Labels.of(order.body for order in rows),
            color=Labels.of(order.color for order in rows),
            features=Labels.of(FEATURE_SEPARATOR.join(order.features) for order in rows),
            car_id=np.array([order.car_id for order in rows], object),
            arrival=arrival,
        )

    def __len__(self) -> int:
        return len(self.sequence)

    def __getitem__(self, row: int) -> Order:
        return Order(
            order_id=self.order_id[row],
            sequence=int(self.sequence[row]),
            due_date=clock.to_date(self.due[row]),
            body=self.body[row],
            color=self.color[row],
            features=split_features(self.features[row]),
            car_id=self.car_id[row],
        )

    def take(self, rows: Array) -> "Orders":
        return Orders(
            self.order_id[rows],
            self.sequence[rows],
            self.due[rows],
            self.body.take(rows),
            self.color.take(rows),
            self.features.take(rows),
            self.car_id[rows],
            None if self.arrival is None else self.arrival[rows],
        )

    def joined(self, more: "Orders") -> "Orders":
        arrivals = [each.arrival for each in (self, more) if each.arrival is not None]
        return Orders(
            np.concatenate([self.order_id, more.order_id]),
            np.concatenate([self.sequence, more.sequence]),
            np.concatenate([self.due, more.due]),
            self.body.joined(more.body),
            self.color.joined(more.color),
            self.features.joined(more.features),
            np.concatenate([self.car_id, more.car_id]),
            np.concatenate(arrivals) if len(arrivals) == 2 else None,
        )

    def named(self, order_id: str) -> Array:
        """For each order, whether it has this id, whatever the case."""
        return self._id_keys == name_key(order_id)

    @cached_property
    def _id_keys(self) -> Array:
        return np.array(list(map(name_key, self.order_id.tolist())), object)

    def having(self, feature: str) -> Array:
        found = np.zeros(len(self.features.names), bool)
        found[self.feature_sets.get(feature_key(feature), [])] = True
        return found[self.features.codes]

    @cached_property
    def feature_sets(self) -> dict[str, list[int]]:
        """For each `feature_key`, the codes of `features` that hold it."""
        sets = defaultdict(list)
        for code, text in enumerate(self.features.names):
            for name in split_features(text):
                sets[feature_key(name)].append(code)
        return dict(sets)
