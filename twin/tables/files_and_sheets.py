"""Folders, zips, workbooks and uploads, taken apart into files and sheets."""

import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import islice
from pathlib import Path, PurePosixPath

from twin.base.errors import InputError, Problem
from twin.base.limits import MAX_UNPACKED_BYTES
from twin.tables.building import Limit, RowSource, parse_rows
from twin.tables.forms.delimited import csv_rows
from twin.tables.forms.encodings import decode
from twin.tables.forms.markup import markup_sheets
from twin.tables.forms.packed import FOREIGN_ENDINGS, Load, foreign_problem, plain_name
from twin.tables.forms.sheet_cells import COMPUTE
from twin.tables.forms.workbook import Sheet, read_sheets
from twin.tables.report import ReadingReport
from twin.tables.table import HEADER_SEARCH, Parsed, Row

_WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
_DATA = (".csv", ".tsv", ".txt", ".toml", *_WORKBOOKS)
_ZIP_MARK, _OLD_EXCEL_MARK = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_WORKBOOK_MEMBERS = {"[Content_Types].xml", "content.xml"}
_MOST_MEMBERS = 10_000
_START = 1_000_000
_ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, ValueError)
_ENDING = "|".join(map(re.escape, (*_DATA, *FOREIGN_ENDINGS)))
_ENDINGS = re.compile(rf"( ?\(\d+\))?({_ENDING}){{0,2}}( ?\(\d+\))?(\.gz)?$")


def stem_of(name: str) -> str:
    """A file's name without endings and copy numbers: `Orders (2).csv.txt` is `orders`."""
    return _ENDINGS.sub("", name.strip().casefold())


@dataclass(frozen=True, eq=False)
class Source:
    """A text file, or a sheet. Nothing is read until it is needed."""

    file: str
    stem: str
    load: Load | None = None
    sheet: Sheet | None = None
    exported: bool = False
    """Whether the file came with the manifest of one of our exports."""
    limited: bool = True
    _heads: dict[frozenset[str], list[Row]] = field(default_factory=dict, init=False)

    @property
    def is_toml(self) -> bool:
        return self.load is not None and ".toml" in self.file.casefold()

    @property
    def is_hidden(self) -> bool:
        return self.sheet is not None and self.sheet.hidden

    def text(self, encoding: str | None, report: ReadingReport) -> str:
        return decode(self.load() if self.load else b"", self.file, encoding, report)

    def rows(self, keys: set[str], encoding: str | None, report: ReadingReport) -> Iterator[Row]:
        if self.sheet:
            return self.sheet.rows(encoding, report)
        data = self.load() if self.load else b""
        if problem := foreign_problem(self.file, data):
            raise InputError(problem)
        return csv_rows(decode(data, self.file, encoding, report), self.file, keys)

    def head(self, keys: set[str]) -> list[Row]:
        """The first rows, among which the header is."""
        key = frozenset(() if self.sheet else keys)
        if key not in self._heads:
            start = replace(self, load=partial(_start_of, self.load)) if self.load else self
            rows: list[Row] = []
            with suppress(InputError):  # if the file is needed, reading it says what is wrong
                for row in islice(start.rows(keys, "latin-1", ReadingReport()), HEADER_SEARCH):
                    rows.append(row)
            self._heads[key] = rows
        return self._heads[key]

    def parsed(
        self, keys: set[str], limit: Limit, encoding: str | None, report: ReadingReport
    ) -> Parsed:
        origin = RowSource(self.file, self.sheet is not None, self.exported, self.limited)
        parsed = parse_rows(origin, self.rows(keys, encoding, report), keys, limit, report)
        if not self.sheet:
            return parsed
        uncomputed: dict[int, list[int]] = {}
        for row, at in self.sheet.uncomputed:
            uncomputed.setdefault(at, []).append(row + 1)
        if uncomputed and not len(parsed.table):
            cause = f"the sheet has only formulas that were never computed: {COMPUTE}"
            raise InputError(Problem(cause, self.file))
        return replace(parsed, hidden=tuple(self.sheet.hidden_rows), uncomputed=uncomputed)


def _start_of(load: Load) -> bytes:
    data = load()
    if len(data) <= _START or b"\0" in data[:200]:  # UTF-16 and UTF-32 are cut between letters
        return data[:_START]
    return data[: data.rfind(b"\n", 0, _START) + 1]


def check_size(size: int, file: str | None = None) -> None:
    if size > MAX_UNPACKED_BYTES:
        limit = f"{MAX_UNPACKED_BYTES // 10**6} MB unpacked"
        shown = -(-size // 10**5) / 10  # rounded up, or it could seem to be the limit itself
        raise InputError(Problem(f"{shown:,.1f} MB are more than the limit of {limit}", file))


def is_data_file(name: str) -> bool:
    """Whether a file may hold a table or settings.

    Formats that are not read count too, so that an error can name them.
    """
    is_known = plain_name(name).endswith((*_DATA, *FOREIGN_ENDINGS))
    return is_known and not name.startswith((".", "~$"))


def read_file(path: Path) -> bytes:
    try:
        check_size(path.stat().st_size, path.name)
        with path.open("rb") as stream:
            data = stream.read(MAX_UNPACKED_BYTES + 1)  # a pipe reports no size
    except OSError as error:
        raise InputError(Problem(f"cannot be read: {error.strerror}", str(path))) from None
    check_size(len(data), path.name)
    return data


def folder_files(folder: Path, wanted: Callable[[str], bool]) -> dict[str, Load]:
    """The data files of a folder. The limit of size is on the `wanted` ones."""
    try:
        paths = [each for each in sorted(folder.iterdir()) if is_data_file(each.name)]
        paths = [each for each in paths if not each.is_dir()]
        check_size(
            sum(each.stat().st_size for each in paths if _is_read(each.name, wanted)), folder.name
        )
    except OSError as error:
        cause = f"cannot be read: {error.strerror}"
        raise InputError(Problem(cause, str(error.filename))) from None
    return {path.name: partial(read_file, path) for path in paths}


def _is_read(name: str, wanted: Callable[[str], bool] = bool) -> bool:
    return wanted(name) and not foreign_problem(name)


def unpack(
    files: Mapping[str, bytes], is_main: Callable[[str], bool], limited: bool = True
) -> dict[str, Load]:
    """The files, with each zip replaced by those of its folder that holds the `is_main` file."""
    unpacked: dict[str, Load] = {}
    size = 0
    for name, data in files.items():
        members: dict[str, Load] = {name: partial(bytes, data)}
        archive = _open_zip(name, data)
        size += sum(each.file_size for each in archive.infolist()) if archive else len(data)
        if limited:
            check_size(size, name)
        if archive and _WORKBOOK_MEMBERS.isdisjoint(archive.namelist()):
            members = _zip_members(archive, name, is_main)
        for twice in members.keys() & unpacked.keys():
            raise InputError(Problem("two files have this name: leave one out", twice))
        unpacked |= members
    return unpacked


def sources_of(name: str, load: Load, sniff: bool) -> list[Source]:
    """A file, or its sheets. With `sniff` a workbook is known by its content, not its name."""
    if sniff or plain_name(name).endswith(_WORKBOOKS):
        data = load()
        if data.startswith((_ZIP_MARK, _OLD_EXCEL_MARK)):
            if archive := _open_zip(name, data):
                check_size(sum(each.file_size for each in archive.infolist()), name)
            return [_sheet_source(name, sheet) for sheet in read_sheets(data, name)]
        if (sheets := markup_sheets(data, name)) is not None:
            return [_sheet_source(name, sheet) for sheet in sheets]
        if plain_name(name).endswith(_WORKBOOKS[:3]):
            raise InputError(Problem("this is not a workbook, or a damaged one", name))
    return [Source(name, stem_of(name), load)]


def _sheet_source(file: str, sheet: Sheet) -> Source:
    name = f"{file}, sheet {sheet.name}" if sheet.name else file
    return Source(name, stem_of(sheet.name), sheet=sheet)


def _open_zip(name: str, data: bytes) -> zipfile.ZipFile | None:
    if not data.startswith(_ZIP_MARK) and not name.casefold().endswith(".zip"):
        return None
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except (*_ZIP_FAULTS, NotImplementedError):
        raise InputError(Problem("this zip or workbook is damaged or cut short", name)) from None
    if len(archive.infolist()) > _MOST_MEMBERS:
        raise InputError(Problem(f"holds more than the limit of {_MOST_MEMBERS:,} files", name))
    return archive


def _zip_members(
    archive: zipfile.ZipFile, name: str, is_main: Callable[[str], bool]
) -> dict[str, Load]:
    members = {}
    for info in archive.infolist():
        path = PurePosixPath(info.filename.replace("\\", "/"))
        if path.is_absolute() or ".." in path.parts or re.match(r"\w:", info.filename):
            cause = "a file in the zip would unpack outside its folder"
            raise InputError(Problem(cause, name, value=info.filename))
        if not info.is_dir() and is_data_file(path.name):
            if path in members:
                raise InputError(Problem("the zip holds a file twice", name, value=str(path)))
            members[path] = info
    read = [path for path in members if _is_read(path.name)] or list(members)
    mains = [path for path in read if is_main(path.name)] or read
    depth = min((len(path.parts) for path in mains), default=0)
    folders = sorted({path.parent for path in mains if len(path.parts) == depth})
    if len(folders) > 1:
        cause = f"the zip holds several scenarios, such as {folders[0]} and {folders[1]}: zip one"
        raise InputError(Problem(cause, name))
    return {
        path.name: partial(_unzip, archive, info, name)
        for path, info in members.items()
        if path.parent in folders
    }


def _unzip(archive: zipfile.ZipFile, info: zipfile.ZipInfo, name: str) -> bytes:
    try:
        with archive.open(info) as member:
            return member.read(info.file_size + 1)  # never more than the size that was checked
    except (*_ZIP_FAULTS, RuntimeError):
        cause = "cannot be unpacked: the zip is damaged or has a password"
        raise InputError(Problem(cause, f"{name}, {info.filename}")) from None
