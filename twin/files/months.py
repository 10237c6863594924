"""New cars for a saved scenario: they follow the saved ones, or take their place."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from twin.base.compiled import Array
from twin.base.errors import InputError
from twin.base.wording import counted
from twin.files.read.columns.ids import CAR_USE, ORDER_USE
from twin.files.read.columns.schema import PAINT_INPUT
from twin.files.read.manifest import FORMAT, MANIFEST, Manifest
from twin.files.read.options import ReadOptions
from twin.files.read.orders.table import INFERRED
from twin.files.read.scenario import read_bundle
from twin.files.read.sources.bundle import Bundle
from twin.files.write.export import manifest_bytes, plant_bytes, scenario_frames
from twin.plant.orders import Orders
from twin.plant.scenario import Scenario
from twin.tables.report import ReadingReport
from twin.tables.spreadsheet import csv_bytes

SAVED_CARS = "saved.cars"
"""The key of the guess whether the saved cars stay."""
KEEP, REPLACE = "keep", "replace"

_FEW = 0.1  # the share of orders by which two exports may reach into each other's days

Frames = dict[str, pd.DataFrame]


def with_new_cars(
    saved: Scenario, new: Scenario, answered: Mapping[str, str], report: ReadingReport
) -> Scenario:
    """The scenario to save in place of `saved`, with the plant and the rules of `new`.

    Whether the saved cars stay is a guess, unless it is `answered`. Raises InputError if they are
    to stay and the two cannot be joined.
    """
    new = replace(new, lessons=new.lessons or saved.lessons)
    is_known = _known_orders(saved.orders, new.orders)
    former = counted(len(saved.orders), "saved order")
    answers = {KEEP: f"they are added to the {former}", REPLACE: f"they replace the {former}"}
    if _obstacle(saved, new) or not _follows(saved.orders, new.orders, is_known):
        answers = dict(reversed(answers.items()))
    doubt = f"The line gets {counted(len(new.orders), 'new order')}"
    taken = report.guess(answered, SAVED_CARS, doubt, answers)
    if SAVED_CARS not in answered:
        new = replace(new, warnings=(*new.warnings, str(report.guesses[SAVED_CARS])))
    if taken == REPLACE:
        return new
    try:
        if obstacle := _obstacle(saved, new):
            raise InputError(obstacle)
        return _joined(saved, new, is_known)
    except InputError as error:
        cause = error.problems[0].cause
        raise InputError(f"the new cars cannot be added to the saved ones: {cause}") from None


def are_the_same_cars(saved: Orders, new: Orders) -> bool:
    """Whether new orders only correct the saved ones, so that the saved logs still hold."""
    shared = set(new.order_id.tolist()).intersection(saved.order_id.tolist())
    is_most = len(shared) >= (1 - _FEW) * max(len(saved), len(new))
    return is_most and bool(np.median(new.due) <= saved.due.max())


def _obstacle(saved: Scenario, new: Scenario) -> str | None:
    """Why two scenarios cannot be one, or None if they can."""
    if saved.synthetic != new.synthetic:
        return "only one of the two is synthetic"
    if (saved.events is None) != (new.events is None):
        return "only one of the two has a log of events"
    if saved.is_scheduled != new.is_scheduled:
        return "only one of the two has arrival times"
    return None


def _has_row_numbers(orders: Orders) -> bool:
    """Whether the orders' ids only count the rows, and so say nothing of which order is meant."""
    return set(orders.order_id.tolist()) == set(map(str, range(1, len(orders) + 1)))


def _known_orders(saved: Orders, new: Orders) -> Array:
    """For each new order, whether a saved one has its id and its due date."""
    if _has_row_numbers(new):
        return np.zeros(len(new), bool)
    known = set(zip(saved.order_id.tolist(), saved.due.tolist(), strict=True))
    pairs = zip(new.order_id.tolist(), new.due.tolist(), strict=True)
    return np.array([pair in known for pair in pairs], bool)


def _follows(saved: Orders, new: Orders, is_known: Array) -> bool:
    """Whether the new orders go on where the saved ones end, rather than being a new version."""
    last_day, due = saved.due.max(), new.due[~is_known]
    few = _FEW * len(saved)
    has_most_saved = is_known.sum() > len(saved) - few
    return bool((due > last_day).any() and (due < last_day).sum() <= few and not has_most_saved)


def _joined(saved: Scenario, new: Scenario, is_known: Array) -> Scenario:
    """Joins the two exports and reads them again, so that all the reader's checks hold."""
    renumbered, notes = _renumbered(saved.orders, new, is_known)
    before, after = scenario_frames(saved), scenario_frames(renumbered)
    after["orders"] = after["orders"][~is_known]
    manifest = Manifest(
        format=FORMAT,
        name=new.name,
        synthetic=new.synthetic,
        replay=new.events is not None,
        repeats=True,  # skids come round again
        inferences=(*saved.inferences, *new.inferences),
        clock_changes=tuple(dict.fromkeys(map(str, (*saved.clock_changes, *new.clock_changes)))),
        lessons=new.lessons,
    )
    files = {MANIFEST: manifest_bytes(manifest), "plant.toml": plant_bytes(new.plant)}
    files |= {f"{name}.csv": csv_bytes(frame) for name, frame in _stacked(before, after).items()}
    bundle = Bundle.of(files, limited=False)
    try:
        joined = read_bundle(bundle, ReadOptions())
    except InputError:
        # Each log is sound alone, so only what happened between the two is missing.
        joined = read_bundle(bundle, ReadOptions(mend=True))
    if is_known.any():
        notes.append(f"{counted(int(is_known.sum()), 'order')} of the new ones were saved before.")
    all_notes = tuple(dict.fromkeys((*new.notes, *notes)))
    return replace(joined, notes=all_notes, warnings=new.warnings, accounts=new.accounts)


def _renumbered(saved: Orders, new: Scenario, is_known: Array) -> tuple[Scenario, list[str]]:
    """The new scenario with ids and sequence numbers that no saved order has, and notes on that."""
    orders, notes = new.orders, list[str]()
    if is_known.all():
        return new, notes
    fresh = orders.sequence[~is_known]
    if np.isin(fresh, saved.sequence).any() or np.median(fresh) < saved.sequence.max():
        shift = int(saved.sequence.max() - fresh.min()) + 1
        orders = replace(orders, sequence=orders.sequence + shift)
        notes.append(f"The added orders' sequence numbers were raised by {shift:,}.")
    taken, ids = set(saved.order_id.tolist()), orders.order_id.copy()
    if _has_row_numbers(orders):
        ids[:] = [str(len(saved) + int(number)) for number in ids]
    clashing = [row for row in np.flatnonzero(~is_known).tolist() if ids[row] in taken]
    taken.update(ids.tolist())
    for row in clashing:
        ids[row] = _free_id(ids[row], taken)
    if clashing:
        notes.append(
            f"{counted(len(clashing), 'added order')} had the id of a saved one with another due "
            f"date, and got a number after it, as in {ids[clashing[0]]!r}."
        )
    has_own_car_ids = new.events is not None or not np.array_equal(orders.car_id, orders.order_id)
    orders = replace(orders, order_id=ids, car_id=orders.car_id if has_own_car_ids else ids)
    return replace(new, orders=orders), notes


def _free_id(name: str, taken: set[str]) -> str:
    number = 2
    while f"{name} ({number})" in taken:
        number += 1
    return f"{name} ({number})"


def _stacked(before: Frames, after: Frames) -> Frames:
    """The tables of both exports as one. Rules and costs are those of the later one."""
    frames = {name: frame for name, frame in before.items() if name != "changeovers"} | after
    if "paint" in before and "paint" in after:
        is_alike = list(before["paint"]) == list(after["paint"])
        if not is_alike or (PAINT_INPUT.name in before) != (PAINT_INPUT.name in after):
            raise InputError("their paint logs are of different kinds")
    for name in {"orders", "paint", PAINT_INPUT.name, "stops"} & before.keys() & after.keys():
        frames[name] = pd.concat([before[name], after[name]], ignore_index=True).drop_duplicates()
    if "events" in frames:
        frames["events"] = _stacked_logs(before["events"], after["events"])
    if INFERRED in frames["orders"]:
        frames["orders"] = frames["orders"].fillna({INFERRED: ""})
    return frames


def _stacked_logs(before: pd.DataFrame, after: pd.DataFrame) -> pd.DataFrame:
    """One log of two. The time that both cover is taken from the earlier one."""
    log = pd.concat([before, after], ignore_index=True)
    log = log.drop(columns=[CAR_USE, ORDER_USE], errors="ignore")  # they count from a log's start
    log = log.fillna({"buffer": "body", INFERRED: ""})
    is_new = pd.Series(log.index >= len(before))
    place = log["buffer"] if "buffer" in log else pd.Series("body", log.index)
    end = before["time"].max()
    is_repeated = log.duplicated(["time", "event", "car_id", "lane"])
    is_covered = is_new & ((log["time"] < end) | ((log["time"] == end) & is_repeated))

    # A log opens with inferred entries for the cars that were inside, whose real ones are known.
    moves = log[log["event"].isin(["enter", "leave", "remove"]) & ~is_covered]
    follows_entry = moves.groupby([place, "car_id"])["event"].shift().eq("enter")
    opening = log["time"].where(is_new).groupby(place).transform("min")
    is_inside = follows_entry.reindex(log.index, fill_value=False) & (log["event"] == "enter")
    return log[~(is_covered | (is_new & is_inside & (log["time"] == opening)))]
