"""Features as lists in a cell, and features and body types that are spread over columns."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Sequence

import numpy as np

from twin.files.read.columns.cells import Cells
from twin.files.read.columns.found import MINUS_ONE, yes_or_no
from twin.plant.orders import FEATURE_SEPARATOR, Labels, feature_key, split_features
from twin.tables.forms.error_cells import is_error
from twin.tables.report import listed
from twin.tables.table import Column, row_keys

_PLAIN_BODY = "plain"
_ARRAY = re.compile(r"\{(.*)\}|\[(.*)\]", re.DOTALL)  # of PostgreSQL, or JSON
_BREAK = re.compile(r"[\r\n\t\v]+|_x000D_")
_ANY_MARK = re.compile(r" ?[,;/+&•·] ?")
_TWO_CODES = re.compile(r"(\d{2,9})\.(\d{1,9})")
_DECIMAL = r"|(?<=\d),(?=\d\d?(?!\d))"


def read_features(cells: Cells, in_formulas: set[str]) -> Labels:
    """The features in the column `features`, and in the columns that a user or a formula names."""
    own = cells["features"] if cells.table.verbatim else feature_lists(cells, in_formulas)
    taken = [cells.take(header) for header in cells.options.features]
    texts = own.values if in_formulas and cells.unused else ()
    wanted = set(map(feature_key, in_formulas))
    wanted -= {feature_key(name) for text in texts for name in split_features(text)}
    for column in cells.unused:
        key = feature_key(column.header)
        if is_flag(column):
            is_named = key in wanted
        else:
            is_named = any(name.startswith(f"{key}:") for name in wanted)
        if is_named:
            taken.append(cells.take(column.header))
        elif key in wanted:
            _doubt_flag(cells, cells.take(column.header))
    if taken:
        cells.note(f"took features from {listed(column.header for column in taken)}.")
    for column in (own, *taken):
        if not cells.table.verbatim and any(map(is_error, column.values)):
            cause = "this looks like a value that was damaged in an export"
            cells.warn(column, int(column.where(is_error).argmax()), cause)
    return feature_labels([own, *map(as_features, taken)])


def _doubt_flag(cells: Cells, column: Column) -> None:
    """Reports a column that a formula names, though not all of its cells say yes or no."""
    odd = ~column.where(is_yes_or_no)
    if _has_both_signs(column):
        odd |= column.where(MINUS_ONE.__contains__)
    cause = "a formula names this column, so each cell must be 1 or 0, yes or no, x or empty"
    if 2 * odd.sum() < len(odd) and (column.where(bool) & ~odd).any():
        cells.refuse(column, odd, cause)
    else:
        row = int(odd.argmax())
        example = f"{column.header}:{column.cell(row)}"
        cells.warn(column, row, f"{cause}; or else name a value, as in {example!r}")


def is_yes_or_no(value: str) -> bool:
    return yes_or_no(value) is not None


def is_flag(column: Column) -> bool:
    return all(map(is_yes_or_no, column.values)) and not _has_both_signs(column)


def _has_both_signs(column: Column) -> bool:
    """Whether a column has 1 and -1, so that -1 may mean no, or unknown."""
    return any(each in column.values for each in MINUS_ONE) and column.holds("\x001\0", "\x001.0\0")


def as_features(column: Column) -> Column:
    """A 0/1 column gives a feature of its name; any other, features such as `roof:glass`."""
    name = column.header.replace(FEATURE_SEPARATOR, "/")
    if is_flag(column):
        return column.mapped(lambda value: name if yes_or_no(value) else "")
    return column.mapped(
        lambda value: FEATURE_SEPARATOR.join(f"{name}:{each}" for each in split_features(value))
    )


def feature_labels(columns: Sequence[Column]) -> Labels:
    def join(texts: Sequence[str]) -> str:
        names = (name for text in texts if text for name in split_features(text))
        return FEATURE_SEPARATOR.join(dict.fromkeys(names))

    return _combined(columns, join)


def body_labels(columns: Sequence[Column]) -> Labels:
    named = [as_features(column) if is_flag(column) else column for column in columns]
    return _combined(named, lambda texts: "+".join(filter(None, texts)) or _PLAIN_BODY)


def labels_of(column: Column) -> Labels:
    return Labels.of(column.values).take(column.codes)


def _combined(columns: Sequence[Column], join: Callable[[Sequence[str]], str]) -> Labels:
    """Joins the texts once for each combination that occurs."""
    _, firsts, codes = np.unique(row_keys(columns), return_index=True, return_inverse=True)
    by_first_row = np.argsort(firsts)
    texts = [
        map(column.values.__getitem__, column.codes[firsts[by_first_row]]) for column in columns
    ]
    return Labels.of(map(join, zip(*texts, strict=True))).take(np.argsort(by_first_row)[codes])


def feature_lists(cells: Cells, in_formulas: set[str]) -> Column:
    """The column of features with | between the names, whatever parted them.

    A name that a formula has stays whole.
    """
    own = cells["features"]
    wanted = set(map(feature_key, in_formulas))
    column = own
    if _BREAK.search(own.text):
        column = own.mapped(lambda text: _by_lines(text, wanted))
    are_arrays = not own.is_empty and all(map(_ARRAY.fullmatch, filter(None, own.values)))
    if not own.holds(FEATURE_SEPARATOR) and (are_arrays or own.holds(",", ";")):
        column = _by_commas(own if are_arrays else column, in_formulas, are_arrays)
        if column.holds(FEATURE_SEPARATOR):
            cells.note(f"the lists in {own.header!r} were split at their commas and semicolons.")
    if own.letter and own.holds("."):
        _warn_of_numbers(cells, own, wanted)
    return _by_known_names(cells, column, wanted)


def _warn_of_numbers(cells: Cells, column: Column, wanted: set[str]) -> None:
    """Warns where a spreadsheet may have made the number 402.71 of the codes 402,710."""
    rows = column.where(
        lambda text: (
            (found := _TWO_CODES.fullmatch(text))
            and feature_key(text) not in wanted
            and not wanted.isdisjoint((found[1], found[2].ljust(len(found[1]), "0")))
        )
    )
    if rows.any():
        cause = "this is one feature, but may be two codes that became a number: part them by |"
        cells.warn(column, int(rows.argmax()), cause)


def _by_lines(text: str, wanted: set[str]) -> str:
    """A cell with each line as a feature, unless it is one long name that was wrapped."""
    if feature_key(text) in wanted:
        return " ".join(text.split())
    return FEATURE_SEPARATOR.join(line.lstrip("•· ") for line in _BREAK.split(text))


def _by_commas(column: Column, in_formulas: set[str], are_arrays: bool) -> Column:
    # Beside lists such as "a; b" or "a, b", the comma of 1,6 is part of a name.
    has_decimals = column.holds(";", ", ", FEATURE_SEPARATOR)
    return column.mapped(list_splitter(in_formulas, are_arrays, has_decimals))


def list_splitter(
    in_formulas: Collection[str], are_arrays: bool, has_decimals: bool
) -> Callable[[str], str]:
    """A function that puts | in place of a list's commas and semicolons.

    A name that a formula has stays whole, and with `has_decimals` so does a number such as 1,6.
    """
    whole = sorted((name for name in in_formulas if re.search("[,;]", name)), key=len, reverse=True)
    kept = "".join(rf"{re.escape(name)}(?= ?(?:[,;|]|$))|" for name in whole)
    decimal = _DECIMAL if has_decimals else ""
    names = re.compile(rf"(?=[^,;| ])(?:{kept}(?:[^,;|]{decimal})+)", re.IGNORECASE)

    def split(value: str) -> str:
        value = " ".join(value.split())
        found = names.findall(value[1:-1] if are_arrays else value)
        return FEATURE_SEPARATOR.join(name.strip(" \"'" if are_arrays else " ") for name in found)

    return split


def _by_known_names(cells: Cells, column: Column, wanted: set[str]) -> Column:
    """The column with further names split, if their parts are features elsewhere."""
    if not _ANY_MARK.search(column.text) and not (wanted and column.holds(" ")):
        return column
    names = dict.fromkeys(column.text.replace("\0", FEATURE_SEPARATOR).split(FEATURE_SEPARATOR))
    in_names = Counter(key for name in names for key in {*map(feature_key, _ANY_MARK.split(name))})
    known = wanted | set(map(feature_key, names)) | {k for k, n in in_names.items() if n > 1}
    lists = {n.strip(): parts for n in names if (parts := known_parts(n.strip(), known, wanted))}
    if not lists:
        return column
    first = next(iter(lists))
    doubt = (
        f"{cells.table.file}: in {column.header!r}, {first[:40]!r} may be one feature or several"
    )
    answers = {"split": "such cells are split", "whole": "each is one name"}
    if all(
        name.count(" ") == len(lists[name]) - 1 and not _ANY_MARK.search(name) for name in lists
    ):
        is_coded = all(map(_are_codes, lists.values()))
        answers = answers if is_coded else dict(reversed(answers.items()))
    if cells.guess("features", doubt, answers) == "whole":
        return column
    return column.mapped(
        lambda text: FEATURE_SEPARATOR.join(
            part for name in split_features(text) for part in lists.get(name, [name])
        )
    )


def _are_codes(words: list[str]) -> bool:
    return all(word.isupper() or word.isdecimal() for word in words)


def known_parts(name: str, known: Collection[str], wanted: Collection[str]) -> list[str]:
    """The features in a name with spaces or marks, if the known keys show that it is a list."""
    if feature_key(name) in wanted:
        return []
    parts = list(filter(None, _ANY_MARK.split(name)))
    keys = list(map(feature_key, parts))
    is_named = any(key in wanted for key in keys) and not re.search(r"\d,\d\d?(?!\d)", name)
    if len(parts) > 1 and (is_named or all(key in known for key in keys)):
        return parts
    if ";" in name.strip(";"):
        return [part.strip() for part in name.split(";") if part.strip()]
    keys = list(map(feature_key, words := name.split()))
    is_list = len(words) > 1 and (all(key in known for key in keys) or _are_codes(words))
    return words if is_list and any(key in wanted for key in keys) else []
