"""Notices a text table whose writer has stopped in the middle of a line."""

import codecs
import csv

_TEXT_ENDINGS = (".csv", ".tsv", ".txt")
_LINES_COMPARED = 500
_SEPARATORS = ",;\t"


def whole_lines(name: str, data: bytes) -> bytes:
    """The file without its last line, if that seems cut off.

    Many whole files end without a line break, so the last line is held against those before it.
    """
    if not name.lower().endswith(_TEXT_ENDINGS):
        return data
    # Latin-1 keeps each byte as it is, whatever the encoding.
    marks = {codecs.BOM_UTF16_LE: "utf-16-le", codecs.BOM_UTF16_BE: "utf-16-be"}
    encoding = marks.get(data[:2], "latin-1")
    text = data.decode(encoding, "ignore")
    if text.endswith(("\n", "\r")) or "\n" not in text:
        return data
    *earlier, last = text.rsplit("\n", _LINES_COMPARED)
    header = text.partition("\n")[0]
    if _is_cut(last, [line.rstrip("\r") for line in earlier[1:] if line.strip()], header):
        return text.removesuffix(last).encode(encoding)
    return data


def has_only_a_header(name: str, data: bytes) -> bool:
    """Whether this is the export of a day without orders."""
    is_text = name.lower().endswith(_TEXT_ENDINGS)
    return is_text and data.endswith(b"\n") and b"\n" not in data.strip()


def _is_cut(last: str, earlier: list[str], header: str) -> bool:
    lines = earlier or [header]
    separator = max(_SEPARATORS, key=lambda mark: min(line.count(mark) for line in lines))
    if last.count('"') % 2 and not any(line.count('"') % 2 for line in lines):
        return True
    *rows, cells = (_cells(line, separator) for line in (*lines, last))
    if len(cells) < min(map(len, rows)):
        return True
    column = [row[len(cells) - 1] for row in rows if len(row) >= len(cells)]
    if not earlier or not column or cells[-1] in column:
        return False
    is_shorter_than_all = len(cells[-1]) < min(map(len, column)) == max(map(len, column))
    values_repeat = 2 * len(set(column)) <= len(column)
    is_a_beginning = any(value.startswith(cells[-1]) for value in column)
    return (is_shorter_than_all and len(column) > 2) or (values_repeat and is_a_beginning)


def _cells(line: str, separator: str) -> list[str]:
    try:
        return next(csv.reader([line], delimiter=separator), [])
    except csv.Error:  # the reader proper will name the fault
        return line.split(separator)
