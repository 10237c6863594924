"""Features as lists in a cell, and features and body types that are spread over columns."""

from collections.abc import Callable, Sequence

import numpy as np

from twin.files.read.columns.cells import Cells
from twin.files.read.columns.found import yes_or_no
from twin.files.read.orders.feature_lists import feature_lists
from twin.plant.orders import FEATURE_SEPARATOR, Labels, feature_key, split_features
from twin.tables.forms.error_cells import is_error
from twin.tables.report import listed
from twin.tables.table import Column

_PLAIN_BODY = "plain"


def read_features(cells: Cells, in_formulas: set[str]) -> Labels:
    """Those of the column `features`, and of the columns that a user or a formula names."""
    own = cells["features"] if cells.table.verbatim else feature_lists(cells, in_formulas)
    taken = [cells.take(header) for header in cells.options.features]
    texts = own.values if in_formulas and cells.unused else ()
    wanted = set(map(feature_key, in_formulas))
    wanted -= {feature_key(name) for text in texts for name in split_features(text)}
    for column in cells.unused:
        key = feature_key(column.header)
        if key in wanted if is_flag(column) else any(n.startswith(f"{key}:") for n in wanted):
            taken.append(cells.take(column.header))
        elif key in wanted:
            _doubt_flag(cells, cells.take(column.header))
    if taken:
        cells.note(f"took features from {listed(column.header for column in taken)}.")
    for column in (own, *taken):
        if not cells.table.verbatim and any(map(is_error, column.values)):
            cause = "this looks like a value that was damaged in an export"
            cells.warn(column, int(column.where(is_error).argmax()), cause)
    return feature_labels([own, *map(as_features, taken)])


def _doubt_flag(cells: Cells, column: Column) -> None:
    """A formula names this column, but not all of its cells say yes or no."""
    odd = ~column.where(is_yes_or_no)
    cause = "a formula names this column, so each cell must be 1 or 0, yes or no, x or empty"
    if 2 * odd.sum() < len(odd) and (column.where(bool) & ~odd).any():
        cells.refuse(column, odd, cause)
    else:
        row = int(odd.argmax())
        example = f"{column.header}:{column.cell(row)}"
        cells.warn(column, row, f"{cause}; or else name a value, as in {example!r}")


def is_yes_or_no(value: str) -> bool:
    return yes_or_no(value) is not None


def is_flag(column: Column) -> bool:
    return all(map(is_yes_or_no, column.values))


def as_features(column: Column) -> Column:
    """A 0/1 column gives a feature of its name; any other, features such as `roof:glass`."""
    name = column.header.replace(FEATURE_SEPARATOR, "/")
    if is_flag(column):
        return column.mapped(lambda value: name if yes_or_no(value) else "")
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
