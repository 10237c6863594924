"""How a table was read, remembered for the next file with the same headers."""

import threading
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from pydantic import TypeAdapter

from twin.base.errors import InputError
from twin.files.draft import Draft
from twin.files.read.columns.schema import SCHEMAS
from twin.files.read.options import ReadOptions
from twin.files.read.rows.choices import lasting_choices
from twin.files.write.atomic import write_atomically
from twin.tables.table import Row, header_key

_Known = dict[str, tuple[str, ReadOptions]]
"""The role that a user gave to a table, if any, and its options, by the table's headers."""

_FORM = TypeAdapter(_Known)
_MOST_KEPT = 200


class Mappings:
    """Remembers mappings in a file. If that is damaged or cannot be written, they are just lost."""

    def __init__(self, data_dir: Path) -> None:
        self._path = data_dir / "mappings.json"
        self._lock = threading.Lock()

    def remember(self, draft: Draft, options: ReadOptions) -> None:
        """Notes how a draft's tables are read. One that needs no mapping any more is forgotten."""
        with self._lock, suppress(InputError):
            before = self._known()
            known = dict(before)
            for source, role in draft.bundle.roles.items():
                headers = draft.headers.get(source.file)
                if headers and role.partition("+")[0] in SCHEMAS:
                    mapping = draft.roles.get(source.file, ""), _part_for(role.split("+"), options)
                    known.pop(_key(headers), None)
                    if mapping != ("", ReadOptions()):
                        known[_key(headers)] = mapping
            if known != before:
                write_atomically(self._path, _FORM.dump_json(dict([*known.items()][-_MOST_KEPT:])))

    def recall(self, draft: Draft, options: ReadOptions) -> tuple[Draft, ReadOptions, list[str]]:
        """The draft with its roles, `options` with the gaps filled, and the files that gained."""
        known, roles, files, given = self._known(), {}, [], options
        for source, own in draft.bundle.roles.items():
            role, kept = known.get(_key(draft.headers.get(source.file, [])), ("", ReadOptions()))
            if source.is_hidden:
                continue
            if role and role != own:
                roles[source.file] = role
            options = _filled(options, kept)
            if source.file in roles or _filled(given, kept) != given:
                files.append(source.file)
        return replace(draft, roles=roles) if roles else draft, options, files

    def version(self) -> str:
        """A text that differs once any mapping has changed."""
        return repr(sorted((headers, repr(mapping)) for headers, mapping in self._known().items()))

    def _known(self) -> _Known:
        with suppress(OSError, ValueError):
            return _FORM.validate_json(self._path.read_bytes())
        return {}


def _key(headers: Row) -> str:
    return " ".join(sorted(map(header_key, headers)))


def _part_for(tables: list[str], options: ReadOptions) -> ReadOptions:
    """The options without what concerns other tables, or holds only for one file's rows."""
    columns = {key: h for key, h in options.columns.items() if key.partition(".")[0] in tables}
    part = lasting_choices(options, tables)
    part = replace(part, columns=columns, date_order=options.date_order, encoding=options.encoding)
    part = replace(part, time_format=options.time_format)
    if "orders" in tables:
        part = replace(part, features=options.features, body_from=options.body_from)
    return replace(part, events=options.events, lanes=options.lanes) if "events" in tables else part


def _filled(options: ReadOptions, kept: ReadOptions) -> ReadOptions:
    return replace(
        options,
        columns={**kept.columns, **options.columns},
        features=options.features or kept.features,
        body_from=options.body_from or kept.body_from,
        date_order=options.date_order or kept.date_order,
        time_format=options.time_format or kept.time_format,
        encoding=options.encoding or kept.encoding,
        events={**kept.events, **options.events},
        lanes={**kept.lanes, **options.lanes},
        take_back=tuple(dict.fromkeys((*options.take_back, *kept.take_back))),
        leave_out=tuple(dict.fromkeys((*options.leave_out, *kept.leave_out))),
        assume={**kept.assume, **options.assume},
    )
