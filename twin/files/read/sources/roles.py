"""Which file or sheet is which table of a scenario."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace

from twin.base.errors import InputError, Problem
from twin.files.read.columns.schema import EVENTS, ORDERS, PAINT, SCHEMAS
from twin.files.read.sources.joining import DOWNLOAD_NUMBER, WEEKDAY
from twin.files.read.sources.namesakes import can_be, header_of, worth_as_orders
from twin.tables.files_and_sheets import Source, sources_of, stem_of
from twin.tables.forms.packed import Load, foreign_problem
from twin.tables.report import ReadingReport, flag
from twin.tables.table import Row, header_key

ROADEF_EXTRAS = ("optimization_objectives", "paint_batch_limit")
ROLES = {
    **{
        role: role
        for role in (*SCHEMAS, "plant", "scenario", "paint_input", "ratios", *ROADEF_EXTRAS)
    },
    **{role.removesuffix("s"): role for role in SCHEMAS},
    "vehicles": "orders",
}
JOINABLE = ("orders", "events", "paint", "stops")
_SIDE_TABLES = ("changeovers", "paint", "stops")
_KEYS = {key for schema in SCHEMAS.values() for key in schema.keys({})}
_DATED = re.compile(r"([a-z]+)[ _.-]*\d[\d _.-]{3,}|\d[\d _.-]{3,}([a-z]+)")


@dataclass
class Sorting:
    """Files and sheets by their role. A table may come in several parts."""

    parts: dict[str, list[Source]] = field(default_factory=dict)
    spare: list[Source] = field(default_factory=list)
    conflicts: list[Problem] = field(default_factory=list)
    has_guessed_orders: bool = False
    """Whether a table is taken as the orders only since there is no other."""
    doubts: dict[Source, str] = field(default_factory=dict)
    """What to warn of as long as a file is left without a role."""

    def assign(self, role: str, source: Source, may_join: bool) -> None:
        own = self.parts.setdefault(role, [])
        is_part = own and (_are_downloads(own[0], source) or (may_join and is_sequel(own, source)))
        if not own or (role in JOINABLE and is_part):
            own.append(source)
        else:
            cause = (
                f"both {own[0].file} and {source.file} look like the {role}: leave one out "
                f"({role_flag(source, '')})"
            )
            self.conflicts.append(Problem(cause))
            self.spare.append(source)


def sort_files(files: Mapping[str, Load], chosen: bool, given: Mapping[str, str]) -> Sorting:
    """Gives each file or sheet its role.

    Beside a file called orders, others count only by their exact name, unless a user has `chosen`
    them. `given` has a user's roles by file: several joined by +, or "" for none.
    """
    by_content = chosen or not any(map(names_orders, files))
    dated = [name for name in files if role_by_date(name)]
    dated = [n for n in dated if sum(is_like(n, other) for other in dated) > 1]
    sorting, sources = Sorting(), []
    for file, load in files.items():
        is_given = any(each == file or each.startswith(f"{file}, sheet ") for each in given)
        if not chosen and (problem := foreign_problem(file)):
            if by_content or stem_of(file) in ROLES:
                sorting.spare.append(Source(file, stem_of(file), load))
                sorting.doubts[sorting.spare[-1]] = str(problem)
        elif by_content or stem_of(file) in ROLES or file in dated or is_given:
            try:
                sources += _named_sources(file, load, chosen)
            except InputError as error:
                role = ROLES.get(stem_of(file)) or role_by_date(file)
                if by_content or is_given or role not in _SIDE_TABLES:
                    raise
                sorting.spare.append(Source(file, stem_of(file), load))
                sorting.doubts[sorting.spare[-1]] = f"{error}. It is ignored."
        else:
            sorting.spare.append(Source(file, stem_of(file), load))
    for source in sources:
        roles = given.get(source.file, given.get(source.file.partition(", sheet ")[0]))
        for role in filter(None, (roles or "").split("+")):
            sorting.parts.setdefault(role, []).append(source)
        if roles == "":
            sorting.spare.append(source)
    placed = [*sorting.spare, *(each for parts in sorting.parts.values() for each in parts)]
    unknown = []
    for hidden in (False, True):  # a hidden sheet gets only a role that is still free
        rest = [each for each in sources if each.is_hidden == hidden and each not in placed]
        unknown += _sort(sorting, rest, by_content, chosen, len(files) == 1)
    tables = [each for each in unknown if not each.is_hidden] or unknown
    if "orders" not in sorting.parts and tables and by_content:
        rest = tables[1:]
        if all(
            _are_downloads(tables[0], each)
            or (is_like(each.file, tables[0].file) and is_sequel(tables[:1], each))
            for each in rest
        ):
            sorting.parts["orders"], sorting.has_guessed_orders = tables, True
            unknown = [each for each in unknown if each not in tables]
    sorting.spare += unknown
    _choose_sheet(sorting, given)
    return sorting


def role_flag(source: Source, role: str) -> str:
    return flag("role", f"{(source.sheet and source.sheet.name) or source.file}={role}")


def _choose_sheet(sorting: Sorting, given: Mapping[str, str]) -> None:
    """Takes the sheet most like the orders for them, if no visible one is called orders."""
    parts = sorting.parts.get("orders", [])
    if len(parts) != 1 or not (own := parts[0]).sheet or own.file in given:
        return
    if _is_named(own) and not own.is_hidden:
        return
    book = own.file.partition(", sheet ")[0] + ", sheet "
    rivals = (
        each for each in sorting.spare if each.file.startswith(book) and each.file not in given
    )
    worths = {each: worth for each in rivals if (worth := worth_as_orders(each))}
    if not worths or not (own_worth := worth_as_orders(own)):
        return
    worths = {s: w for s, w in worths.items() if own_worth == 1 or _is_named(s) or not s.is_hidden}
    worths = {own: own_worth} | worths
    best = max(worths, key=lambda each: worths[each])
    if sum(worths[each] == worths[best] and not each.is_hidden for each in worths) > 1:
        return
    for source in worths.keys() - {best}:
        sorting.conflicts = [each for each in sorting.conflicts if source.file not in each.cause]
        sheet = "hidden sheet" if source.is_hidden else "sheet"
        sorting.doubts[source] = (
            f"The orders were read from {best.file}, and not from the "
            f"{sheet} {source.file.removeprefix(book)}. "
            f"That can be overruled ({role_flag(source, 'orders')})."
        )
    sorting.parts["orders"] = [best]
    sorting.spare = [each for each in (*sorting.spare, own) if each is not best]


def _is_named(source: Source) -> bool:
    return source.sheet is not None and names_orders(source.sheet.name)


def _sort(
    sorting: Sorting, sources: list[Source], by_content: bool, chosen: bool, is_lone: bool
) -> list[Source]:
    """Assigns roles by name, and then by content or date. Returns the files that got none."""
    taken, others, unknown = set(sorting.parts), [], []
    named = {source: _role_by_name(source) for source in sources}
    for source, role in named.items():
        rivals = [each for each in named if named[each] == role]
        if role and role not in taken and source in _likeliest(role, rivals):
            sorting.assign(role, source, may_join=False)
        else:
            others.append(source)
    taken = set(sorting.parts)
    for source in others:
        guess = by_content and not (source.sheet and "orders" in taken and is_lone)
        role = _role_by_content(source, taken) if guess else role_by_date(source.file)
        if role and role not in taken:
            first = sorting.parts.get(role, [source])[0]
            sorting.assign(
                role, source, (chosen and not is_lone) or is_like(first.file, source.file)
            )
        elif source.load or _has_rows(source):
            unknown.append(source)
    return unknown


def _likeliest(role: str, rivals: list[Source]) -> list[Source]:
    """The files of one name whose rows allow the role, or else the first of them."""
    if len(rivals) < 2:
        return rivals
    return [source for source in rivals if can_be(role, source)] or rivals[:1]


def names_orders(file: str) -> bool:
    return ROLES.get(stem_of(file)) == "orders" and not foreign_problem(file)


def is_like(file: str, other: str) -> bool:
    """Whether two names differ at most in their numbers or weekdays, as those of daily files do."""
    pattern = rf"\d+|{WEEKDAY.pattern}"
    has_copy = re.search(r"\(\d+\)\.", f"{file} {other}")
    return not has_copy and len({re.sub(pattern, "0", n.casefold()) for n in (file, other)}) == 1


def _are_downloads(one: Source, other: Source) -> bool:
    """Whether two files have the same headers, and one name but for a browser's number: (1)."""
    names = {DOWNLOAD_NUMBER.sub("", each.file.casefold()) for each in (one, other)}
    if len(names) > 1 or one.is_toml or one.file.casefold() == other.file.casefold():
        return False
    return {*map(header_key, headers_of(one))} == {*map(header_key, headers_of(other))}


def is_sequel(parts: list[Source], source: Source) -> bool:
    """Whether a file has the same headers as the parts, and is no copy of one."""
    heads = [each.head(_KEYS) for each in (source, *parts)]
    is_copy = any(
        head == heads[0] and (not (part.load and source.load) or part.load() == source.load())
        for part, head in zip(parts, heads[1:], strict=True)
    )
    return (
        not is_copy
        and len({frozenset(map(header_key, header_of(h, _KEYS))) for h in heads[:2]}) == 1
    )


def headers_of(source: Source) -> Row:
    return header_of(source.head(_KEYS), _KEYS)


def _named_sources(file: str, load: Load, sniff: bool) -> list[Source]:
    """A file, or its sheets. In a workbook such as orders.xlsx, a lone sheet takes that name."""
    sources = sources_of(file, load, sniff)
    shown = [source for source in sources if not source.is_hidden] or sources
    if shown and shown[0].sheet and not any(source.stem in ROLES for source in shown):
        filled = [source for source in shown if _has_rows(source)] if len(shown) > 1 else shown
        if len(filled) == 1:
            hidden = [source for source in sources if source not in shown]
            return [replace(filled[0], stem=stem_of(file)), *hidden]
    return sources


def _role_by_name(source: Source) -> str | None:
    role = ROLES.get(source.stem)
    if (
        role in ("plant", "scenario", *_SIDE_TABLES)
        and not source.is_toml
        and _role_by_content(source, ()) == "orders"
    ):
        return None
    return role if role is None or role in SCHEMAS or can_be(role, source) else None


def role_by_date(file: str) -> str | None:
    """The role of a file whose name has a date, such as events_2024-05-06.csv."""
    match = _DATED.fullmatch(stem_of(file.partition(", sheet ")[0]))
    role = ROLES.get(match[1] or match[2]) if match else None
    return role if role in JOINABLE else None


def _has_rows(source: Source) -> bool:
    return (
        source.sheet is not None
        and next(source.rows(set(), "latin-1", ReadingReport()), None) is not None
    )


def _role_by_content(source: Source, taken: Collection[str]) -> str | None:
    """A file's role by its headers, or by a word of its name, or by headers that may be meant."""
    if source.is_toml:
        return "plant"
    sure, likely, head = [], [], source.head(_KEYS)
    for schema in SCHEMAS.values():
        headers = header_of(head, schema.keys({}))
        found = schema.match(headers, {})
        missing = [name for name in schema.required(found) if name not in found]
        if schema is PAINT:  # it has two forms, and a log of events has the same columns
            if "changeovers" in found or "paintlane" in map(header_key, headers):
                sure.append(schema.name)
        elif schema is EVENTS and "entry_time" in found and sure and ORDERS.name not in taken:
            continue  # orders may say when their cars came and went
        elif not missing:
            sure.append(schema.name)
        elif all(f.is_hinted_at(headers) for f in schema.fields if f.name in missing):
            likely.append(schema.name)
    named = [role for role in SCHEMAS if role in re.findall(r"[a-z]+", source.stem)]
    # A log may have a color column too, but orders have no column of events.
    return next(iter((*reversed(sure), *named, *likely)), None)
