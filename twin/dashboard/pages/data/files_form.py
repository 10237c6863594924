"""The fields that say what each file is, and what a log's own words mean."""

from dash import html

from twin.base.limits import MAX_LANES, MAX_SLOTS
from twin.base.wording import counted
from twin.dashboard.components.entries import labeled
from twin.dashboard.components.pickers import select
from twin.dashboard.pages.data.controls import control_id, folded, text_box
from twin.dashboard.pages.data.wording import LABELS, TABLES
from twin.files.read.columns.schema import EVENTS
from twin.files.read.log.words import MEANINGS, meanings
from twin.files.read.options import ReadOptions
from twin.files.read.sources.bundle import Bundle
from twin.plant.logs.events import EVENT_NAMES
from twin.tables.table import Table

_ROLES = {"": "not read", **TABLES, "orders+events": "orders and their log"}
_ORDERS = {"": "detect", "time": "by their time", "rows": "as the rows stand"}
_HOLES = {"": "refuse the log", "mend": "mend the log"}
_FILES_SHOWN = 100
_NAME_SHOWN = 40


def role_fields(bundle: Bundle) -> html.Details:
    roles = {s.file: role for s, role in bundle.roles.items() if role != "scenario"}
    entries = [
        labeled(
            file,
            select(control_id("role", file), {role: role} | _ROLES, role),
            hint=file,
            name=file,
        )
        for file, role in sorted(roles.items(), key=lambda pair: bool(pair[1]))[:_FILES_SHOWN]
    ]
    unused = bundle.unused
    words = counted(len(roles), "file")
    if unused:
        words += f", {len(unused)} not read"
    is_open = bool(unused or bundle.given or bundle.sorting.doubts)
    return folded(LABELS["role"], words, html.Div(entries, className="entries"), is_open=is_open)


def log_fields(options: ReadOptions) -> list[html.Div]:
    order = select(control_id("option", "log_order"), _ORDERS, options.log_order or "")
    holes = select(control_id("option", "mend"), _HOLES, "mend" if options.mend else "")
    return [
        labeled(LABELS["log-order"], order, name="log_order"),
        labeled(LABELS["mend"], holes, hint="Each inference is listed.", name="mend"),
    ]


def word_fields(table: Table, options: ReadOptions) -> list[html.Details]:
    """The fields for a log's events and lanes that are not written as ours are."""
    found = EVENTS.match(table.headers, EVENTS.chosen(options.columns))

    def values_of(field: str) -> list[str]:
        return list(filter(None, table.columns[found[field][0]].values)) if field in found else []

    words, names = values_of("event"), values_of("lane")
    kinds, twofold = meanings(words[:MAX_SLOTS], {})
    own = [word for word in kinds if word.casefold() not in EVENT_NAMES or word in twofold]
    plain = {word: kinds[word] for word in own[:MAX_LANES]}
    events = [
        labeled(
            word[:_NAME_SHOWN],
            select(
                control_id("word", word),
                {"": "choose" if kind is None else f"{MEANINGS[kind]} (detected)"}
                | {each: each for each in MEANINGS},
                options.events.get(word, ""),
            ),
            name=f"event {word}",
        )
        for word, kind in plain.items()
    ]
    are_ours = all(name.isdecimal() and 0 < int(name[:9]) <= MAX_SLOTS for name in names)
    lanes = [
        labeled(
            name[:_NAME_SHOWN],
            text_box("lane", name, options.lanes.get(name, ""), "detect"),
            name=f"lane {name}",
        )
        for name in sorted(names[:MAX_LANES])
    ]
    is_unknown = None in plain.values() or bool(twofold)
    needs_numbers = bool(options.lanes) or not all(any(map(str.isdecimal, n)) for n in names)
    return [
        folded(title, note, html.Div(entries, className="entries"), is_open=is_open)
        for title, note, entries, is_open in (
            (LABELS["event"], "what each means", events, is_unknown or bool(options.events)),
            (LABELS["lane"], "each one's number, from 1", [] if are_ours else lanes, needs_numbers),
        )
        if entries
    ]
