"""The reader speaks of files, column names and flags. This page has forms, and plain words."""

import re

from twin.files.read.columns.schema import SCHEMAS
from twin.files.read.log.raw import MEND

ROWS = "Rows"
LABELS = {
    "column": "Files and columns",
    "feature": "Columns that are options",
    "body-from": "Columns of the body type",
    "date-order": "06/05/2024 means",
    "time-format": "Format of the times",
    "encoding": "Text encoding",
    "disorder": "Seed to shuffle the arrivals",
    "event": "Event words",
    "lane": "Lane names",
    "log-order": "Order of events",
    "mend": "If events were lost",
    "role": "What each file is",
    "take-back": ROWS,
    "leave-out": ROWS,
}
"""The label of each field, by the flag that does the same."""
TABLES = {
    "orders": "orders",
    "events": "log of events",
    "constraints": "rules",
    "changeovers": "changeover costs",
    "paint": "paint log",
    "stops": "stops",
    "plant": "plant settings",
}

_COLUMNS = {
    "body": "body type",
    "sequence": "place in the plan",
    "features": "options",
    "when": "formula",
    "max": "most cars",
    "at": "needed at",
    "hard": "hard rule",
    "where": "place",
}
_PHRASES = {
    "No constraints:": "No rules:",
    " (--assume orders.repeats=one)": "",  # the guess has its buttons right below
    "took features from": "took options from",
    ". Map the ": ". Choose the ",
    ", map it (": ", choose it (",
}
_FLAG = re.compile(rf"""\(--({"|".join(LABELS)})\b(?:"[^"]*"|'[^']*'|[^)])*\)""")
_NAMES = "|".join({field.name for schema in SCHEMAS.values() for field in schema.fields})
_NO_COLUMN = re.compile(rf"there is no column '({_NAMES})' among")
# Only where the reader itself names a column: a user's header may be spelled like one of ours.
_OUR_NAME = re.compile(
    r"((?:No|read as(?: the)?|be the(?: column)?|holds the|have no) )"
    rf"({_NAMES})(?= column| it must|[,.:](?: |$))"
)


def column_words(name: str) -> str:
    return _COLUMNS.get(name, name.replace("_", " "))


def names_a_field(message: str) -> bool:
    """Whether a message names a field in the fold with the files and columns."""
    return any(LABELS[option] != ROWS for option in _FLAG.findall(message))


def for_the_page(message: str) -> str:
    """A message of the reader as a sentence that names the page's fields, and no flags."""
    message = message.removesuffix(f". {MEND}")
    message = _FLAG.sub(lambda flag: f"(under “{LABELS[flag[1]]}”)", message)
    message = _NO_COLUMN.sub(
        lambda name: f"no column for the {column_words(name[1])} was found among", message
    )
    message = _OUR_NAME.sub(lambda name: name[1] + column_words(name[2]), message)
    for phrase, plain in _PHRASES.items():
        message = message.replace(phrase, plain)
    return message if message.endswith((".", "?")) else f"{message}."
