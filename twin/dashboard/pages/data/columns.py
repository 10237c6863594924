"""The form that says how the files are read: which column is which, dates, encoding."""

from collections.abc import Sequence
from typing import Any

from dash import html

from twin.base.errors import Problem
from twin.dashboard.components.blocks import notice, table
from twin.dashboard.components.entries import action, labeled
from twin.dashboard.components.pickers import select
from twin.dashboard.pages.data.account import choices_field
from twin.dashboard.pages.data.controls import control_id, folded, folded_card, text_box
from twin.dashboard.pages.data.files_form import log_fields, role_fields, word_fields
from twin.dashboard.pages.data.wording import LABELS, TABLES, column_words, names_a_field
from twin.files.draft import Draft, Edits
from twin.files.read.columns.schema import SCHEMAS, Schema
from twin.files.read.options import ReadOptions
from twin.tables.report import listed
from twin.tables.table import Table
from twin.tables.values.time_format import CODES, EXAMPLE

_ROWS_SHOWN = 3
_COLUMNS_SHOWN = 40
_CELL_SHOWN = 30
_NO_COLUMN = {"": "no column"}
_DATE_ORDERS = {
    "": "detect",
    "day-first": "6 May 2024",
    "month-first": "June 5, 2024",
    "year-first": "year first, as 24.05.06",
}
_ENCODINGS = {
    "": "detect",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1254": "Turkish",
    "cp850": "DOS",
    "mac_roman": "old Mac",
    "cp932": "Japanese",
    "cp949": "Korean",
    "gbk": "Chinese",
}


def columns_fold(draft: Draft, edits: Edits) -> html.Details:
    """The folded form for files and columns. It is closed while they need no word from the user."""
    options, bundle = edits.options, draft.bundle
    tables = {} if bundle.is_roadef else draft.tables(options)
    is_open = bool(bundle.unused or bundle.given or draft.suggestions(options)) or any(
        _lacks_a_column(SCHEMAS[name], each, options) for name, each in tables.items()
    )
    words = html.Span(mapping_words(options), id="data-mapped")
    fields = html.Div(columns_card(draft, edits), id="data-columns")
    return folded_card("reading", LABELS["column"], words, fields, open=is_open)


def mapping_words(options: ReadOptions) -> str:
    pairs = [_pair(key, header) for key, header in options.columns.items() if header]
    if options.features:
        pairs.append(f"options from {listed(options.features)}")
    return f"Read {', '.join(pairs)}." if pairs else "Say which file and which column is what."


def needs_its_fields(problems: Sequence[Problem], options: ReadOptions) -> bool:
    """Whether a problem names one of the fold's fields, by its flag, or a mapped column."""
    mapped = {*options.columns.values(), *options.features}
    return any(names_a_field(each.cause) or each.column in mapped for each in problems)


def _pair(key: str, header: str) -> str:
    return f"{header} as {column_words(key.partition('.')[2])}"


def _lacks_a_column(schema: Schema, parsed: Table, options: ReadOptions) -> bool:
    found = schema.match(parsed.headers, schema.chosen(options.columns))
    return bool(parsed.columns) and any(name not in found for name in schema.required(found))


def columns_card(draft: Draft, edits: Edits) -> html.Div:
    options, bundle = edits.options, draft.bundle
    tables = draft.tables(options)
    headers = {header: header for header in tables["orders"].headers} if "orders" in tables else {}

    def choice(label: str, key: str, choices: dict[str, str], value: Any, **more: Any) -> html.Div:
        return labeled(label, select(control_id("option", key), choices, value, **more), name=key)

    several: dict[str, Any] = {"multi": True, "clearable": True, "placeholder": "none"}
    extras = [
        choice(LABELS["feature"], "features", headers, list(options.features), **several),
        choice(LABELS["body-from"], "body_from", headers, list(options.body_from), **several),
        choice(LABELS["date-order"], "date_order", _DATE_ORDERS, options.date_order or ""),
        labeled(
            LABELS["time-format"],
            text_box("option", "time_format", options.time_format or "", "detect"),
            hint=f"Such as {EXAMPLE}, where {CODES}.",
            name="time_format",
        ),
        choice(LABELS["encoding"], "encoding", _ENCODINGS, options.encoding or ""),
        labeled(
            LABELS["disorder"],
            text_box("option", "disorder", edits.disorder, "not shuffled"),
            hint="A finished plan is already sorted. With a seed, such as 1, the cars arrive in "
            "a Body Shop's disorder.",
            name="disorder",
        ),
    ]
    if bundle.is_roadef:
        tables, extras = {}, [extras[1], extras[-1]]
    elif "events" in bundle.sources:
        extras = [*extras[:-1], *log_fields(options)]
    mappings = [_mapping(SCHEMAS[name], each, options) for name, each in tables.items()]
    parts = [
        _suggestion(draft.suggestions(options)),
        choices_field(options),
        role_fields(bundle),
        *mappings,
        *(word_fields(tables["events"], options) if "events" in tables else ()),
        html.Div(extras, className="entries"),
    ]
    return html.Div(parts, className="stack")


def _suggestion(columns: dict[str, str]) -> html.Div | None:
    if not columns:
        return None
    pairs = ", ".join(_pair(key, header) for key, header in columns.items())
    words = html.Span(f"These columns look familiar: {pairs}.")
    return notice(html.Div([words, action("Use them", "suggest", look="push")], className="row"))


def _mapping(schema: Schema, parsed: Table, options: ReadOptions) -> html.Details | None:
    if not parsed.columns:
        return None
    headers, chosen = parsed.headers, schema.chosen(options.columns)
    found = {name: headers[places[0]] for name, places in schema.match(headers, chosen).items()}
    unused = [header for header in headers if header not in found.values()]
    required = schema.required(found)
    entries = [
        labeled(
            column_words(field.name).capitalize() + (" (needed)" if field.name in required else ""),
            select(
                control_id("column", f"{schema.name}.{field.name}"),
                _NO_COLUMN | {header: header for header in headers},
                found.get(field.name, ""),
            ),
            hint=field.meaning,
            name=f"{schema.name}.{field.name}",
        )
        for field in schema.fields
    ]
    shown = parsed.columns[:_COLUMNS_SHOWN]
    rows = [
        [column.cell(row)[:_CELL_SHOWN] for column in shown]
        for row in range(min(_ROWS_SHOWN, len(parsed)))
    ]
    leave_out = html.Div(action("Leave out the log, and simulate", "leave-out", "events"))
    return folded(
        TABLES[schema.name].capitalize(),
        f"{parsed.file}: {len(parsed):,} rows, {len(headers)} columns",
        table([column.header for column in shown], rows, text_columns=len(shown)),
        html.Div(entries, className="entries"),
        leave_out if schema.name == "events" else None,
        is_open=_lacks_a_column(schema, parsed, options) or bool(unused or chosen),
    )
