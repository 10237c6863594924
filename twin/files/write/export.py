"""A scenario as files that read back as the same scenario."""

import io
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import tomli_w

from twin.analysis.working_day import days_a_year
from twin.base import clock
from twin.base.errors import InputError, Problem
from twin.files.read.columns.schema import CONSTRAINTS, PAINT_INPUT, SCHEMAS
from twin.files.read.manifest import FORMAT, LISTED, MANIFEST, Manifest
from twin.files.read.orders.table import INFERRED
from twin.files.read.side.constraints import RARE_COLUMNS, constraint_texts
from twin.files.write.atomic import write_atomically
from twin.files.write.events import event_frame, inferred_texts
from twin.plant.logs.stops import SHOPS, Stop
from twin.plant.scenario import Scenario
from twin.plant.settings.plant import Plant
from twin.simulation.recorded import plant_exits
from twin.tables.spreadsheet import csv_bytes, xlsx_bytes

_FILES = (*(f"{name}.csv" for name in (*SCHEMAS, PAINT_INPUT.name)), "plant.toml")
_TOML_HEAD = "# A setting behind # is assumed. Take the # away to confirm or change it."


def scenario_files(scenario: Scenario) -> dict[str, bytes]:
    return {
        MANIFEST: manifest_bytes(_manifest(scenario)),
        **{f"{name}.csv": csv_bytes(frame) for name, frame in scenario_frames(scenario).items()},
        "plant.toml": plant_bytes(scenario.plant),
    }


def plant_bytes(plant: Plant) -> bytes:
    """The plant as plant.toml. An assumed setting stands in a comment, so that it stays assumed."""
    told, lines = _settings(plant), [_TOML_HEAD]
    for name, value in _settings(plant, assumed=True).items():
        if not isinstance(value, dict):
            lines.append(_toml_line(name, value, name in told))
        elif value:
            lines += ["", f"[{name}]"]
            lines += [_toml_line(key, value[key], key in told.get(name, {})) for key in value]
    return "\n".join([*lines, ""]).encode()


def _toml_line(key: str, value: Any, is_told: bool) -> str:
    line = f"{key} = {_toml_value(value)}"
    return line if is_told else f"# {line}"


def _toml_value(value: Any) -> str:
    """A value on one line. tomli_w would spread a list over several."""
    if isinstance(value, list):
        return f"[{', '.join(map(_toml_value, value))}]"
    return tomli_w.dumps({"": value}).partition(" = ")[2].strip()


def scenario_zip(scenario: Scenario) -> bytes:
    return zip_bytes(scenario_files(scenario))


def scenario_workbook(scenario: Scenario) -> bytes:
    return xlsx_bytes(scenario_sheets(scenario))


def scenario_sheets(scenario: Scenario) -> dict[str, pd.DataFrame]:
    settings = dict.fromkeys(flat_settings(scenario.plant, assumed=True))
    plant = [
        (key, ", ".join(map(str, value)) if isinstance(value, list) else value)
        for key, value in (settings | flat_settings(scenario.plant)).items()
    ]
    about = _manifest(scenario).model_dump()
    about["lessons"] = [each.model_dump_json() for each in scenario.lessons]
    notes = [(key, item) for key in LISTED for item in about.pop(key)]
    pairs = {"plant": plant, "scenario": [*about.items(), *notes]}
    sheets = {
        name: pd.DataFrame(rows, columns=["setting", "value"], dtype=object)
        for name, rows in pairs.items()
    }
    return scenario_frames(scenario) | sheets


def write_scenario(scenario: Scenario, path: Path) -> None:
    """Writes a scenario as a zip or a workbook if the path ends so, and else as a folder."""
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


def unzipped(path: Path) -> dict[str, bytes]:
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def zip_bytes(files: Mapping[str, bytes]) -> bytes:
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return stream.getvalue()


def manifest_bytes(manifest: Manifest) -> bytes:
    return tomli_w.dumps(manifest.model_dump()).encode()


def flat_settings(plant: Plant, assumed: bool = False) -> dict[str, Any]:
    """The told settings by dotted key. With `assumed`, the defaults of the others come too."""
    flat: dict[str, Any] = {}
    for name, value in _settings(plant, assumed).items():
        if isinstance(value, dict):
            flat |= {f"{name}.{key}": each for key, each in value.items()}
        else:
            flat[name] = value
    return flat


def _settings(plant: Plant, assumed: bool = False) -> dict[str, Any]:
    settings = plant.model_dump(
        mode="json", exclude_none=True, exclude_unset=not assumed, exclude={"changeovers"}
    )
    if assumed:
        _follow_the_calendar(settings, plant)
    if "shifts" in settings:
        settings["shifts"] = [start.removesuffix(":00") for start in settings["shifts"]]
    return settings


def _follow_the_calendar(settings: dict[str, Any], plant: Plant) -> None:
    """Replace the defaults by what is assumed in their place, going by the other settings."""
    if not plant.is_told("shifts"):
        starts = (clock.to_datetime(plant.day_start + each) for each in plant.shift_offsets)
        settings["shifts"] = [f"{start:%H:%M:%S}" for start in starts]
    if plant.rates.cars_a_day and not plant.body_buffer.is_told("takt_seconds"):
        takt = plant.working_time.takt_for(plant.rates.cars_a_day)
        settings["body_buffer"]["takt_seconds"] = takt / clock.SECOND
    settings["rates"]["days_a_year"] = days_a_year(plant, plant.rates)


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
        inferences=scenario.inferences,
        clock_changes=tuple(map(str, scenario.clock_changes)),
        lessons=scenario.lessons,
    )


def scenario_frames(scenario: Scenario) -> dict[str, pd.DataFrame]:
    """The tables of an export, by name."""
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
    if scenario.inferred is not None:
        columns[INFERRED] = inferred_texts(scenario.inferred)
    rules = [
        constraint_texts(each)
        | {"max": each.max, "weight": each.weight}
        | ({"window": each.cars} if each.cars else {})
        for each in scenario.constraints
    ]
    unused = {name for name in RARE_COLUMNS if not any(each[name] for each in rules)}
    headers = [field.name for field in CONSTRAINTS.fields if field.name not in unused]
    frames = {
        "orders": pd.DataFrame(columns),
        "constraints": pd.DataFrame(rules, columns=headers, dtype=object),
    }
    if scenario.events is not None:
        frames["events"] = event_frame(scenario)
    if table := scenario.plant.changeovers:
        frames["changeovers"] = pd.DataFrame(table, columns=["from", "to", "cost"])
    if scenario.stops:
        frames["stops"] = _stop_frame(scenario.stops)
    return frames | _paint_frames(scenario) if scenario.paint_log else frames


def _stop_frame(stops: tuple[Stop, ...]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "start": np.array([stop.start for stop in stops], "datetime64[ms]"),
            "minutes": [(stop.end - stop.start) / clock.MINUTE for stop in stops],
            "where": [
                stop.where if stop.where in SHOPS else f"lane {stop.where}" for stop in stops
            ],
        }
    )


def _paint_frames(scenario: Scenario) -> dict[str, pd.DataFrame]:
    """The paint log, and the cars as they really went in if the scenario's exits differ."""
    log, ids = scenario.paint_log, scenario.orders.order_id
    assert log is not None
    paint = pd.DataFrame(log.totals).assign(day=log.totals["day"].astype("datetime64[D]"))
    if len(log.passes):
        times = log.passes["time"].astype("datetime64[ms]")
        lanes, orders = log.passes["lane"] + 1, ids[log.passes["order"]]
        paint = pd.DataFrame({"time": times, "paint_lane": lanes, "order_id": orders})
    exits = plant_exits(scenario)
    if np.array_equal([exits["order"], exits["time"]], [log.input_orders, log.input_times]):
        return {"paint": paint}
    went_in = {"time": log.input_times.astype("datetime64[ms]"), "order_id": ids[log.input_orders]}
    return {"paint": paint, PAINT_INPUT.name: pd.DataFrame(went_in)}
