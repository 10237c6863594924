"""A scenario's files and sheets, each in its role."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Self

from twin.files.read.options import ReadOptions
from twin.files.read.roles import (
    JOINABLE,
    ROLES,
    Sorting,
    headers_of,
    is_like,
    is_sequel,
    names_orders,
    role_by_date,
    sort_files,
)
from twin.files.read.schema import Schema
from twin.plant.errors import InputError, Problem
from twin.tables.building import join_tables
from twin.tables.files_and_sheets import Load, Source, folder_files, read_file, stem_of, unpack
from twin.tables.numbers import whole_number
from twin.tables.report import Report, listed
from twin.tables.table import Table
from twin.tables.times import time_parser

_TELLING_ORDER = (
    "date",
    "arrival_date",
    "day",
    "time",
    "entry_time",
    "arrival",
    "start",
    "sequence",
    "due_date",
)


@dataclass(frozen=True, eq=False)
class Bundle:
    name: str
    sorting: Sorting
    given: Mapping[str, str] = field(default_factory=dict)
    """The roles that a user gave to files; "" leaves one out."""
    _tables: dict[str, tuple[object, Table, Report]] = field(default_factory=dict)

    @classmethod
    def at(cls, path: Path, by_name_only: bool = False) -> Self:
        if not path.is_dir():
            return cls.of({path.name: read_file(path)})
        files = folder_files(path, lambda name: stem_of(name) in ROLES or bool(role_by_date(name)))
        if by_name_only:
            files = {name: load for name, load in files.items() if stem_of(name) in ROLES}
        return cls(path.resolve().name, _sorted(files, False, {}, True))

    @classmethod
    def of(
        cls,
        files: Mapping[str, bytes],
        limited: bool = True,
        folder: str = "",
        given: Mapping[str, str] | None = None,
    ) -> Self:
        """Files that a user picked, by name, or those of a `folder`. Any may be a zip."""
        unpacked = unpack(files, names_orders, limited)
        chosen = not folder and unpacked.keys() == files.keys()
        sorting = _sorted(unpacked, chosen, given or {}, limited)
        orders = sorting.parts.get("orders")
        main = next((name for name in files if orders and orders[0].file.startswith(name)), None)
        return cls(folder or Path(main or next(iter(files), "")).stem, sorting, given or {})

    @cached_property
    def sources(self) -> dict[str, Source]:
        """By role: the name of a table, plant, scenario, or the name of a ROADEF file."""
        return {role: parts[0] for role, parts in self.sorting.parts.items()}

    @property
    def unused(self) -> list[str]:
        """The files that got no role, but for hidden sheets and those that a user left out."""
        spare = self.sorting.spare
        return [each.file for each in spare if not each.is_hidden and each.file not in self.given]

    @property
    def roles(self) -> dict[Source, str]:
        """Of each file or sheet, in the form of `given`."""
        roles = dict.fromkeys(self.sorting.spare, "")
        for role, parts in self.sorting.parts.items():
            roles |= {each: f"{roles[each]}+{role}" if each in roles else role for each in parts}
        return roles

    def joined(self, other: Self) -> Self:
        """With the files of `other` in place of those of their role; another day's are added."""
        names = {source.file for source in other.roles}
        spare = [each for each in self.sorting.spare if each.file not in names]
        parts = {
            role: kept
            for role, own in self.sorting.parts.items()
            if (kept := [each for each in own if each.file not in names])
        }
        for role, new in other.sorting.parts.items():
            own = parts.get(role, [])
            is_guess = role == "orders" and other.sorting.has_guessed_orders
            if own and is_guess and headers_of(own[0]) != headers_of(new[0]):
                spare += new
                continue
            is_meant = own and (is_like(own[0].file, new[0].file) or new[0].file in other.given)
            is_added = is_meant and role in JOINABLE and is_sequel(own, new[0])
            parts[role] = own + new if is_added else new
            if role == "orders" and "scenario" not in other.sources:
                parts.pop("scenario", None)  # it spoke of the former orders
        conflicts = other.sorting.conflicts or self.sorting.conflicts * bool(spare)
        sorting = Sorting(parts, spare + other.sorting.spare, conflicts)
        return type(self)(self.name, sorting, other.given)

    @property
    def is_roadef(self) -> bool:
        orders = self.sources.get("orders")
        return "ratios" in self.sources or (orders is not None and orders.file == "vehicles.txt")

    def report_roles(self, report: Report) -> None:
        """Raises InputError if two files claim one role."""
        if self.sorting.conflicts:
            raise InputError(self.sorting.conflicts)
        for source, role in self.roles.items():
            if source.is_hidden and role:
                report.warnings.append(f"{source.file} is hidden, but no other holds the {role}.")
            elif source.is_hidden:
                report.notes.append(f"{source.file} is hidden, and was not read.")

    def table(self, schema: Schema, options: ReadOptions, report: Report) -> Table:
        """Kept, so that trying another mapping of the columns does not parse the file again."""
        if schema.name not in self.sources:
            found = [source.file for source in self.roles]
            among = f" among {listed(found)}" if found else ""
            wanted = f"{schema.name}.csv, or a sheet called {schema.name}"
            raise InputError(Problem(f"there is no {wanted}{among}", self.name or None))
        chosen = schema.chosen(options.columns)
        encoding, table, said = self._tables.get(schema.name, (None, None, Report()))
        if not table or encoding != options.encoding or {*chosen.values()} - {"", *table.headers}:
            said = Report()
            limit = (schema.limit, schema.name) if schema.limit else None
            tables = [
                source.table(schema.keys(chosen), limit, options.encoding, said)
                for source in self.sorting.parts[schema.name]
            ]
            table = tables[0]
            if len(tables) > 1:
                tables = _earliest_first(tables, schema, options)
                name = f"{tables[0].file} and {len(tables) - 1} more"
                table = join_tables(name, tables, limit)
                files = listed(each.file for each in tables)
                said.notes.append(f"The {schema.name} were joined from {files}, in this order.")
            self._tables[schema.name] = options.encoding, table, said
        report.notes += said.notes
        report.warnings += said.warnings
        return table


def _sorted(
    files: Mapping[str, Load], chosen: bool, given: Mapping[str, str], limited: bool
) -> Sorting:
    sorting = sort_files(files, chosen, given)
    if "scenario" in sorting.parts:
        for parts in sorting.parts.values():
            parts[:] = [replace(each, exported=True, limited=limited) for each in parts]
    return sorting


def _earliest_first(tables: list[Table], schema: Schema, options: ReadOptions) -> list[Table]:
    """By their first rows' times or sequence numbers, or else by the numbers in their names."""
    tables = sorted(tables, key=lambda each: list(map(int, re.findall(r"\d{1,20}", each.file))))
    filled, chosen = [each for each in tables if len(each)], schema.chosen(options.columns)
    for name in _TELLING_ORDER:
        with suppress(KeyError, ValueError):
            firsts = [t.columns[schema.match(t.headers, chosen)[name][0]].values[0] for t in filled]
            parse = time_parser(firsts, options.date_order, "UTC")
            keys = list(map(whole_number if name == "sequence" else parse, firsts))
            if filled and len(set(keys)) == len(keys):
                return sorted(filled, key=lambda each: keys[filled.index(each)])
    return tables
