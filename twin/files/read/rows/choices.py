"""A user's word on rows and guesses, as changes to the options."""

from collections.abc import Collection
from dataclasses import replace

from twin.files.read.columns.schema import ORDERS
from twin.files.read.options import ReadOptions
from twin.files.read.rows.accounting import LEFT_OUT
from twin.tables.rows.choices import RowChoice

_FILES = ".files"


def taking_back(options: ReadOptions, rows: str) -> ReadOptions:
    """The options with these rows taken back, or no longer left out if they were."""
    if rows in options.leave_out:
        return undone(options, rows)
    return replace(options, take_back=tuple(dict.fromkeys((*options.take_back, rows))))


def leaving_out(options: ReadOptions, rows: str) -> ReadOptions:
    """The options with these rows left out. Raises InputError for words that name no rows."""
    RowChoice().add(rows.rpartition(":")[2], LEFT_OUT)
    if rows in options.take_back:
        return undone(options, rows)
    return replace(options, leave_out=tuple(dict.fromkeys((*options.leave_out, rows))))


def assuming(options: ReadOptions, key: str, answer: str) -> ReadOptions:
    return replace(options, assume={**options.assume, key: answer})


def undone(options: ReadOptions, choice: str) -> ReadOptions:
    """The options without a choice: that of these rows, or the answer to this guess."""
    return replace(
        options,
        take_back=tuple(each for each in options.take_back if each != choice),
        leave_out=tuple(each for each in options.leave_out if each != choice),
        assume={key: answer for key, answer in options.assume.items() if key != choice},
    )


def without_rows_of(options: ReadOptions, gone: Collection[str]) -> ReadOptions:
    """The options without the row numbers and the orders of files that no longer hold.

    `gone` has the names of the files and tables that have changed.
    """
    for text in (*options.take_back, *options.leave_out):
        if _name(text) in gone and _has_numbers(text):
            options = undone(options, text)
    for table in gone:
        options = undone(options, table + _FILES)
    return options


def lasting_choices(options: ReadOptions, tables: Collection[str]) -> ReadOptions:
    """The choices on these tables that also hold for the next such file: causes and answers."""

    def lasting(texts: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(each for each in texts if _name(each) in tables and not _has_numbers(each))

    assume = {
        key: answer
        for key, answer in options.assume.items()
        if (key.partition(".")[0] if "." in key else ORDERS.name) in tables
        and not key.endswith(_FILES)
    }
    return ReadOptions(
        take_back=lasting(options.take_back), leave_out=lasting(options.leave_out), assume=assume
    )


def _name(text: str) -> str:
    return text.rpartition(":")[0] or ORDERS.name


def _has_numbers(text: str) -> bool:
    return any(map(str.isdecimal, text.rpartition(":")[2]))
