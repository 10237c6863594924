"""The table of rules, constraints.csv, and a rule as the texts of its row."""

import re
from collections.abc import Callable, Mapping
from datetime import datetime
from typing import Any

from twin.base import clock
from twin.base.errors import InputError, Problem
from twin.files.read.columns.cells import EMPTY, Cells
from twin.files.read.columns.found import formula_of, hardness, shop_of
from twin.files.read.columns.schema import CONSTRAINTS
from twin.plant.orders import name_key
from twin.plant.rules.constraints import Constraint
from twin.tables.values.numbers import duration, whole_number
from twin.tables.values.times import time_of_day, time_parser

_TWO_PARTS = re.compile(r"\d+:\d\d")
TIMES = ("start", "from", "until")
RARE_COLUMNS = ("hard", "from", "until", "among")


def rule_rows(cells: Cells) -> list[dict[str, str]]:
    columns = {field.name: cells[field.name] for field in CONSTRAINTS.fields}
    rows = range(len(cells.table))
    return [{name: column.cell(row) for name, column in columns.items()} for row in rows]


def read_constraints(cells: Cells, timezone: str | None) -> tuple[Constraint, ...]:
    written = [text for name in TIMES for text in cells[name].values]
    parse_time = time_parser(written, cells.options.date_order, timezone)
    rules: list[Constraint] = []
    for row, texts in enumerate(rule_rows(cells)):
        with cells.report.collecting(cells.table.file, int(cells.table.rows[row])):
            rules.append(parse_constraint(texts, parse_time, rules))
            if texts["start"] and rules[-1].duration is None:
                cause = "ignored, since the window is a number of cars; a duration is such as 8h"
                cells.warn(cells["start"], row, cause)
    if (doubtful := cells["window"].where(_TWO_PARTS.fullmatch)).any():
        cause = "this is read as hours and minutes; for minutes and seconds write such as 12.5min"
        cells.warn(cells["window"], int(doubtful.argmax()), cause)
    if any(text and ":" not in text for text in cells["until"].values):
        cells.note("a day under 'until' means its start, so the rule does not hold on that day.")
    if "" in cells["weight"].values:
        cells.note("a rule without a weight has the weight 1.")
    if "" in cells["name"].values:
        cells.note("a rule without a name is called by its formula.")
    cells.report_unused()
    return tuple(rules)


def parse_constraint(
    texts: Mapping[str, str], parse_time: Callable[[str], int], earlier: list[Constraint]
) -> Constraint:
    """The rule of one row of texts. Raises InputError, whose problems name their columns."""
    problems = []

    def parsed(column: str, parse: Callable[[str], Any], default: str = "") -> Any:
        try:
            if text := texts[column].strip() or default:
                return parse(text)
            problems.append(Problem(EMPTY, column=column))
        except ValueError as error:
            problems.append(Problem(str(error), column=column, value=texts[column]))
        return None

    when = parsed("when", formula_of)
    most, weight = parsed("max", whole_number), parsed("weight", whole_number, "1")
    cars, ticks = parsed("window", _window) or (None, None)
    start = None
    if ticks and texts["start"].strip():
        start = parsed("start", lambda text: _start(text, ticks, parse_time))
    # Drafts of earlier releases lack these columns.
    parsers = (_hard, parse_time, parse_time, formula_of)
    hard, since, until, among = (
        parsed(column, parse) if texts.get(column, "").strip() else None
        for column, parse in zip(RARE_COLUMNS, parsers, strict=True)
    )
    name = texts["name"].strip()
    if name and any(name_key(name) == name_key(each.name) for each in earlier):
        problems.append(Problem("another rule has this name", column="name", value=name))
    if problems:
        raise InputError(problems)
    name = name or _made_up_name(when.text, str(most), texts).replace("|", "/")
    try:
        at = shop_of(texts["at"])
        return Constraint(
            name, when, most, cars, ticks, start, weight, at, bool(hard), since, until, among
        )
    except InputError as error:
        raise InputError(
            Problem(each.cause, column=each.column, value=texts.get(each.column or "") or None)
            for each in error.problems
        ) from None


def constraint_texts(rule: Constraint) -> dict[str, str]:
    """A rule as the texts of its row, which `parse_constraint` reads back."""
    ticks = rule.duration
    return {
        "name": rule.name,
        "when": rule.when.text,
        "max": str(rule.max),
        "window": str(rule.cars) if ticks is None else clock.format_duration(ticks),
        "start": "" if ticks is None else _time_text(rule.start),
        "weight": str(rule.weight),
        "at": rule.at,
        "hard": "yes" if rule.hard else "",
        "from": _time_text(rule.since),
        "until": _time_text(rule.until),
        "among": rule.among.text if rule.among else "",
    }


def without_made_up_name(row: dict[str, str]) -> dict[str, str]:
    """The row without a name that only spells out the rule, which would be wrong after an edit."""
    is_made_up = row["name"] == _made_up_name(row["when"], row["max"], row)
    return row | {"name": ""} if is_made_up else row


def _made_up_name(when: str, most: str, texts: Mapping[str, str]) -> str:
    name, among = f"{when} {most}:{texts['window'].strip()}", texts.get("among", "").strip()
    return f"{name} among {among}" if among else name


def _time_text(ticks: int | None) -> str:
    return "" if ticks is None else clock.to_datetime(ticks).isoformat()


def _hard(text: str) -> bool:
    if (is_hard := hardness(text)) is None:
        raise ValueError("must be yes or no")
    return is_hard


def _window(text: str) -> tuple[int | None, int | None]:
    if (ticks := duration(text)) is not None:
        return None, ticks
    try:
        return whole_number(re.sub(r"(?i)\s?cars?$", "", text)), None
    except ValueError:
        raise ValueError(
            "must be a number of cars, or a duration such as 90min, 8h or 1d"
        ) from None


def _start(text: str, ticks: int, parse_time: Callable[[str], int]) -> int:
    at = time_of_day(text)
    if at is None or at.tzinfo:
        return parse_time(text)
    if clock.DAY % ticks:
        raise ValueError("needs a date too, since the window does not fit evenly into a day")
    return clock.to_ticks(datetime.combine(clock.to_date(0), at))
