"""Numbers that people type into fields, links and flags. They are read as those in files are.

A number such as 1.200 is *doubtful*, since it may be 1200 or 1.2. A field refuses it. Links and
flags are also written by programs, so there its point is a decimal one, with a warning. A field's
text travels in the page's link, so a doubtful number gets a question mark on its way there.
"""

import re

from twin.base.errors import InputError
from twin.tables.values.numbers import decimal_parser, whole_number

_DOUBTFUL = re.compile(r"(?<![\w.,'’])(?<!\d\s)([1-9]\d{0,2}[.,]\d{3})(?![\w.,'’?])")
_LISTED = re.compile("[^,;]+")
_MARKED = re.compile(r"([1-9]\d{0,2}[.,]\d{3})\?")
_NUMBER = re.compile(r"[-+−]?\d[\d.,'’\s]*")


def is_number(text: str) -> bool:
    """Whether a text has only the digits and marks of one number."""
    return _NUMBER.fullmatch(text.strip()) is not None


def typed_number(text: str) -> str:
    """A typed number with a decimal point and no grouping. Raises InputError if it is doubtful."""
    refuse_marked(marked_if_doubtful(text))
    return linked_number(text)


def typed_whole_number(text: str) -> int:
    """A typed whole number. Raises InputError if it is doubtful, and ValueError if it is none."""
    return whole_number(typed_number(text))


def linked_number(text: str) -> str:
    """A link's or a flag's number with a decimal point and no grouping.

    Raises InputError for a doubtful one that was typed into a field, or that has a comma.
    """
    text = text.strip()
    refuse_marked(marked_if_doubtful(text) if "," in text else text)
    return decimal_parser((), is_exact=True)(text)


def marked_if_doubtful(text: str) -> str:
    """A field's text as it goes into a link: with a question mark behind each doubtful number."""
    return _DOUBTFUL.sub(r"\1?", text)


def marked_in_list(text: str) -> str:
    """As `marked_if_doubtful`, for a field in which commas part several values."""
    return _LISTED.sub(lambda value: marked_if_doubtful(value[0]), text)


def refuse_marked(text: str) -> None:
    """Raises InputError if a text holds a number that `marked_if_doubtful` has marked."""
    if marked := _MARKED.search(text):
        whole, decimal = _readings(marked[1])
        advice = f"write {whole}, or else {without_doubt(decimal)}"
        raise InputError(f"{marked[1]} may mean {whole} or {decimal}: {advice}.")


def without_doubt(text: str) -> str:
    """A program's number, or list of numbers, as a field can show it: 1.125 becomes 1.1250."""
    return _LISTED.sub(lambda value: _DOUBTFUL.sub(r"\g<1>0", value[0]), text)


def doubt_warning(text: str) -> str | None:
    """A warning that says how a link's or a flag's doubtful number is read, if it has one."""
    if not (found := _DOUBTFUL.search(text)):
        return None
    whole, decimal = _readings(found[1])
    taken, other = (decimal, whole) if "." in found[1] else (whole, decimal)
    return f"{found[1]} is read as {taken}. If you mean {other}, write {without_doubt(other)}."


def _readings(number: str) -> tuple[str, str]:
    """A doubtful number as a whole one, and as a decimal one."""
    return re.sub("[.,]", "", number), f"{float(number.replace(',', '.')):g}"
