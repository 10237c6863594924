"""Whole numbers and durations, as people and spreadsheets write them."""

import re
from collections.abc import Callable, Iterable
from decimal import Decimal
from itertools import islice

from twin.base import clock

ROUNDED = re.compile(r"\d(?:[.,]\d+)?[eE]\+\d+")
"""A long number as Excel shows and saves it, without its last digits: 2.02405E+13."""
_WHOLE = re.compile(r"([+-]?\d{1,30})(?:[.,]0*)?")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,'’ ])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]0+)?")
_EXPONENT = re.compile(r"[+-]?\d(?:[.,]\d+)?[eE]\+?\d{1,2}")
_ROUNDED_FROM = 10**11  # Excel shows, and saves, longer numbers as 1.23457E+11
_DOUBTFUL = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_WHICH_SEPARATOR = "may have a decimal or a thousands separator: write it without"
_MAY_BE_GROUPED = re.compile(r"[1-9]\d{0,2}([.,])\d{3}(?:\1\d{3})*")
_DECIMAL_MARK = re.compile(r"\d([.,])\d+$")
_GROUPED_DECIMAL = re.compile(
    r"[1-9]\d{0,2}([.,'’ ])\d{3}(?:(?:\1\d{3})+|(?:\1\d{3})*(?!\1)[.,]\d+|(?<=['’ ]...))"
)
_PLAIN_SIGNS = str.maketrans("\xa0\u202f\u2009\u2007\u2212", "    -")
_POINT_ZERO = re.compile(r"(0|[1-9]\d*)(?:[.,]0+)?")
_DURATION = re.compile(r"(\d{1,12}(?:[.,]\d+)?)\s*([a-z]+)\.?")
_CLOCK_DURATION = re.compile(r"(\d{1,4}):([0-5]\d)(?::([0-5]\d))?")
_UNITS = {
    word: ticks
    for words, ticks in (
        ("s sec secs second seconds", clock.SECOND),
        ("m min mins minute minutes", clock.MINUTE),
        ("h hr hrs hour hours", clock.HOUR),
        ("d day days", clock.DAY),
    )
    for word in words.split()
}


def whole_number(text: str, grouped: bool = False) -> int:
    """The whole number that a text is.

    Raises ValueError with the cause. `1.234` is taken as 1234 only in a column that is known to be
    `grouped`.
    """
    if text.isdecimal() and len(text) < 19:
        return int(text)
    text = text.translate(_PLAIN_SIGNS)
    if not grouped and _DOUBTFUL.fullmatch(text):
        raise ValueError(_WHICH_SEPARATOR)
    if _EXPONENT.fullmatch(text):
        number = Decimal(text.replace(",", "."))
        if abs(number) >= _ROUNDED_FROM:
            raise ValueError("a spreadsheet may have rounded this number: write all its digits")
        text = f"{number.normalize():f}"
    elif match := _GROUPED.fullmatch(text):
        text = text.replace(match[1], "")
    if not (match := _WHOLE.fullmatch(text)):
        raise ValueError("must be a whole number")
    if abs(int(match[1])) >= 2**63:
        raise ValueError("is too large a number")
    return int(match[1])


def whole_number_parser(values: Iterable[str]) -> Callable[[str], int]:
    """A parser for a column's whole numbers. Several such as 1.001 and 1.002 show thousands."""
    proofs = (each for each in values if _DOUBTFUL.fullmatch(each) and not each.endswith("00"))
    grouped = len(list(islice(proofs, 2))) == 2
    return lambda text: whole_number(text, grouped)


def decimal_parser(values: Iterable[str], is_exact: bool = False) -> Callable[[str], str]:
    """A parser that gives a number a decimal point and no grouping, as text.

    The column's other `values` show what 1.250 is. If they do not, the parser raises ValueError,
    unless `is_exact` says that a program wrote the numbers, with a decimal point.
    """
    sure = (_DECIMAL_MARK.search(each) for each in values if not _MAY_BE_GROUPED.fullmatch(each))
    marks = {match[1] for match in sure if match} or ({"."} if is_exact else set())

    def parse(text: str) -> str:
        text = text.translate(_PLAIN_SIGNS)
        if grouped := _GROUPED_DECIMAL.fullmatch(text):
            text = text.replace(grouped[1], "")
        elif doubtful := _DOUBTFUL.fullmatch(text):
            if len(marks) != 1:
                raise ValueError(_WHICH_SEPARATOR)
            text = text if doubtful[0][-4] in marks else re.sub("[.,]", "", text)
        return text.replace(",", ".")

    return parse


def without_point_zero(text: str) -> str:
    match = _POINT_ZERO.fullmatch(text)
    return match[1] if match else text


def without_zeros(text: str) -> str:
    """A code of digits as a spreadsheet saves it, which is without its leading zeros."""
    return (text.lstrip("0") or "0") if text.isdecimal() else text


def are_whole_numbers(values: Iterable[str]) -> bool:
    """Whether all values are such as 12 or 12.0. The value 1.000 is not: it may be 1000."""
    return all(
        _POINT_ZERO.fullmatch(text) and not _DOUBTFUL.fullmatch(text) for text in values if text
    )


def duration(text: str) -> int | None:
    """A duration such as 90min or 1:30 in clock ticks, or None if the text is no duration."""
    if match := _CLOCK_DURATION.fullmatch(text):
        hours, minutes, seconds = (int(part or 0) for part in match.groups())
        return hours * clock.HOUR + minutes * clock.MINUTE + seconds * clock.SECOND
    match = _DURATION.fullmatch(text.casefold())
    if not match or match[2] not in _UNITS:
        return None
    return round(float(match[1].replace(",", ".")) * _UNITS[match[2]])
