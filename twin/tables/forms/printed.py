"""Tables that were printed for the eye: between bars, or in columns of spaces."""

import csv
import re
from collections.abc import Iterator
from itertools import pairwise

from twin.base.errors import InputError, Problem
from twin.tables.rows.signs import RULED_LINE, SESSION, is_marked, shape_of
from twin.tables.table import HEADER_SEARCH, Aside, Row, find_header

_BOX_BARS = re.compile("[│┃║]")
_DASHED_COLUMNS = re.compile(r" *[-=─]+(?: +[-=─]+)+ *")
_WORDS = re.compile(r"\S+(?: \S+)*")
_QUOTED = re.compile(r'\| *"')
_SAMPLE = 200_000
_LINES_MEASURED = 500


def printed_rows(
    text: str, file: str, keys: set[str], to_beat: tuple[int, ...]
) -> Iterator[Row] | None:
    """The rows of a printed table, or None for other text.

    `to_beat` is the score of the text's header when it is read as CSV.
    """
    head = _lines(text[:_SAMPLE])[:HEADER_SEARCH]
    score, place = find_header([_between_bars(line) for line in head], keys)
    header = head[place].strip()
    is_framed = len(header) > 2 and header[0] == header[-1] == "|" and '|"' not in header
    is_csv = not _is_ruled(head, place) and (not is_framed or _has_quoted_cells(text))
    is_best = score[:2] >= to_beat[:2] or (score[0] >= to_beat[0] > 0 and is_framed)
    if is_best and "|" in header and not is_csv:
        return _barred_rows(_lines(text), place)
    head = [line.expandtabs() for line in head]
    rows = [_headers_in(line, below) for line, below in pairwise([*head, ""])]
    score, place = find_header(rows, keys)
    ruled = [at for at, line in enumerate(head[1:]) if _DASHED_COLUMNS.fullmatch(line) and rows[at]]
    if ruled and not score[0]:
        place = ruled[0]
    is_ruled = _is_ruled(head, place) and not re.search("[,;|]", head[place])
    wins_tie = score[0] == to_beat[0] and is_ruled and to_beat[1] < 2
    if len(rows[place]) < 2 or not (score[0] > to_beat[0] or wins_tie):
        return None
    if not is_ruled and _are_separated(head[place : place + 3]):
        return None  # as with the corner "from    to" of a square
    if place in ruled and place + 2 in ruled:
        cause = "each row is wrapped over several lines: export it wider (SET LINESIZE 32767)"
        raise InputError(Problem(cause, file, place + 1))
    return _aligned_rows([line.expandtabs() for line in _lines(text)], place, file)


def _lines(text: str) -> list[str]:
    text = text if text.isascii() else _BOX_BARS.sub("|", text)
    return re.split(r"\r*\n|\r", text.replace("\f", ""))


def _has_quoted_cells(text: str) -> bool:
    """Whether quotes hold a whole cell, in a text without a printed table's lines."""
    is_quoted = '"' in text and re.search(r'\| *"[^"]*" *\|', text) is not None
    return is_quoted and not re.search(r"(?m)^[-+|=]*-{5}", text)


def _are_separated(lines: list[str]) -> bool:
    counts = ({line.count(mark) for line in lines if line} for mark in ",;")
    return any(len(each) == 1 and 0 not in each for each in counts)


def _is_ruled(lines: list[str], place: int) -> bool:
    return place + 1 < len(lines) and RULED_LINE.fullmatch(lines[place + 1]) is not None


def _between_bars(line: str) -> Row:
    return (
        [] if RULED_LINE.fullmatch(line) or "|" not in line else line.strip().strip("|").split("|")
    )


def _barred_rows(lines: list[str], place: int) -> Iterator[Row]:
    header = lines[place]
    bars = [bar.start() for bar in re.finditer(r"\|", header)]
    is_framed = header.lstrip().startswith("|")
    first = 1 if is_framed else 0  # no cell stands left of a frame
    for number, line in enumerate(lines):
        count = line.count("|")
        is_banner = is_framed and count == 2 < len(bars) and line.rstrip().endswith("|")
        if (
            number < place
            or RULED_LINE.fullmatch(line)
            or (not count and (is_framed or is_marked(line.strip())))
        ):
            yield Aside(line)
        elif is_banner:
            yield Aside(line.strip("| "))
        elif count > len(bars) and _QUOTED.search(line):
            yield next(csv.reader([line], delimiter="|", skipinitialspace=True))[first:]
        elif count > len(bars) and all(line[at : at + 1] == "|" for at in bars):
            # A bar inside a cell does not stand under one of the header's.
            yield [line[a + 1 : b] for a, b in pairwise([-1, *bars, len(line)])][first:]
        else:
            cells = line.replace("\\|", "\0").split("|")
            yield [cell.replace("\0", "|") for cell in cells[first:]]


def _headers_in(line: str, below: str) -> Row:
    if RULED_LINE.fullmatch(line):
        return []
    if _DASHED_COLUMNS.fullmatch(below):
        return [line[start:end].strip() for start, end in pairwise(_cuts([line, below]))]
    return _WORDS.findall(line)


def _cuts(lines: list[str]) -> list[int | None]:
    """Where the columns start: at the dashes under the header, or where the fewest rows are cut."""
    if len(lines) > 1 and _DASHED_COLUMNS.fullmatch(lines[1]):
        return [0, *[dashes.start() for dashes in re.finditer(r"\S+", lines[1])][1:], None]
    rows = [line for line in lines[:_LINES_MEASURED] if not _is_prose(line)]
    gaps = (range(b.start() - 1, a.end() - 1, -1) for a, b in pairwise(_WORDS.finditer(lines[0])))
    cuts = [min(gap, key=lambda at: sum(row[at : at + 1] > " " for row in rows)) for gap in gaps]
    return [0, *(cut + 1 for cut in cuts), None]


def _is_prose(line: str) -> bool:
    """Whether a line is a ruled one, or a footer that is not set in columns."""
    return bool(RULED_LINE.fullmatch(line)) or (
        is_marked(line.strip()) and "  " not in line.strip()
    )


def _aligned_rows(lines: list[str], place: int, file: str) -> Iterator[Row]:
    cuts = _cuts(lines[place : place + _LINES_MEASURED])
    spans = [slice(start, end) for start, end in pairwise(cuts)]
    gaps = [slice(cut - 1, cut) for cut in cuts if cut]
    titles = set(map(shape_of, lines[:place]))
    for number, line in enumerate(lines):
        is_outside = RULED_LINE.fullmatch(line) or SESSION.match(line) or shape_of(line) in titles
        if number != place and (number < place or is_outside):
            yield Aside(line)
        elif not "".join(line[gap] for gap in gaps).strip():
            yield [line[span] for span in spans]
        elif _is_prose(line):
            yield Aside(line)
        else:
            yield _shifted_row(line, len(spans), file, number + 1)


def _shifted_row(line: str, width: int, file: str, number: int) -> Row:
    """The cells of a line that crosses the gaps between columns, if its words are as many."""
    words = line.split()
    for cells in (_WORDS.findall(line), words):
        if len(cells) == width:
            return cells
    is_remark = len(words) < width and not re.search(r"\d|\S  ", line)
    if is_remark or is_marked(line.strip()):
        return Aside(line)
    cause = "the row does not line up with the header's columns: export it with a separator"
    raise InputError(Problem(cause, file, number, value=line.strip()))
