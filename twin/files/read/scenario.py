"""Reads a scenario in any of its forms. The command line and the dashboard both come here."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from twin.base.clock_changes import ClockChange
from twin.base.errors import InputError, Problem
from twin.files.read.columns.cells import Cells
from twin.files.read.columns.schema import (
    CHANGEOVERS,
    CONSTRAINTS,
    EVENTS,
    EVENTS_WITHOUT_LANES,
    ORDERS,
    PAINT,
    PAINT_INPUT,
    STOPS,
)
from twin.files.read.log.buffers import with_logs
from twin.files.read.log.events import parse_log
from twin.files.read.manifest import FORMAT, Manifest, read_manifest
from twin.files.read.options import ReadOptions
from twin.files.read.orders.plan import oldest_first
from twin.files.read.orders.quantities import with_quantities
from twin.files.read.orders.repeats import one_row_an_order, without_doubled_orders
from twin.files.read.orders.table import read_inferred, read_orders
from twin.files.read.review import check_dates, reviewed
from twin.files.read.roadef import read_roadef, with_batch_limit
from twin.files.read.rows.accounting import check_choices, report_accounts
from twin.files.read.settings import PLANT_DEFAULTS, read_plant
from twin.files.read.side.constraints import read_constraints
from twin.files.read.side.tables import (
    bundle_paint_log,
    bundle_stops,
    table_cells,
    with_changeovers,
)
from twin.files.read.sources.bundle import Bundle, resolved_roles
from twin.files.read.sources.roles import ROADEF_EXTRAS
from twin.plant.rules.constraints import Constraint
from twin.plant.scenario import Scenario
from twin.plant.settings.plant import Plant
from twin.simulation.built_in.names import BUILT_IN
from twin.tables.report import ReadingReport, listed

NO_PLANT = (
    "No plant.toml: the paper's buffer is assumed (13 lanes, 148 slots, filled to 110, takt 90 s)."
)
NO_RULES = "No constraints: only due dates, colors and sequence numbers decide."


def read_scenario(
    source: str | Path, options: ReadOptions | None = None, roles: Mapping[str, str] | None = None
) -> Scenario:
    """Reads a built-in name, a folder, a zip, a workbook or an orders table.

    Raises InputError for files that cannot be used.
    """
    options = options or ReadOptions()
    if isinstance(source, str) and source in BUILT_IN:
        if roles or replace(options, mend=False) != ReadOptions():
            raise InputError(f"{source} is built in: options for reading files do not apply to it")
        return BUILT_IN[source]()
    if not _exists(source):
        cause = (
            f"there is no such file or folder, and the built-in scenarios are {listed(BUILT_IN)}"
        )
        raise InputError(Problem(cause, str(source)))
    bundle = Bundle.at(Path(source))
    if roles:
        bundle = Bundle.at(Path(source), given=resolved_roles(bundle, roles))
    return read_bundle(bundle, options)


def read_plant_folder(folder: str | Path) -> tuple[Plant, tuple[Constraint, ...]]:
    """A plant's plant.toml or constraints.csv or both, and its changeovers.csv if it has one."""
    if not _exists(folder):
        raise InputError(Problem("there is no such folder", str(folder)))
    bundle, report = Bundle.at(Path(folder), by_name_only=True), ReadingReport()
    bundle.report_roles(report)
    if not bundle.sources.keys() & {"plant", "constraints"}:
        raise InputError(Problem("holds neither plant.toml nor constraints.csv", str(folder)))
    plant = bundle_plant(bundle, ReadOptions(), report)
    rules = _bundle_rules(bundle, ReadOptions(), plant, report)
    plant = with_changeovers(plant, bundle, ReadOptions(), None, report)
    report.raise_problems()
    return plant, rules


def read_bundle(
    bundle: Bundle,
    options: ReadOptions,
    plant: Plant | None = None,
    rules: tuple[Constraint, ...] | None = None,
    report: ReadingReport | None = None,
) -> Scenario:
    """The scenario in a bundle of files. Raises InputError.

    `plant` and `rules` stand in for the bundle's own. A `report` keeps the accounts and guesses
    also of a reading that fails.
    """
    report = report or ReadingReport()
    bundle.report_roles(report)
    parts = bundle.sorting.parts
    check_choices(options, [(role, each.file) for role in parts for each in parts[role]])
    manifest = read_manifest(bundle.sources["scenario"]) if "scenario" in bundle.sources else None
    about = manifest or Manifest(format=FORMAT)
    notes = _notes_that_hold(about.notes, has_new_plant=bool(plant), has_new_rules=bool(rules))
    plant = plant or bundle_plant(bundle, options, report)
    plant_notes = len(report.notes)

    orders = events = inferred = None
    has_car_ids = False
    if bundle.is_roadef:
        orders, ratios = read_roadef(bundle, options, report)
        rules = ratios if rules is None else rules
    else:
        if rules is None:
            rules = _bundle_rules(bundle, options, plant, report)
        events = _event_cells(bundle, options, about.replay, plant, report)
        orders_file = bundle.sources["orders"].file if "orders" in bundle.sources else None
        with report.collecting(orders_file):
            cells = _order_cells(bundle, options, plant, events is not None, report)
            has_car_ids = "car_id" in cells
            inferred = read_inferred(cells)
            orders = read_orders(cells, plant, rules, manifest, events is not None)
        if events is not None and orders is None and "buffer" not in events:
            parse_log(events, plant)  # for its own faults
    plant = with_changeovers(plant, bundle, options, orders, report)
    stops = bundle_stops(bundle, options, plant, events is not None, report)
    if orders is None:
        report.raise_problems()
    assert orders is not None
    _warn_of_unread_files(bundle, report)

    scenario = Scenario(
        about.name or bundle.name,
        orders,
        rules,
        plant,
        synthetic=about.synthetic,
        stops=stops,
        inferred=inferred,
        lessons=about.lessons,
        inferences=about.inferences,
        clock_changes=tuple(map(ClockChange.parse, about.clock_changes)),
    )
    passes = None
    if events is not None:
        with report.collecting():
            scenario, passes = with_logs(scenario, events, has_car_ids)
    report.raise_problems()
    paint_log = bundle_paint_log(bundle, options, scenario, passes, report)
    check_dates(report)
    report.raise_problems()

    report_accounts(report, manifest is not None, plant_notes)
    _note_idle_answers(options, report)
    scenario = replace(
        scenario,
        paint_log=paint_log,
        notes=tuple(dict.fromkeys(notes + report.notes)),
        warnings=tuple(report.warnings),
        accounts=tuple(report.accounts.values()),
    )
    return reviewed(scenario)


def _notes_that_hold(notes: tuple[str, ...], has_new_plant: bool, has_new_rules: bool) -> list[str]:
    """An export's notes, without those about the plant or the rules that it no longer has."""
    stale: tuple[str, ...] = (NO_PLANT, PLANT_DEFAULTS) if has_new_plant else ()
    if has_new_rules:
        stale += (NO_RULES,)
    return [note for note in notes if not note.startswith(stale)]


def _order_cells(
    bundle: Bundle, options: ReadOptions, plant: Plant, is_replay: bool, report: ReadingReport
) -> Cells:
    """The table of orders, with one row for each car."""
    cells = table_cells(bundle, ORDERS, options, report)
    if cells is None:
        raise InputError("there are no orders: the table is empty, or only a header")
    if options.mend:
        cells = without_doubled_orders(cells)
    cells = oldest_first(one_row_an_order(cells, is_replay), plant, is_replay)
    return with_quantities(cells, is_replay)


def _warn_of_unread_files(bundle: Bundle, report: ReadingReport) -> None:
    read = {"orders", "plant", *(each.name for each in (CHANGEOVERS, PAINT, PAINT_INPUT, STOPS))}
    if bundle.is_roadef:
        read |= {"ratios", *ROADEF_EXTRAS}
    else:
        read |= {"constraints", "events", "scenario"}
    unread = [source.file for role, source in bundle.sources.items() if role not in read]
    if unread := unread + bundle.unused:
        report.warnings.append(
            f"Not read: {listed(unread)}. A scenario's files or sheets are called orders, "
            "constraints, events, plant, changeovers, paint and stops."
        )


def _note_idle_answers(options: ReadOptions, report: ReadingReport) -> None:
    if idle := [key for key in options.assume if key not in report.guesses]:
        made = f"The guesses are {listed(report.guesses)}." if report.guesses else "There is none."
        report.notes.append(f"No guess was made of {listed(idle)}, so nothing was assumed. {made}")


def _exists(source: str | Path) -> bool:
    try:
        return str(source) != "" and Path(source).exists()
    except OSError as error:
        raise InputError(Problem(f"cannot be read: {error.strerror}", str(source))) from None


def bundle_plant(bundle: Bundle, options: ReadOptions, report: ReadingReport) -> Plant:
    plant = Plant()
    with report.collecting():
        if "plant" in bundle.sources:
            plant = read_plant(bundle.sources["plant"], options.encoding, report)
            about = bundle.sources.get("scenario")
            if about and read_manifest(about).writes_out_defaults:
                plant = plant.with_defaults_assumed()
        else:
            report.notes.append(NO_PLANT)
        if bundle.is_roadef:
            plant = with_batch_limit(plant, bundle, options, report)
    return plant


def _bundle_rules(
    bundle: Bundle, options: ReadOptions, plant: Plant, report: ReadingReport
) -> tuple[Constraint, ...]:
    with report.collecting():
        if cells := table_cells(bundle, CONSTRAINTS, options, report):
            return read_constraints(cells, plant.timezone)
    report.notes.append(NO_RULES)
    return ()


def _event_cells(
    bundle: Bundle, options: ReadOptions, is_replay: bool, plant: Plant, report: ReadingReport
) -> Cells | None:
    needs_lanes = plant.body_buffer.has_lanes and not plant.sequence_buffer.is_store
    schema = EVENTS if needs_lanes else EVENTS_WITHOUT_LANES
    if bundle.lacks(schema, options, report):
        return None
    with report.collecting():
        if is_replay:  # an export's log may have no rows
            return bundle.cells(schema, options, report)
        if cells := table_cells(bundle, schema, options, report):
            return cells
        file = bundle.sources["events"].file
        report.warnings.append(f"{file} has no rows, so this is a simulation and no replay.")
    return None
