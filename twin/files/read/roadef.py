"""A production day of the ROADEF 2005 challenge."""

import re
from collections import Counter
from datetime import date

import numpy as np

from twin.base import clock
from twin.base.compiled import Array
from twin.base.errors import InputError
from twin.base.limits import MAX_CONSTRAINTS, MAX_ORDERS
from twin.files.read.columns.cells import Cells
from twin.files.read.columns.schema import Field, Schema, places_of
from twin.files.read.options import ReadOptions
from twin.files.read.orders.features import as_features, feature_labels, is_yes_or_no, labels_of
from twin.files.read.orders.table import combined_body
from twin.files.read.sources.bundle import Bundle
from twin.plant.orders import Orders
from twin.plant.rules.constraints import Constraint
from twin.plant.rules.formula import Formula, formula_name
from twin.plant.settings.plant import Plant
from twin.tables.report import ReadingReport, listed
from twin.tables.values.numbers import without_point_zero


def _needed(*names: str) -> tuple[Field, ...]:
    return tuple(Field(name, "", required=True) for name in names)


_VEHICLES = Schema(
    "orders", (*_needed("date", "ident", "paint color"), Field("seqrank", "")), MAX_ORDERS
)
_RATIOS = Schema("ratios", _needed("ratio", "prio", "ident"), MAX_CONSTRAINTS)
_BATCH_LIMIT = Schema("paint_batch_limit", _needed("limitation"))
_PRIORITY_WEIGHT = 10
_BODY_OPTIONS = 2


def read_roadef(
    bundle: Bundle, options: ReadOptions, report: ReadingReport
) -> tuple[Orders, tuple[Constraint, ...]]:
    if "ratios" not in bundle.sources or "orders" not in bundle.sources:
        raise InputError(
            "a ROADEF day needs both vehicles.txt and ratios.txt: give both, or their folder"
        )
    if options.columns or options.features:
        raise InputError("a ROADEF day's columns are fixed: they cannot be mapped")
    ratios = bundle.cells(_RATIOS, options, report)
    cells = bundle.cells(_VEHICLES, options, report)
    flags = cells.unused
    rules = _rules(ratios, [column.header for column in flags])
    for column in flags:
        cells.refuse(column, ~column.where(is_yes_or_no), "an option must be 0 or 1")
    due = cells.parsed(cells["date"], _day_number)
    color = cells.filled(cells["paint color"]).mapped(without_point_zero)
    ids = _distinct_ids(cells)
    report.raise_problems()
    if not rules or not len(ids):
        raise InputError(f"{(cells if rules else ratios).table.file} has no rows")
    cells.note("the sequence is the row number, and one car arrives each takt from 06:00.")
    first_options = [each.name for each in rules[:_BODY_OPTIONS]]
    body = combined_body(cells, options.body_from or first_options)
    if not options.body_from:
        report.notes[-1] += " That is an assumption: the files name none (--body-from)."
    ratios.note(f"a ratio of priority 1 has the weight {_PRIORITY_WEIGHT}, any other 1 (assumed).")
    report.notes.append(
        "Not modeled: optimization_objectives.txt. The rows are a "
        "finished plan, already sorted; a Body Shop delivers them in disorder (--disorder)."
    )
    features = feature_labels([as_features(column) for column in flags])
    sequence = np.arange(1, len(ids) + 1)
    return Orders(ids, sequence, due, body, labels_of(color), features, ids), rules


def with_batch_limit(
    plant: Plant, bundle: Bundle, options: ReadOptions, report: ReadingReport
) -> Plant:
    """The plant with the day's batch limit, unless plant.toml has one."""
    if _BATCH_LIMIT.name not in bundle.sources or plant.paint_shop.batch_limit:
        return plant
    cells = bundle.cells(_BATCH_LIMIT, options, report)
    with report.collecting(cells.table.file, cells.table.header_row + 1):
        if len(cells.table) != 1:
            raise InputError("there must be one limit, such as 10")
        plant = plant.changed(paint_shop={"batch_limit": cells["limitation"].values[0]})
        cells.note(f"a paint lane purges after {plant.paint_shop.batch_limit} cars of one color.")
    return plant


def _rules(ratios: Cells, headers: list[str]) -> tuple[Constraint, ...]:
    priorities = ratios.integers(ratios["prio"])
    rules = []
    for row, (ratio, name) in enumerate(
        zip(ratios["ratio"].texts(), ratios["ident"].texts(), strict=True)
    ):
        with ratios.report.collecting(ratios.table.file, int(ratios.table.rows[row])):
            if not (match := re.fullmatch(r"(\d{1,9}) ?/ ?(\d{1,9})", ratio)):
                raise InputError(ratios.problem(ratios["ratio"], row, "must be such as 1/3"))
            if not (places := places_of(name, headers)):
                cause = "the vehicles have no option of this name"
                raise InputError(ratios.problem(ratios["ident"], row, cause))
            weight = _PRIORITY_WEIGHT if priorities[row] == 1 else 1
            when = Formula(formula_name(headers[places[0]]))
            rules.append(Constraint(name, when, int(match[1]), int(match[2]), weight=weight))
    return tuple(rules)


def _day_number(text: str) -> int:
    try:
        year, week, weekday = map(int, text.split())
        return clock.to_day_number(date.fromisocalendar(year, week, weekday))
    except (ValueError, OverflowError):
        raise ValueError("must be a year, an ISO week and a weekday, such as 2024 19 1") from None


def _distinct_ids(cells: Cells) -> Array:
    ids = cells.filled(cells["ident"]).texts()
    seen: Counter[str] = Counter()
    for row, name in enumerate(ids.tolist()):
        seen[name] += 1
        if seen[name] > 1:
            ids[row] = f"{name}#{seen[name]}"
    if repeated := [name for name, times in seen.items() if times > 1]:
        cells.caution(
            f"the Ident {listed(repeated)} is repeated. All its cars are "
            "kept, and told apart by #2, #3 and so on."
        )
    return ids
