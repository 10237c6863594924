"""Files and sheets that have the name of one of our tables, and may be something else."""

from twin.files.read.columns.schema import CONSTRAINTS, EVENTS, ORDERS, PAINT, SCHEMAS, Schema
from twin.files.read.settings import is_a_calendar
from twin.plant.settings.calendar import Calendar
from twin.plant.settings.plant import SECTIONS, Plant
from twin.tables.files_and_sheets import Source
from twin.tables.rows.signs import number_in
from twin.tables.table import Row, find_header, header_key

_PAINT_FORMS = (
    {"time", "paint_lane", "order_id"},
    {"time", "paint_lane", "car_id"},
    {"day", "passes", "changeovers"},
)
_COLUMNS_OF_OURS = 3
_SETTINGS = {header_key(name) for each in SECTIONS.values() for name in each.model_fields}
_SETTINGS |= set(map(header_key, Plant.model_fields))
# A plant's own sheet may well speak of days and hours, so those words alone prove nothing.
_SETTINGS -= {"calendar", *Calendar.model_fields}
_SIGNS = {
    "plant": _SETTINGS,
    "scenario": {"format"},
    "ratios": {"ratio"},
    "paint_input": {"orderid"},
}
"""The words for each role, of which one starts some cell of a file in that role."""


def header_of(head: list[Row], keys: set[str]) -> Row:
    return [cell for cell in head[find_header(head, keys)[1]] if cell.strip()] if head else []


def lacking(schema: Schema, source: Source) -> list[str]:
    """The columns that the table needs, and the source does not have."""
    keys = schema.keys({})
    found = schema.match(header_of(source.head(keys), keys), {})
    forms = _PAINT_FORMS if schema is PAINT else ({*schema.required(found)},)
    missing = min((form - found.keys() for form in forms), key=len)
    return [field.name for field in schema.fields if field.name in missing]


def can_be(role: str, source: Source) -> bool:
    """Whether a file's first rows allow it this role. A file without rows can be anything."""
    if source.is_toml or role not in (*SCHEMAS, *_SIGNS):
        return True
    if role in SCHEMAS:
        return not lacking(SCHEMAS[role], source)
    cells = [cell for row in source.head(_SIGNS[role]) for cell in row[:5] if cell.strip()]
    words = (header_key(cell.partition("=")[0].rpartition(".")[2]) for cell in cells)
    if not _SIGNS[role].isdisjoint(words):
        return True
    return role == "plant" and (len(cells) < 3 or is_a_calendar(source.head(_SIGNS[role])))


def is_namesake(schema: Schema, source: Source) -> bool:
    """Whether a file that lacks columns is another table, rather than ours with a fault."""
    keys, is_core = schema.keys({}), schema.name in (EVENTS.name, CONSTRAINTS.name)
    headers = header_of(source.head(keys), keys)
    if not headers or not lacking(schema, source):
        return False
    known = len(keys.intersection(map(header_key, headers)))
    if is_core and source.sheet is None:  # only a name such as events_2023 leaves any doubt
        return not known and source.stem.startswith(schema.name) and source.stem != schema.name
    if is_core:
        return known < _COLUMNS_OF_OURS
    return len(headers) < 2 or len(schema.match(headers, {})) < len(headers)


def worth_as_orders(source: Source) -> int:
    """How much a sheet is like the orders, by the number of their columns that it has.

    The worth is 0 without colors or rows, and 1 for a mere summary.
    """
    keys = ORDERS.keys({})
    head = source.head(keys)
    place = find_header(head, keys)[1]
    rows = [row for row in head[place + 1 :] if any(row)]
    if not rows or "color" not in (found := ORDERS.match(head[place], {})):
        return 0
    own = {places[0] for places in found.values()}
    names = [tuple(cell for at, cell in enumerate(row) if at in own) for row in rows]
    others = [cell for row in rows for at, cell in enumerate(row) if cell and at not in own]
    is_summary = (
        found.keys() <= {"color", "body", "due_date"}
        and len(set(names)) == len(names)
        and 2 * sum(number_in(cell) is not None for cell in others) > len(others)
    )
    return 1 if is_summary else 1 + len(found)
