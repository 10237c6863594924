"""A scenario as files that read back as the same scenario."""

import io
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import tomli_w

from twin.files.read.constraints import constraint_texts
from twin.files.read.events import CAR_USE, ORDER_USE, Ids
from twin.files.read.manifest import FORMAT, MANIFEST, Manifest
from twin.files.read.schema import CONSTRAINTS
from twin.files.write.atomic import write_atomically
from twin.plant.errors import InputError, Problem
from twin.plant.events import EVENT_NAMES, NONE
from twin.plant.scenario import Scenario
from twin.plant.settings import Plant
from twin.tables.spreadsheet import csv_bytes, xlsx_bytes

_FILES = ("orders.csv", "constraints.csv", "events.csv", "plant.toml")


def scenario_files(scenario: Scenario) -> dict[str, bytes]:
    return {
        MANIFEST: manifest_bytes(_manifest(scenario)),
        **{f"{name}.csv": csv_bytes(frame) for name, frame in _frames(scenario).items()},
        "plant.toml": tomli_w.dumps(_settings(scenario.plant)).encode(),
    }


def scenario_zip(scenario: Scenario) -> bytes:
    return zip_bytes(scenario_files(scenario))


def scenario_workbook(scenario: Scenario) -> bytes:
    return xlsx_bytes(scenario_sheets(scenario))


def scenario_sheets(scenario: Scenario) -> dict[str, pd.DataFrame]:
    plant = [
        (key, ", ".join(map(str, value)) if isinstance(value, list) else value)
        for key, value in flat_settings(scenario.plant).items()
    ]
    about = _manifest(scenario).model_dump()
    notes = [("notes", note) for note in about.pop("notes")]
    pairs = {"plant": plant, "scenario": [*about.items(), *notes]}
    settings = {
        name: pd.DataFrame(rows, columns=["setting", "value"], dtype=object)
        for name, rows in pairs.items()
    }
    return _frames(scenario) | settings


def write_scenario(scenario: Scenario, path: Path) -> None:
    """As a zip or a workbook if the path ends so, else as a folder."""
    pack = {".zip": scenario_zip, ".xlsx": scenario_workbook}.get(path.suffix.casefold())
    if pack:
        write_atomically(path, pack(scenario))
        return
    if not (path / MANIFEST).exists() and any((path / name).exists() for name in _FILES):
        cause = "holds a scenario's files, which an export would overwrite: name another folder"
        raise InputError(Problem(cause, str(path)))
    files = scenario_files(scenario)
    for name, data in files.items():
        write_atomically(path / name, data)
    for name in set(_FILES) - set(files):
        (path / name).unlink(missing_ok=True)


def zip_bytes(files: Mapping[str, bytes]) -> bytes:
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return stream.getvalue()


def manifest_bytes(manifest: Manifest) -> bytes:
    return tomli_w.dumps(manifest.model_dump()).encode()


def flat_settings(plant: Plant) -> dict[str, Any]:
    """By dotted key; without those that are not set."""
    flat: dict[str, Any] = {}
    for name, value in _settings(plant).items():
        is_section = isinstance(value, dict)
        flat |= (
            {f"{name}.{key}": each for key, each in value.items()} if is_section else {name: value}
        )
    return flat


def _settings(plant: Plant) -> dict[str, Any]:
    settings = plant.model_dump(mode="json", exclude_none=True)
    return settings | {"shifts": [start.removesuffix(":00") for start in settings["shifts"]]}


def _manifest(scenario: Scenario) -> Manifest:
    orders = scenario.orders
    columns = (orders.order_id, orders.car_id, orders.sequence)
    return Manifest(
        format=FORMAT,
        name=scenario.name,
        synthetic=scenario.synthetic,
        replay=scenario.events is not None,
        cars=len(orders),
        repeats=any(len(set(column.tolist())) < len(orders) for column in columns),
        notes=scenario.notes,
    )


def _frames(scenario: Scenario) -> dict[str, pd.DataFrame]:
    orders = scenario.orders
    columns = {
        "order_id": orders.order_id,
        "sequence": orders.sequence,
        "due_date": orders.due.astype("datetime64[D]"),
        "body": orders.body.texts(),
        "color": orders.color.texts(),
        "features": orders.features.texts(),
        "car_id": orders.car_id,
    }
    if orders.arrival is not None:
        columns["arrival"] = orders.arrival.astype("datetime64[ms]")
    constraints = [
        constraint_texts(each)
        | {"max": each.max, "weight": each.weight}
        | ({"window": each.cars} if each.cars else {})
        for each in scenario.constraints
    ]
    headers = [field.name for field in CONSTRAINTS.fields]
    frames = {
        "orders": pd.DataFrame(columns),
        "constraints": pd.DataFrame(constraints, columns=headers, dtype=object),
    }
    return frames if scenario.events is None else frames | {"events": _event_frame(scenario)}


def _event_frame(scenario: Scenario) -> pd.DataFrame:
    orders, log = scenario.orders, scenario.events
    assert log is not None
    columns = {
        "time": log["time"].astype("datetime64[ms]"),
        "event": np.array(EVENT_NAMES, object)[log["kind"]],
        "car_id": np.append(orders.car_id, "")[log["car"]],
        "lane": pd.arrays.IntegerArray(log["lane"] + 1, log["lane"] == NONE),
        "order_id": np.append(orders.order_id, ["(unknown)", ""])[log["order"]],
    }
    for name, ids, rows in (
        (CAR_USE, orders.car_id, log["car"]),
        (ORDER_USE, orders.order_id, log["order"]),
    ):
        uses = Ids(ids).uses(len(ids))
        if (uses > 1).any():
            columns[name] = pd.arrays.IntegerArray(uses[rows], rows <= NONE)
    return pd.DataFrame(columns)
