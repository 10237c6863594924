"""A scenario's files and sheets, each in its role."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path
from typing import Self

from twin.files.options import ReadOptions
from twin.files.parts import Load, Part, folder_files, parts_of, read_file, stem_of, unpack
from twin.files.report import Report, listed
from twin.files.schema import SCHEMAS, Schema
from twin.files.tables import HEADER_SEARCH, Table, find_header
from twin.plant.errors import InputError, Problem

ROADEF_EXTRAS = ("optimization_objectives", "paint_batch_limit")
_ROLES = {
    **{role: role for role in (*SCHEMAS, "plant", "scenario", "ratios", *ROADEF_EXTRAS)},
    **{role.removesuffix("s"): role for role in SCHEMAS},
    "vehicles": "orders",
}


@dataclass(frozen=True, eq=False)
class Bundle:
    name: str
    parts: dict[str, Part]
    """By role: orders, constraints, events, plant, scenario, or the name of a ROADEF file."""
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
        orders = bundle.parts.get("orders")
        main = next((name for name in files if orders and orders.file.startswith(name)), None)
        return replace(bundle, name=folder or Path(main or next(iter(files), "")).stem)

    @classmethod
    def _sorted(cls, name: str, files: Mapping[str, Load], chosen: bool) -> Self:
        """Beside a file called orders, others count only by their exact name, unless `chosen`."""
        by_content = chosen or not any(map(_names_orders, files))
        parts: dict[str, Part] = {}
        others: list[Part] = []
        unused = []
        for file, load in files.items():
            if not by_content and stem_of(file) not in _ROLES:
                unused.append(file)
                continue
            for part in _named_parts(file, load, chosen):
                if role := _role_by_name(part):
                    _assign(parts, role, part)
                else:
                    others.append(part)
        by_name = set(parts)
        for part in others:
            guess = by_content and not (part.sheet and "orders" in by_name and len(files) == 1)
            role = _role_by_content(part) if guess else None
            if role and role not in by_name:
                _assign(parts, role, part)
            elif part.load or _has_rows(part):
                unused.append(part.file)
        tables = [part for part in others if part.file in unused]
        if "orders" not in parts and len(tables) == 1:
            parts["orders"] = tables[0]
            unused.remove(tables[0].file)
        return cls(name, parts, unused)

    def joined(self, other: Self) -> Self:
        """With the parts of `other` added, or in place of those of the same role."""
        return type(self)(self.name, self.parts | other.parts, self.unused + other.unused)

    def without(self, role: str) -> Self:
        return type(self)(
            self.name, {r: p for r, p in self.parts.items() if r != role}, self.unused
        )

    @property
    def is_roadef(self) -> bool:
        orders = self.parts.get("orders")
        return "ratios" in self.parts or (orders is not None and orders.file == "vehicles.txt")

    def table(self, schema: Schema, options: ReadOptions, report: Report) -> Table:
        """Kept, so that trying another mapping of the columns does not parse the file again."""
        if schema.name not in self.parts:
            found = [*(part.file for part in self.parts.values()), *self.unused]
            among = f" among {listed(found)}" if found else ""
            wanted = f"{schema.name}.csv, or a sheet called {schema.name}"
            raise InputError(Problem(f"there is no {wanted}{among}", self.name or None))
        chosen = schema.chosen(options.columns)
        encoding, table, said = self._tables.get(schema.name, (None, None, Report()))
        if not table or encoding != options.encoding or {*chosen.values()} - {"", *table.headers}:
            said = Report()
            limit = (schema.limit, schema.name) if schema.limit else None
            table = self.parts[schema.name].table(
                schema.keys(chosen), limit, options.encoding, said
            )
            self._tables[schema.name] = options.encoding, table, said
        report.warnings += said.warnings
        return table


def _names_orders(file: str) -> bool:
    return _ROLES.get(stem_of(file)) == "orders"


def _named_parts(file: str, load: Load, sniff: bool) -> list[Part]:
    """In a workbook such as orders.xlsx, a lone sheet goes by the workbook's name."""
    parts = parts_of(file, load, sniff)
    if parts and parts[0].sheet and not any(part.stem in _ROLES for part in parts):
        filled = [part for part in parts if _has_rows(part)] if len(parts) > 1 else parts
        if len(filled) == 1:
            return [replace(filled[0], stem=stem_of(file))]
    return parts


def _role_by_name(part: Part) -> str | None:
    role = _ROLES.get(part.stem)
    if role in ("plant", "scenario") and not part.is_toml and _role_by_content(part) == "orders":
        return None
    return role


def _has_rows(part: Part) -> bool:
    return part.sheet is not None and next(part.sheet(), None) is not None


def _assign(parts: dict[str, Part], role: str, part: Part) -> None:
    if role in parts:
        cause = f"both {parts[role].file} and {part.file} look like the {role}: leave one out"
        raise InputError(cause)
    parts[role] = part


def _role_by_content(part: Part) -> str | None:
    """By its headers; failing that by a word of its name, or by headers that may be meant."""
    if part.is_toml:
        return "plant"
    sure, likely = [], []
    with suppress(InputError):  # if the file is needed, reading it says what is wrong
        for schema in SCHEMAS.values():
            keys = schema.keys({})
            head = list(islice(part.rows(keys, "latin-1", Report()), HEADER_SEARCH))
            headers = head[find_header(head, keys)[1]] if head else []
            found = schema.match(headers, {})
            missing = [
                each.name for each in schema.fields if each.required and each.name not in found
            ]
            if not missing:
                sure.append(schema.name)
            elif len(schema.suggest(headers, missing)) == len(missing):
                likely.append(schema.name)
    named = [role for role in SCHEMAS if role in re.findall(r"[a-z]+", part.stem)]
    # A log may have a color column too, but orders have no column of events.
    return next(iter((*reversed(sure), *named, *likely)), None)
