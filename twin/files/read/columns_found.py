"""Which column is which field, by its header and by whether its values can be that."""

import re
from collections.abc import Callable, Mapping

from twin.files.read.schema import Schema
from twin.plant.constraints import ASSEMBLY, PAINT
from twin.tables.error_cells import is_error
from twin.tables.table import Column, Table, header_key

_FIGURES = re.compile(r"[-+−]?\d[\d.,'’\s]*(?:[eE]\+?\d+)?")
_DATE = re.compile(r"\d{3}|\d[-./: ]+\d|\d\W*[^\W\d]{3,}\W*\d|^\d+$")
_VALUES_TRIED = 200


def shop_of(text: str) -> str:
    """As a constraint's `at` has it."""
    return header_key(text).removeprefix("final").removesuffix("shop") if text.strip() else ASSEMBLY


def _any_value(test: Callable[[str], object]) -> Callable[[Column], bool]:
    """One that fits is enough: the others are then faults, and named as such."""
    return lambda column: any(test(v[:100]) or is_error(v) for v in column.values[:_VALUES_TRIED])


def _are_ids(column: Column) -> bool:
    """A column `Car` may name the model, and one called `Order` its state."""
    is_varied = 2 * len(column.values) > len(column.codes) or len(column.codes) < 4
    return is_varied or _any_value(re.compile(r"\d").search)(column)


_FITS: dict[tuple[str, str], tuple[Callable[[Column], bool], str]] = {
    ("orders", "sequence"): (_any_value(_FIGURES.fullmatch), "numbers"),
    ("orders", "due_date"): (_any_value(_DATE.search), "dates"),
    ("orders", "arrival"): (_any_value(_DATE.search), "times"),
    ("orders", "arrival_date"): (_any_value(_DATE.search), "dates"),
    ("orders", "order_id"): (_are_ids, "ids"),
    ("orders", "car_id"): (_are_ids, "ids"),
    ("events", "date"): (_any_value(_DATE.search), "dates"),
    ("stops", "date"): (_any_value(_DATE.search), "dates"),
    ("constraints", "weight"): (_any_value(_FIGURES.fullmatch), "numbers"),
    ("constraints", "at"): (
        lambda column: {*map(shop_of, column.values)} <= {ASSEMBLY, PAINT},
        f"only {ASSEMBLY} and {PAINT}",
    ),
}
"""For optional fields: whether a column can be one, and what it would hold."""


def find_columns(
    schema: Schema, table: Table, chosen: Mapping[str, str]
) -> tuple[dict[str, list[int]], dict[str, tuple[int, str]]]:
    """The places of each field; and for each namesake, its place and what it lacks."""
    found, namesakes = schema.match(table.headers, chosen), {}
    for name, places in list(found.items()):
        fits, what = _FITS.get((schema.name, name), (None, ""))
        column = table.columns[places[0]]
        if fits and name not in chosen and not (table.verbatim or column.is_empty or fits(column)):
            namesakes[name] = found.pop(name)[0], what
    return found, namesakes
