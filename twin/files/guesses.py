"""The mappings that /data offers for a draft's tables, and those that it dares to make itself."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

from twin.files.read.columns.schema import ORDERS, SCHEMAS, Schema
from twin.files.read.columns.suggestions import TELLING_ROWS, Suggestion, suggest
from twin.files.read.options import ReadOptions
from twin.files.read.orders.features import is_flag
from twin.tables.table import Column, Table


def guessed_columns(tables: Mapping[str, Table], options: ReadOptions) -> dict[str, Suggestion]:
    """A column that may be meant for each field that has none yet, by a mapping's key."""
    guesses: dict[str, Suggestion] = {}
    for name, table in tables.items():
        schema = SCHEMAS[name]
        missing = schema.absent(schema.match(table.headers, schema.chosen(options.columns)))
        if name == ORDERS.name and options.body_from:
            missing = [each for each in missing if each != "body"]
        found = suggest(schema, _unused(schema, table, options), missing)
        guesses |= {f"{name}.{field}": each for field, each in found.items()}
    return guesses


def with_sure_guesses(orders: Table, options: ReadOptions) -> ReadOptions:
    """The options with each column mapped whose header and values agree.

    Columns of yes and no become features.
    """
    if orders.verbatim or len(orders) < TELLING_ROWS:
        return options
    guesses = guessed_columns({ORDERS.name: orders}, options).items()
    sure = {key: each.header for key, each in guesses if each.is_sure}
    options = replace(options, columns={**sure, **options.columns})
    flags = (
        column.header
        for column in _unused(ORDERS, orders, options)
        if len(column.values) > 1 and is_flag(column)
    )
    return replace(options, features=(*options.features, *flags))


def _unused(schema: Schema, table: Table, options: ReadOptions) -> list[Column]:
    """The columns that are not read, and that a mapping can name by a header of their own."""
    headers = table.headers
    found = schema.match(headers, schema.chosen(options.columns))
    taken = {"", *(headers[place] for places in found.values() for place in places)}
    if schema is ORDERS:
        taken |= {*options.features, *options.body_from}
    counts = Counter(headers)
    return [each for each in table.columns if each.header not in taken and counts[each.header] == 1]
