"""A scenario's files and sheets, each in its role."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path
from typing import Self

from twin.files.read.options import ReadOptions
from twin.files.read.schema import PAINT, SCHEMAS, Schema
from twin.plant.errors import InputError, Problem
from twin.tables.files_and_sheets import (
    Load,
    Source,
    folder_files,
    read_file,
    sources_of,
    stem_of,
    unpack,
)
from twin.tables.report import Report, listed
from twin.tables.table import HEADER_SEARCH, Table, find_header, header_key

ROADEF_EXTRAS = ("optimization_objectives", "paint_batch_limit")
_ROLES = {
    **{
        role: role
        for role in (*SCHEMAS, "plant", "scenario", "paint_input", "ratios", *ROADEF_EXTRAS)
    },
    **{role.removesuffix("s"): role for role in SCHEMAS},
    "vehicles": "orders",
}


@dataclass(frozen=True, eq=False)
class Bundle:
    name: str
    sources: dict[str, Source]
    """By role: the name of a table, plant, scenario, or the name of a ROADEF file."""
    unused: list[str]
    _tables: dict[str, tuple[object, Table, Report]] = field(default_factory=dict)

    @classmethod
    def at(cls, path: Path, by_name_only: bool = False) -> Self:
        if not path.is_dir():
            return cls.of({path.name: read_file(path)})
        files = folder_files(path, lambda name: stem_of(name) in _ROLES)
        if by_name_only:
            files = {name: load for name, load in files.items() if stem_of(name) in _ROLES}
        return cls._sorted(path.resolve().name, files, chosen=False)

    @classmethod
    def of(cls, files: Mapping[str, bytes], limited: bool = True, folder: str = "") -> Self:
        """Files that a user picked, by name, or those of a `folder`. Any may be a zip."""
        unpacked = unpack(files, _names_orders, limited)
        bundle = cls._sorted("", unpacked, chosen=not folder and unpacked.keys() == files.keys())
        orders = bundle.sources.get("orders")
        main = next((name for name in files if orders and orders.file.startswith(name)), None)
        return replace(bundle, name=folder or Path(main or next(iter(files), "")).stem)

    @classmethod
    def _sorted(cls, name: str, files: Mapping[str, Load], chosen: bool) -> Self:
        """Beside a file called orders, others count only by their exact name, unless `chosen`."""
        by_content = chosen or not any(map(_names_orders, files))
        sources: dict[str, Source] = {}
        others: list[Source] = []
        unused = []
        for file, load in files.items():
            if not by_content and stem_of(file) not in _ROLES:
                unused.append(file)
                continue
            for source in _named_sources(file, load, chosen):
                if role := _role_by_name(source):
                    _assign(sources, role, source)
                else:
                    others.append(source)
        by_name = set(sources)
        for source in others:
            guess = by_content and not (source.sheet and "orders" in by_name and len(files) == 1)
            role = _role_by_content(source) if guess else None
            if role and role not in by_name:
                _assign(sources, role, source)
            elif source.load or _has_rows(source):
                unused.append(source.file)
        tables = [source for source in others if source.file in unused]
        if "orders" not in sources and len(tables) == 1:
            sources["orders"] = tables[0]
            unused.remove(tables[0].file)
        return cls(name, sources, unused)

    def joined(self, other: Self) -> Self:
        """With the sources of `other` added, or in place of those of the same role."""
        return type(self)(self.name, self.sources | other.sources, self.unused + other.unused)

    def without(self, role: str) -> Self:
        return type(self)(
            self.name, {r: p for r, p in self.sources.items() if r != role}, self.unused
        )

    @property
    def is_roadef(self) -> bool:
        orders = self.sources.get("orders")
        return "ratios" in self.sources or (orders is not None and orders.file == "vehicles.txt")

    def table(self, schema: Schema, options: ReadOptions, report: Report) -> Table:
        """Kept, so that trying another mapping of the columns does not parse the file again."""
        if schema.name not in self.sources:
            found = [*(source.file for source in self.sources.values()), *self.unused]
            among = f" among {listed(found)}" if found else ""
            wanted = f"{schema.name}.csv, or a sheet called {schema.name}"
            raise InputError(Problem(f"there is no {wanted}{among}", self.name or None))
        chosen = schema.chosen(options.columns)
        encoding, table, said = self._tables.get(schema.name, (None, None, Report()))
        if not table or encoding != options.encoding or {*chosen.values()} - {"", *table.headers}:
            said = Report()
            limit = (schema.limit, schema.name) if schema.limit else None
            table = self.sources[schema.name].table(
                schema.keys(chosen), limit, options.encoding, said
            )
            self._tables[schema.name] = options.encoding, table, said
        report.warnings += said.warnings
        return table


def _names_orders(file: str) -> bool:
    return _ROLES.get(stem_of(file)) == "orders"


def _named_sources(file: str, load: Load, sniff: bool) -> list[Source]:
    """In a workbook such as orders.xlsx, a lone sheet goes by the workbook's name."""
    sources = sources_of(file, load, sniff)
    if sources and sources[0].sheet and not any(source.stem in _ROLES for source in sources):
        filled = (
            [source for source in sources if _has_rows(source)] if len(sources) > 1 else sources
        )
        if len(filled) == 1:
            return [replace(filled[0], stem=stem_of(file))]
    return sources


def _role_by_name(source: Source) -> str | None:
    role = _ROLES.get(source.stem)
    if (
        role in ("plant", "scenario", "paint", "changeovers", "stops")
        and not source.is_toml
        and _role_by_content(source) == "orders"
    ):
        return None
    return role


def _has_rows(source: Source) -> bool:
    return source.sheet is not None and next(source.sheet(), None) is not None


def _assign(sources: dict[str, Source], role: str, source: Source) -> None:
    if role in sources:
        cause = f"both {sources[role].file} and {source.file} look like the {role}: leave one out"
        raise InputError(cause)
    sources[role] = source


def _role_by_content(source: Source) -> str | None:
    """By its headers; failing that by a word of its name, or by headers that may be meant."""
    if source.is_toml:
        return "plant"
    sure, likely = [], []
    with suppress(InputError):  # if the file is needed, reading it says what is wrong
        for schema in SCHEMAS.values():
            keys = schema.keys({})
            head = list(islice(source.rows(keys, "latin-1", Report()), HEADER_SEARCH))
            headers = head[find_header(head, keys)[1]] if head else []
            found = schema.match(headers, {})
            missing = [
                each.name for each in schema.fields if each.required and each.name not in found
            ]
            if schema is PAINT:  # it has two forms, and a log of events has the same columns
                if "changeovers" in found or "paintlane" in map(header_key, headers):
                    sure.append(schema.name)
            elif not missing:
                sure.append(schema.name)
            elif len(schema.suggest(headers, missing)) == len(missing):
                likely.append(schema.name)
    named = [role for role in SCHEMAS if role in re.findall(r"[a-z]+", source.stem)]
    # A log may have a color column too, but orders have no column of events.
    return next(iter((*reversed(sure), *named, *likely)), None)
