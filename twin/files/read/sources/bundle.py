"""A scenario's files and sheets, each in its role."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Self

from twin.base.errors import InputError, Problem
from twin.files.read.columns.cells import Cells
from twin.files.read.columns.schema import SCHEMAS, Schema
from twin.files.read.options import ReadOptions
from twin.files.read.rows.accounting import sieve_for
from twin.files.read.sources.joining import in_order
from twin.files.read.sources.namesakes import is_namesake, lacking
from twin.files.read.sources.overlap import without_overlap
from twin.files.read.sources.roles import (
    JOINABLE,
    ROLES,
    Sorting,
    headers_of,
    is_like,
    is_sequel,
    names_orders,
    role_by_date,
    role_flag,
    sort_files,
)
from twin.tables.building import Limit, check_count, join_tables
from twin.tables.files_and_sheets import Source, folder_files, read_file, stem_of, unpack
from twin.tables.forms.packed import Load, inflating
from twin.tables.report import ReadingReport, flag, listed
from twin.tables.rows.sifting import sift
from twin.tables.table import Parsed, Table
from twin.tables.values.time_format import TimeFormat

_ROWS_ARE_THINGS = ("orders", "constraints", "stops", "ratios")
_TABLES_KEPT = 2  # of each role: a form compares the reader's own mapping with the user's


@dataclass(frozen=True, eq=False)
class Bundle:
    """The files and sheets of one scenario. It parses each table once, and keeps it."""

    name: str
    sorting: Sorting
    given: Mapping[str, str] = field(default_factory=dict)
    """The roles that a user gave to files; "" leaves one out."""
    _parsed: dict[str, tuple[str | None, list[Parsed], ReadingReport]] = field(default_factory=dict)
    _tables: dict[str, list[tuple[object, Table, ReadingReport]]] = field(default_factory=dict)

    @classmethod
    def at(
        cls, path: Path, by_name_only: bool = False, given: Mapping[str, str] | None = None
    ) -> Self:
        if not path.is_dir():
            return cls.of({path.name: read_file(path)}, given=given)
        files = folder_files(path, lambda name: stem_of(name) in ROLES or bool(role_by_date(name)))
        if by_name_only:
            files = {name: load for name, load in files.items() if stem_of(name) in ROLES}
        return cls(path.resolve().name, _sorted(files, False, given or {}, True), given or {})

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
        """The first file of each role: a table's name, plant, scenario, or a ROADEF file's name."""
        return {role: parts[0] for role, parts in self.sorting.parts.items()}

    @property
    def unused(self) -> list[str]:
        """The files that got no role, but for hidden sheets and those that a user left out."""
        spare = [each for each in self.sorting.spare if each not in self.sorting.doubts]
        return [each.file for each in spare if not each.is_hidden and each.file not in self.given]

    @property
    def roles(self) -> dict[Source, str]:
        """The role of each file or sheet, in the form of `given`."""
        roles = dict.fromkeys(self.sorting.spare, "")
        for role, parts in self.sorting.parts.items():
            roles |= {each: f"{roles[each]}+{role}" if each in roles else role for each in parts}
        return roles

    def joined(self, other: Self) -> Self:
        """The bundle with the files of `other` in their roles. Another day's file is added."""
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
        conflicts = other.sorting.conflicts or (self.sorting.conflicts if spare else [])
        doubts = self.sorting.doubts | other.sorting.doubts
        sorting = Sorting(parts, spare + other.sorting.spare, conflicts, doubts=doubts)
        return type(self)(self.name, sorting, other.given)

    def without(self, sources: Collection[Source]) -> Self:
        """The bundle as if some of its files had never come."""
        parts = {
            role: kept
            for role, own in self.sorting.parts.items()
            if (kept := [each for each in own if each not in sources])
        }
        spare = [each for each in self.sorting.spare if each not in sources]
        return type(self)(self.name, replace(self.sorting, parts=parts, spare=spare), self.given)

    @property
    def is_roadef(self) -> bool:
        orders = self.sources.get("orders")
        return "ratios" in self.sources or (orders is not None and orders.file == "vehicles.txt")

    def report_roles(self, report: ReadingReport) -> None:
        """Warns of files that are hidden or in doubt. Raises InputError if two claim one role."""
        if self.sorting.conflicts:
            raise InputError(self.sorting.conflicts)
        for source, role in self.roles.items():
            name = ROLES.get(source.stem)
            if source.is_hidden and role and source.file not in self.given:
                if role != "orders" or not any(each.sheet for each in self.sorting.doubts):
                    report.warnings.append(
                        f"{source.file} is hidden, but no other holds the {role}."
                    )
            elif role or source.file in self.given:
                continue
            elif source in self.sorting.doubts:
                report.warnings.append(self.sorting.doubts[source])
            elif source.is_hidden and name in self.sources and len(source.head(set())) > 1:
                report.warnings.append(
                    f"{source.file} is hidden, so the {name} were read from "
                    f"{self.sources[name].file}. That can be overruled ({role_flag(source, name)})."
                )
        hidden = [each for each in self.sorting.spare if each.is_hidden]
        report.notes += [f"{each.file} is hidden, and was not read." for each in hidden[:1]]
        if len(hidden) > 1:
            report.notes[-1] += f" Nor were {listed(each.file for each in hidden[1:])}."

    def is_meant(self, schema: Schema, options: ReadOptions) -> bool:
        """Whether more than its name says that a file is this table."""
        source = self.sources[schema.name]
        return source.exported or source.file in self.given or bool(schema.chosen(options.columns))

    def lacks(self, schema: Schema, options: ReadOptions, report: ReadingReport) -> bool:
        """Whether a table is absent, or its name is another table's. The report then says so."""
        if (source := self.sources.get(schema.name)) is None:
            return True
        if self.is_meant(schema, options) or not is_namesake(schema, source):
            return False
        missing = lacking(schema, source)
        mapping = flag("column", f"{schema.name}.{missing[0]}=HEADER")
        report.warnings.append(
            f"{source.file} is ignored: it has no column {listed(missing)}. If it is the table of "
            f"{schema.name}, map its columns ({mapping})."
        )
        return True

    def table(self, schema: Schema, options: ReadOptions, report: ReadingReport) -> Table:
        """A table's rows of data from all its files. Other rows go to the report's accounts."""
        if schema.name not in self.sources:
            for source, doubt in self.sorting.doubts.items():
                if not source.sheet:
                    raise InputError(Problem(doubt.removeprefix(f"{source.file}: "), source.file))
            found = [source.file for source in self.roles]
            among = f" among {listed(found)}" if found else ""
            wanted = f"{schema.name}.csv, or a sheet called {schema.name}"
            raise InputError(Problem(f"there is no {wanted}{among}", self.name or None))
        key = (
            schema.chosen(options.columns),
            options.assume.get(f"{schema.name}.files"),
            *(options.encoding, options.date_order, options.time_format),
            *(options.take_back, options.leave_out),
        )
        kept = self._tables.get(schema.name, [])
        entry = next((each for each in kept if each[0] == key), None)
        if entry is None:
            said = ReadingReport()
            entry = key, self._sifted(schema, options, said), said
        others = [each for each in kept if each is not entry]
        self._tables[schema.name] = [entry, *others][:_TABLES_KEPT]
        report.add(entry[2])
        return entry[1]

    def cells(self, schema: Schema, options: ReadOptions, report: ReadingReport) -> Cells:
        return Cells(self.table(schema, options, report), schema, options, report)

    def _sifted(self, schema: Schema, options: ReadOptions, report: ReadingReport) -> Table:
        things = schema.name if schema.name in _ROWS_ARE_THINGS else f"rows of {schema.name}"
        limit = (schema.limit, things) if schema.limit else None
        tables, accounts = [], {}
        for parsed in self._parts(schema, limit, options, report):
            parsed = replace(parsed, table=_with_stated_times(parsed.table, schema, options))
            table, accounts[parsed.table.file] = sift(
                parsed, sieve_for(schema, parsed.table, options)
            )
            check_count(len(table), limit, table.file)
            tables.append(table)
        if len(tables) > 1:
            tables = in_order(tables, schema, options, report)
        report.accounts |= {(schema.name, each.file): accounts[each.file] for each in tables}
        if len(tables) == 1:
            return tables[0]
        joined = join_tables(f"{tables[0].file} and {len(tables) - 1} more", tables, limit)
        return without_overlap(joined, schema, options, report)

    def _parts(
        self, schema: Schema, limit: Limit, options: ReadOptions, report: ReadingReport
    ) -> list[Parsed]:
        """A table's files, parsed. They are kept, so that another mapping need not parse again."""
        chosen = schema.chosen(options.columns)
        encoding, parts, said = self._parsed.get(schema.name, (None, [], ReadingReport()))
        has_headers = parts and {*chosen.values()} <= {"", *parts[0].table.headers}
        if not has_headers or encoding != options.encoding:
            said = ReadingReport()
            parts = [
                source.parsed(schema.keys(chosen), limit, options.encoding, said)
                for source in self.sorting.parts[schema.name]
            ]
            self._parsed[schema.name] = options.encoding, parts, said
        report.add(said)
        return parts


def _with_stated_times(table: Table, schema: Schema, options: ReadOptions) -> Table:
    """The table with each time that is written in the stated format in ISO form."""
    if not options.time_format or table.verbatim:
        return table
    stated, columns = TimeFormat(options.time_format), list(table.columns)
    for name, places in schema.match(table.headers, schema.chosen(options.columns)).items():
        if name in schema.time_fields:
            columns[places[0]] = columns[places[0]].mapped(stated.in_iso)
    return replace(table, columns=columns)


def _sorted(
    files: Mapping[str, Load], chosen: bool, given: Mapping[str, str], limited: bool
) -> Sorting:
    sorting = sort_files(inflating(files), chosen, given)
    if "scenario" in sorting.parts:
        for parts in sorting.parts.values():
            parts[:] = [replace(each, exported=True, limited=limited) for each in parts]
    return sorting


def resolved_roles(bundle: Bundle, roles: Mapping[str, str]) -> dict[str, str]:
    """A user's roles by the full name of each file or sheet. A user may name just the sheet."""
    given: dict[str, str] = {}
    for name, role in roles.items():
        if unknown := {*role.split("+")} - {"", *SCHEMAS, "plant"}:
            choices = listed([*SCHEMAS, "plant"])
            raise InputError(f"{name} cannot be the {listed(unknown)}: choose {choices}, or none")
        files = [each.file for each in bundle.roles]
        names = ((file, {file, *file.split(", sheet ", 1)}) for file in files)
        found = [file for file, own in names if name.casefold() in map(str.casefold, own)]
        if not found and name.partition(", sheet ")[0] not in files:
            raise InputError(f"there is no file or sheet {name!r} among {listed(files)}")
        given |= dict.fromkeys(found or [name], role)
    return given
