"""What became of each file's rows and what was guessed, with the buttons that overrule both."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from dash import dcc, html

from twin.base.wording import counted
from twin.dashboard.components.blocks import attributes, notice, table
from twin.dashboard.components.entries import action
from twin.dashboard.pages.data.controls import control_id, folded, text_box
from twin.dashboard.pages.data.wording import ROWS
from twin.files.read.options import ReadOptions
from twin.files.read.rows.accounting import LEFT_OUT
from twin.files.read.rows.choices import assuming, leaving_out, taking_back, undone
from twin.files.read.sources.joining import AND
from twin.plant.accounts import Account, ListedRow
from twin.tables.report import Guess
from twin.tables.rows.choices import as_flag
from twin.tables.rows.sifting import BY_CHOICE, DOUBTFUL, HARMLESS, HIDDEN, TAKEN_BACK

CHOICES, TYPED_ROWS = "choices", "rows"

_CAN_RETURN = (*TAKEN_BACK, *LEFT_OUT, BY_CHOICE)
_OFFERS = {HIDDEN: "that the sheet hides", DOUBTFUL: "in doubt"}
_FILES_SHOWN = 60
_ROWS_SHOWN = 60
_ANSWERS_SHOWN = 6
_TEXT_SHOWN = 60


def choices_field(options: ReadOptions) -> dcc.Input:
    """A hidden field with the buttons' choices, so that no check of the form can lose one."""
    return dcc.Input(choices_text(options), id=control_id("option", CHOICES), type="hidden")


def choices_text(options: ReadOptions) -> str:
    return json.dumps([options.take_back, options.leave_out, dict(options.assume)])


def with_choices(options: ReadOptions, text: str | None) -> ReadOptions:
    take_back, leave_out, assume = json.loads(text or "[[], [], {}]")
    return replace(options, take_back=tuple(take_back), leave_out=tuple(leave_out), assume=assume)


def settled(options: ReadOptions, key: str, typed: Mapping[str, str | None]) -> ReadOptions:
    """The options after a click on the button with this key.

    `typed` has the texts in the boxes for rows, by table and file.
    """
    deed, *words = json.loads(key)
    if deed == "typed":
        rows = (typed.get(json.dumps(words)) or "").strip()
        return leaving_out(options, f"{words[1]}:{rows}") if rows else options
    deeds: dict[str, Any] = {
        "take": taking_back,
        "leave": leaving_out,
        "assume": assuming,
        "undo": undone,
    }
    return deeds[deed](options, *words)


def _button(label: str, *key: str, **more: Any) -> html.Button:
    return action(label, "settle", json.dumps(key), **more)


def guess_notice(guess: Guess) -> html.Div:
    """A guess with a button for each answer. One that a user has answered is no warning."""
    others = [each for each in guess.answers if each != guess.taken][:_ANSWERS_SHOWN]
    buttons = [
        None if guess.is_answered else _button("That is right", "assume", guess.key, guess.taken),
        *(_button(f"No, {guess.answers[each]}", "assume", guess.key, each) for each in others),
    ]
    words = [html.P(guess.words), html.Div(buttons, className="row")]
    return notice(html.Div(words, className="guess"), "info" if guess.is_answered else "warning")


def accounts_part(
    accounts: Sequence[Account], options: ReadOptions, guessed: set[str]
) -> list[Any]:
    """The account of each file's rows, and the user's choices.

    `guessed` has the keys of the guesses that stand among the warnings.
    """
    chips = [
        *(_chip(f"Taken back: {_rows_words(each)}", each) for each in options.take_back),
        *(_chip(f"Left out: {_rows_words(each)}", each) for each in options.leave_out),
        *(_chip(f"You said: {said}", k) for k, said in options.assume.items() if k not in guessed),
    ]
    folds = [_fold(each, accounts) for each in accounts[:_FILES_SHOWN]]
    if not folds and not chips:
        return []
    return [html.H3(ROWS), *folds, html.Div(chips, className="chips") if chips else None]


def _rows_words(choice: str) -> str:
    """A choice such as `orders.csv:5` or `orders:no-color` in words."""
    name, _, rows = choice.rpartition(":")
    words = f"row {rows}" if rows[:1].isdecimal() else rows.replace("-", " ")
    return f"{words} ({name})" if name else words


def _chip(label: str, choice: str) -> html.Span:
    undo = _button("×", "undo", choice, look="quiet", **attributes(aria_label=f"Undo {label}"))
    return html.Span([label, undo], className="chip choice-made")


def _fold(account: Account, accounts: Sequence[Account]) -> html.Details:
    aside = ", ".join(f"{count:,} {cause}" for cause, count in account.set_aside.items())
    words = f"{account.read:,} of {counted(account.rows, 'row')} read"
    if aside:
        words += f"; set aside: {aside}"
    notable = [each for each in account.listed if each.cause not in HARMLESS]
    rows = [_row(account, each, is_kept=False) for each in notable[:_ROWS_SHOWN]]
    rows += [_row(account, each, is_kept=True) for each in account.doubtful[:_ROWS_SHOWN]]
    count = sum(n for cause, n in account.set_aside.items() if cause not in HARMLESS)
    more = count - len(notable[:_ROWS_SHOWN])
    return folded(
        account.file,
        words,
        table(["Row", "Taken for", "Holds", ""], rows, text_columns=3) if rows else None,
        html.P(f"And {more:,} more.", className="note") if more else None,
        html.Div([*_offers(account), _move_up(account, accounts)], className="row"),
        _typed_rows(account),
        is_open=bool(rows or account.optional),
        look="account",
    )


def _row(account: Account, row: ListedRow, is_kept: bool) -> list[Any]:
    label, deed = ("Leave out", "leave") if is_kept else ("Take back", "take")
    name = attributes(aria_label=f"{label} row {row.row} of {account.file}")
    button = _button(label, deed, f"{account.file}:{row.row}", **name)
    can_change = is_kept or row.cause in _CAN_RETURN
    cause = f"data (perhaps {row.cause})" if is_kept else row.cause
    return [row.row, cause, row.text[:_TEXT_SHOWN], button if can_change else None]


def _offers(account: Account) -> list[html.Button]:
    """Buttons that choose rows by their cause, which also holds for the next such file."""
    offers = [
        _button(
            f"Leave out {counted(count, 'row')} {_OFFERS.get(cause, f'with {cause}')}",
            "leave",
            f"{account.table}:{as_flag(cause)}",
        )
        for cause, count in account.optional.items()
    ]
    return offers + [
        _button(f"Take back all {count:,} ({cause})", "take", f"{account.table}:{cause}")
        for cause, count in account.set_aside.items()
        if cause in TAKEN_BACK and count > 1
    ]


def _move_up(account: Account, accounts: Sequence[Account]) -> html.Button | None:
    files = [each.file for each in accounts if each.table == account.table]
    if not (at := files.index(account.file)):
        return None
    files[at - 1 : at + 1] = files[at], files[at - 1]
    return _button(f"Join before {files[at]}", "assume", f"{account.table}.files", AND.join(files))


def _typed_rows(account: Account) -> html.Div:
    place = account.table, account.file
    box = text_box(TYPED_ROWS, json.dumps(place), "", "such as 14, 20-22")
    label = html.Label([html.Span("Rows to leave out, by their numbers in the file"), box])
    entry = html.Div(label, className="entry", **attributes(data_name=f"rows {account.table}"))
    return html.Div([entry, _button("Leave out", "typed", *place)], className="row typed-rows")
