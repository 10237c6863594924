"""An order's features, where a gateway has put several into one string."""

import re
from collections.abc import Sequence
from functools import cached_property
from typing import Any

from twin.files.read.orders.features import known_parts, list_splitter
from twin.plant.orders import FEATURE_SEPARATOR, feature_key, split_features
from twin.plant.rules.constraints import Constraint

_LONGEST_LIST = 20_000  # characters; the protocol refuses a longer string
_SEPARATOR = re.compile(r"[,;|]")
_WORD_BREAK = re.compile(r"[\s,;/+&]+")


class FeatureReader:
    """Parts features as the file reader does. A name that a rule or a hold has stays whole."""

    def __init__(self, rules: Sequence[Constraint], warnings: list[str]) -> None:
        self._rules, self._warnings = rules, warnings

    def read(self, value: Any) -> Any:
        """The features as a list of names, from a list or from one string."""
        if isinstance(value, str) and len(value) <= _LONGEST_LIST:
            return [part for name in self._split(value) for part in self._by_known_names(name)]
        if not isinstance(value, list):
            return [value]  # such as the number of an option
        return [name for item in value for name in self._read_item(item, is_alone=len(value) == 1)]

    def _read_item(self, item: Any, is_alone: bool) -> list[Any]:
        """Beside other items, a comma is part of a name, unless a rule names what it parts."""
        if not isinstance(item, str) or len(item) > _LONGEST_LIST or not _SEPARATOR.search(item):
            return [item]
        if FEATURE_SEPARATOR in item:
            return [name for each in split_features(item) for name in self._read_item(each, False)]
        names = self._split(item)
        if len(names) < 2:
            return [item]
        if is_alone or ";" in item or not self._keys.isdisjoint(map(feature_key, names)):
            self._warnings.append(f"features: {item[:60]!r} was taken as {len(names)} features")
            return names
        self._warnings.append(f"features: {item[:60]!r} was taken as one feature")
        return [item]

    def _split(self, text: str) -> list[str]:
        if FEATURE_SEPARATOR in text:
            return self._read_item(text, is_alone=False)
        is_array = text[:1] + text[-1:] in ("[]", "{}")
        # The comma of "engine 1,6" parts nothing, but that of the codes "402,71" does.
        has_decimals = re.search(r"[^\d,]", text) is not None
        return list(split_features(list_splitter(self._names, is_array, has_decimals)(text)))

    def _by_known_names(self, name: str) -> list[str]:
        if feature_key(name) in self._keys:
            return [name]
        if parts := known_parts(name, self._keys, self._keys):
            self._warnings.append(f"features: {name[:60]!r} was taken as {len(parts)} features")
            return parts
        if named := [word for word in _WORD_BREAK.split(name) if feature_key(word) in self._keys]:
            self._warnings.append(
                f"features: {name[:60]!r} was taken as one feature, which the rules for "
                f"{named[0]!r} do not match. Part features by commas"
            )
        return [name]

    @cached_property
    def _names(self) -> set[str]:
        terms = (term for rule in self._rules for term in rule.terms())
        return {name for field, name in terms if field == "feature"}

    @cached_property
    def _keys(self) -> set[str]:
        return set(map(feature_key, self._names))
