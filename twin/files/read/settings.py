"""plant.toml and scenario.toml, or the sheets that stand for them."""

import re
import tomllib
from dataclasses import replace
from typing import Any

from twin.base.errors import InputError, Problem
from twin.files.setting_text import LISTS, setting_value
from twin.plant.settings.plant import SECTIONS, Plant, section_of
from twin.tables.files_and_sheets import Source
from twin.tables.report import ReadingReport
from twin.tables.table import Row

PLANT_DEFAULTS = "Plant settings that are not given have their defaults: "
_SHEET_HEADERS = {"setting", "key", "name", "section", "parameter", "value"}
_TOML_HINT = 'write settings such as fill = 110, repaint_rate = 0.1 or timezone = "Europe/Berlin"'


def read_plant(source: Source, encoding: str | None, report: ReadingReport) -> Plant:
    if source.is_toml:
        text = source.text(encoding, report)
        lines = text.splitlines()
        settings = _plain_keys(parse_toml(text, source.file), source.file)
    else:
        rows = filled_cells(source, encoding, report)
        lines = [" ".join(row) for row in rows]
        if all(len(row) <= 1 for row in rows):
            settings = _plain_keys(parse_toml("\n".join(lines), source.file), source.file)
        else:
            settings = _sheet_settings(rows, source.file)
    try:
        if "changeovers" in settings:
            cause = "the costs of changeovers belong in changeovers.csv"
            raise InputError(Problem(cause, source.file, column="changeovers"))
        plant = Plant.parse(settings, source.file)
    except InputError as error:
        raise InputError(_located(each, lines) for each in error.problems) from None
    buffer, paint_shop = plant.body_buffer, plant.paint_shop
    values = {
        "lanes": buffer.has_lanes and f"{len(buffer.lanes)} lanes with {buffer.slots} slots",
        "fill": buffer.exists and f"a fill of {buffer.fill_level}",
        "takt_seconds": not plant.rates.cars_a_day and f"a takt of {buffer.takt_seconds:g} s",
        "repaint_rate": f"a repaint rate of {paint_shop.repaint_rate:g}",
    }
    given = buffer.model_fields_set | paint_shop.model_fields_set
    if assumed := [words for key, words in values.items() if words and key not in given]:
        report.notes.append(f"{PLANT_DEFAULTS}{', '.join(assumed)}.")
    report.warnings += [
        f'{source.file} gives the {each.title} places, which count only with kind = "store". '
        f"It has {len(each.lanes)} lanes."
        for each in (buffer, plant.sequence_buffer)
        if each.places and not each.is_told("kind")
    ]
    return plant


def is_a_calendar(rows: list[Row]) -> bool:
    """Whether a sheet's rows are the settings of a calendar, without a fault."""
    filled = [[cell.strip() for cell in row if cell.strip()] for row in rows]
    try:
        return Plant.parse(_sheet_settings(filled, "")).calendar.exists
    except InputError:
        return False


def filled_cells(source: Source, encoding: str | None, report: ReadingReport) -> list[Row]:
    rows = source.rows(_SHEET_HEADERS, encoding, report)
    return [[cell.strip() for cell in row if cell.strip()] for row in rows]


def parse_toml(text: str, file: str) -> dict[str, Any]:
    try:
        return tomllib.loads(re.sub(r"\r+\n?", "\n", text).replace("\xa0", " "))
    except (ValueError, RecursionError) as error:
        line = re.search(r" \(at line (\d+), column \d+\)", str(error))
        cause = f"this is not TOML ({str(error).replace(line[0] if line else '', '')}): "
        raise InputError(Problem(cause + _TOML_HINT, file, line and int(line[1]))) from None


def _key(text: str) -> str:
    return re.sub(r"[\s-]+", "_", text.strip("[]:= ").casefold())


def _plain_keys(settings: dict[str, Any], file: str, nested: bool = False) -> dict[str, Any]:
    plain = {
        _key(key): _plain_keys(value, file, True)
        if isinstance(value, dict) and not nested
        else value
        for key, value in settings.items()
    }
    if len(plain) < len(settings):
        raise InputError(Problem("a setting is given twice, in different spellings", file))
    return plain


def _sheet_settings(rows: list[Row], file: str) -> dict[str, Any]:
    """The settings in rows of a key and its value.

    A key's section may stand before it, or above it, or nowhere.
    """
    settings: dict[str, Any] = {}
    heading = ""
    for number, row in enumerate(rows, 1):
        if len(row) == 1:
            row = [part.strip() for part in row[0].split("=", 1)]
        if row and _key(row[0]) in SECTIONS:
            heading, row = _key(row[0]), row[1:]
        if len(row) < 2 or _key(row[0]) in _SHEET_HEADERS:
            continue
        named, _, key = _key(row[0]).rpartition(".")
        homes = (each for each in (named, heading) if each in SECTIONS)
        section = next((each for each in homes if key in SECTIONS[each].model_fields), None)
        section = section or section_of(key)
        if named and named not in SECTIONS and key in SECTIONS["sequence_buffer"].model_fields:
            cause = f"there is no such section: write body_buffer.{key} or sequence_buffer.{key}"
            raise InputError(Problem(cause, file, number, row[0]))
        place = settings.setdefault(section, {}) if section else settings
        if key in place:
            raise InputError(Problem("the setting is given twice", file, number, key))
        text = ",".join(row[1:]) if key == "lane_names" or section == "calendar" else row[1]
        place[key] = setting_value(key, " ".join(row[1:]) if key in LISTS else text)
    return settings


def _located(problem: Problem, lines: list[str]) -> Problem:
    """The problem with the row of its setting, and with the right section if it has a wrong one."""
    section, _, key = (problem.column or "").rpartition(".")
    starts = re.compile(rf"\W*(\w+[. ])?{re.escape(key)}\b", re.IGNORECASE)
    rows = [number for number, line in enumerate(lines, 1) if starts.match(line)]
    opens = next((n for n, line in enumerate(lines, 1) if section and section in _key(line)), 0)
    row = next((number for number in rows if number >= opens), next(iter(rows), None))
    cause, home = problem.cause, section_of(key)
    if cause == "there is no such setting" and (home or key in Plant.model_fields):
        cause = f"this setting belongs {f'under [{home}]' if home else 'above the first [section]'}"
    return replace(problem, cause=cause, row=row)
