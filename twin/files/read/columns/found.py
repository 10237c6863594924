"""Which column is which field, by its header and by whether its values can be that."""

import re
from collections.abc import Callable

from twin.base.errors import InputError
from twin.files.read.columns.schema import Schema
from twin.files.read.options import ReadOptions
from twin.plant.orders import name_key
from twin.plant.rules.constraints import ASSEMBLY, PAINT
from twin.plant.rules.formula import Formula
from twin.tables.forms.error_cells import is_error
from twin.tables.table import Column, Table, header_key
from twin.tables.values.numbers import without_point_zero
from twin.tables.values.times import time_parser

_FIGURES = re.compile(r"[-+−]?\d[\d.,'’\s]*(?:[eE]\+?\d+)?")
_DATE = re.compile(r"\d{3}|\d[-./: ]+\d|\d\W*[^\W\d]{3,}\W*\d|^\d+$")
_VALUES_TRIED = 200
MINUS_ONE = ("-1", "-1.0", "-1,0", "−1")
"""Yes, as Access, Visual Basic and OPC servers write it."""
_YES = {"1", "x", "y", "yes", "true", "j", "ja", "wahr", "oui", "vrai"}
_NO = {"", "0", "-", "n", "no", "false", "nein", "falsch", "non", "faux"}
_HARDNESS = {"hard": True, "hart": True, "soft": False, "weich": False}
_CURLY_QUOTES = str.maketrans("“”„", '"""')

BUFFERS = ("body", "sequence", "paint")

ColumnTest = Callable[[Column, ReadOptions], bool]


def yes_or_no(text: str) -> bool | None:
    word = without_point_zero(name_key(text))
    if word in _YES or word in MINUS_ONE:
        return True
    return False if word in _NO else None


def hardness(text: str) -> bool | None:
    return _HARDNESS.get(name_key(text), yes_or_no(text))


def shop_of(text: str) -> str:
    """The shop that a text names, as a rule's `at` has it."""
    return header_key(text).removeprefix("final").removesuffix("shop") if text.strip() else ASSEMBLY


def formula_of(text: str) -> Formula:
    """The formula in a cell, where an office program may have curled the quotes."""
    return Formula(text.translate(_CURLY_QUOTES))


def buffer_of(text: str) -> str:
    """The buffer that a text names, as an event's `buffer` has it."""
    return header_key(text).removesuffix("buffer").removesuffix("shop") if text else BUFFERS[0]


def _are_buffers(column: Column, _: ReadOptions) -> bool:
    names = set(map(buffer_of, column.values))
    return names == {BUFFERS[0]} or not names.isdisjoint(BUFFERS[1:])


def _any_value(test: Callable[[str], object]) -> ColumnTest:
    """A test that one fitting value passes. The others are then faults, and named as such."""
    return lambda column, _: any(
        test(v[:100]) or is_error(v) for v in column.values[:_VALUES_TRIED]
    )


def _are_times(column: Column, options: ReadOptions) -> bool:
    parse = time_parser(column.values, options.date_order, None)
    try:
        return all(parse(text) is not None for text in column.values if text)
    except ValueError:
        return False


def _are_formulas(column: Column, _: ReadOptions) -> bool:
    """Whether a column holds formulas. Plain numbers are rather counts, as in "1 among 3"."""
    try:
        formulas = [formula_of(text) for text in column.values if text.strip()]
    except InputError:
        return False
    return not all(_FIGURES.fullmatch(each.text) for each in formulas)


def _are_ids(column: Column, options: ReadOptions) -> bool:
    """Whether a column holds ids. One called `Car` may name the model instead."""
    is_varied = 2 * len(column.values) > len(column.codes) or len(column.codes) < 4
    return is_varied or _any_value(re.compile(r"\d").search)(column, options)


_FITS: dict[tuple[str, str], tuple[ColumnTest, str]] = {
    ("orders", "sequence"): (_any_value(_FIGURES.fullmatch), "numbers"),
    ("orders", "due_date"): (_any_value(_DATE.search), "dates"),
    ("orders", "arrival"): (_any_value(_DATE.search), "times"),
    ("orders", "arrival_date"): (_any_value(_DATE.search), "dates"),
    ("orders", "order_id"): (_are_ids, "ids"),
    ("orders", "car_id"): (_are_ids, "ids"),
    ("events", "date"): (_any_value(_DATE.search), "dates"),
    ("events", "buffer"): (_are_buffers, "body, sequence or paint"),
    ("stops", "date"): (_any_value(_DATE.search), "dates"),
    ("constraints", "weight"): (_any_value(_FIGURES.fullmatch), "numbers"),
    ("constraints", "at"): (
        lambda column, _: {*map(shop_of, column.values)} <= {ASSEMBLY, PAINT},
        f"only {ASSEMBLY} and {PAINT}",
    ),
    ("constraints", "hard"): (
        lambda column, _: None not in map(hardness, column.values),
        "only yes and no",
    ),
    ("constraints", "among"): (_are_formulas, "only formulas such as line_a or body=van"),
    **dict.fromkeys(
        (("constraints", "from"), ("constraints", "until")),
        (_are_times, "only times such as 2024-05-06 14:00"),
    ),
}
"""The test of whether a column can be an optional field, and words for what it would hold."""


def find_columns(
    schema: Schema, table: Table, options: ReadOptions
) -> tuple[dict[str, list[int]], dict[str, tuple[int, str]]]:
    """The places of each field; and for each namesake, its place and what it lacks."""
    chosen = schema.chosen(options.columns)
    found, namesakes = schema.match(table.headers, chosen), {}
    for name, places in list(found.items()):
        fits, what = _FITS.get((schema.name, name), (None, ""))
        column = table.columns[places[0]]
        is_meant = name in chosen or table.verbatim
        if fits and not (is_meant or column.is_empty or fits(column, options)):
            namesakes[name] = found.pop(name)[0], what
    is_span = schema.name == "constraints" and {"from", "until"} <= found.keys()
    if is_span and not table.verbatim and {"from", "until"}.isdisjoint(chosen):
        since, until = (table.columns[found[name][0]] for name in ("from", "until"))
        if _run_backwards(since, until, options):
            namesakes["from"] = found.pop("from")[0], "times before those under 'until'"
            namesakes["until"] = found.pop("until")[0], "times after those under 'from'"
    return found, namesakes


def _run_backwards(since: Column, until: Column, options: ReadOptions) -> bool:
    parse = time_parser([*since.values, *until.values], options.date_order, None)
    pairs = zip(since.texts(), until.texts(), strict=True)
    try:
        return any(parse(last) <= parse(first) for first, last in pairs if first and last)
    except ValueError:
        return False
