"""Features and body types that are spread over several columns."""

from collections.abc import Callable, Sequence

import numpy as np

from twin.plant.orders import FEATURE_SEPARATOR, Labels, name_key, split_features
from twin.tables.numbers import without_point_zero
from twin.tables.table import Column

_YES = {"1", "x", "y", "yes", "true", "j", "ja", "wahr", "oui", "vrai"}
_NO = {"", "0", "-", "n", "no", "false", "nein", "falsch", "non", "faux"}
_PLAIN_BODY = "plain"


def _word(value: str) -> str:
    return without_point_zero(name_key(value))


def is_yes_or_no(value: str) -> bool:
    return _word(value) in _YES or _word(value) in _NO


def is_flag(column: Column) -> bool:
    return all(map(is_yes_or_no, column.values))


def as_features(column: Column) -> Column:
    """A 0/1 column gives a feature of its name; any other, features such as `roof:glass`."""
    name = column.header.replace(FEATURE_SEPARATOR, "/")
    if is_flag(column):
        return column.mapped(lambda value: name if _word(value) in _YES else "")
    return column.mapped(
        lambda value: FEATURE_SEPARATOR.join(f"{name}:{each}" for each in split_features(value))
    )


def feature_labels(columns: Sequence[Column]) -> Labels:
    def join(texts: Sequence[str]) -> str:
        names = (name for text in texts if text for name in split_features(text))
        return FEATURE_SEPARATOR.join(dict.fromkeys(names))

    return _combined(columns, join)


def body_labels(columns: Sequence[Column]) -> Labels:
    named = [as_features(column) if is_flag(column) else column for column in columns]
    return _combined(named, lambda texts: "+".join(filter(None, texts)) or _PLAIN_BODY)


def labels_of(column: Column) -> Labels:
    return Labels.of(column.values).take(column.codes)


def _combined(columns: Sequence[Column], join: Callable[[Sequence[str]], str]) -> Labels:
    """Joins the texts once for each combination that occurs."""
    codes = np.zeros(len(columns[0].codes), np.int64)
    for column in columns:
        if codes.max() > 2**40:
            codes = np.unique(codes, return_inverse=True)[1]
        codes = codes * len(column.values) + column.codes
    _, firsts, codes = np.unique(codes, return_index=True, return_inverse=True)
    by_first_row = np.argsort(firsts)
    texts = [
        map(column.values.__getitem__, column.codes[firsts[by_first_row]]) for column in columns
    ]
    return Labels.of(map(join, zip(*texts, strict=True))).take(np.argsort(by_first_row)[codes])
