"""Keeps text in a CSV file from running as a formula in a spreadsheet, and gets it back."""

import re

_FORMULA = re.compile(r"'*(?:\s*[=+\-@]|[\t\r])")
_FORMULA_IN_LINES = re.compile(r"\n'*(?:[^\S\n]*[=+\-@]|[\t\r])")
_TEXT_FORMULA = re.compile(r'="([^"]*)"')  # how exports make Excel keep leading zeros


def escape(text: str) -> str:
    return "'" + text if _FORMULA.match(text) else text


def needs_escaping(cells: list[str]) -> bool:
    """Whether any cell may need escaping. A line break in a cell may raise a false alarm."""
    return _FORMULA_IN_LINES.search("\n" + "\n".join(cells)) is not None


def unescape_all(cells: list[str]) -> list[str]:
    joined = "".join(cells)
    return list(map(_unescape, cells)) if "'" in joined or "=" in joined else cells


def _unescape(cell: str) -> str:
    if cell.startswith("'") and _FORMULA.match(cell):
        return cell[1:]
    if cell.startswith("=") and (wrapped := _TEXT_FORMULA.fullmatch(cell)):
        return wrapped[1]
    return cell
