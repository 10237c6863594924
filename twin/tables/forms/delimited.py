"""The rows of CSV text, whatever its separator."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

from twin.base.errors import InputError, Problem
from twin.base.limits import MAX_UNPACKED_BYTES
from twin.tables.forms.printed import printed_rows
from twin.tables.table import HEADER_SEARCH, Row, find_header

_SEPARATORS = ",;\t|"
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t ]*(?=[\r\n])', re.IGNORECASE)
_SAMPLE = 1_000_000

csv.field_size_limit(MAX_UNPACKED_BYTES)


def csv_rows(text: str, file: str, keys: set[str]) -> Iterator[Row]:
    """The rows of CSV text, or of a printed table.

    The separator is the declared one, or else the one that brings out most of the header's `keys`.
    """
    if declared := _DECLARED.match(text):
        separator, text = declared[1], text[declared.end() :]
    else:
        scores = {each: _header_score(text[:_SAMPLE], each, keys) for each in _SEPARATORS}
        separator = max(scores, key=scores.__getitem__)
        if printed := printed_rows(text, file, keys, scores[separator]):
            return printed
    if '" ' in text:
        text = re.sub(rf'(?<!")" +(?=[{re.escape(separator)}\r\n]|\Z)', '"', text)
    # StringIO would take four bytes for each character.
    lines = io.TextIOWrapper(io.BytesIO(text.encode()), "utf-8", newline="")
    return _checked_rows(lines, separator, file)


def _header_score(sample: str, separator: str, keys: set[str]) -> tuple[int, ...]:
    reader = csv.reader(io.StringIO(sample, newline=""), delimiter=separator, skipinitialspace=True)
    rows = list(islice(reader, HEADER_SEARCH))
    score, place = find_header(rows, keys)
    # A key ignores punctuation, so "color;;" is a known header under any separator.
    return *score, len(rows[place]) if score[0] else 0


def _checked_rows(lines: io.TextIOWrapper, separator: str, file: str) -> Iterator[Row]:
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    number = line = 0
    try:
        for row in reader:
            if reader.line_num > line + 1 and _swallows_rows(row, separator):
                raise csv.Error
            number, line = number + 1, reader.line_num
            yield row
    except (csv.Error, ValueError):
        cause = (
            'a quote (") is not closed at the end of its cell: put quotes around the whole '
            "value, and double those inside it"
        )
        raise InputError(Problem(cause, file, number + 1)) from None


def _swallows_rows(row: Row, separator: str) -> bool:
    """Whether a cell of several lines is really the rows between two stray quotes."""
    for place, cell in enumerate(row):
        if len(cell) > _SAMPLE and separator not in cell:
            continue
        counts = [line.count(separator) for line in re.split(r"\r\n|\r|\n", cell)]
        if len(counts) > 1 and sum(counts) >= max(len(row) - 1, 2):
            # Its first line would be the end of one row, and its last the start of another.
            lines_up = counts[0] - counts[-1] == len(row) - 1 - 2 * place
            if lines_up or (len(counts) > 2 and all(counts[1:-1])):
                return True
    return False
