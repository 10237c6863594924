"""Merges a save with what others have saved since it began, so that nobody's work is erased.

A scenario has parts, such as its rules, its Paint Shop or one of its rates. A part that only one
side has changed is taken from that side. A part that both have changed is a clash, and a person
chooses between the two.
"""

import hashlib
import json
from collections.abc import Collection, Iterable
from dataclasses import replace
from typing import Any, Literal, NamedTuple

from twin.base.errors import InputError
from twin.files.read.manifest import MANIFEST
from twin.files.read.options import ReadOptions
from twin.files.read.scenario import read_bundle
from twin.files.read.sources.bundle import Bundle
from twin.files.setting_text import setting_text
from twin.files.write.export import flat_settings, scenario_files
from twin.plant.scenario import Scenario
from twin.plant.settings.plant import Plant

Version = dict[str, str]
"""A scenario at one time: each told setting as JSON by its dotted key, its name, and hashes."""
Side = Literal["mine", "theirs"]

_NAME, _RULES, _COSTS, _CARS = "name", "rules", "changeovers", "cars"
_FILES = {_RULES: "constraints.csv", _COSTS: "changeovers.csv"}
_PARTS = {
    _NAME: "the name",
    _CARS: "the orders and logs",
    _RULES: "the rules",
    _COSTS: "the table of changeover costs",
    "timezone": "the time zone",
    "shifts": "the shifts",
    "calendar": "the calendar",
    "body_buffer": "the Body Buffer",
    "body_buffer.swaps": "the swapping of orders",
    "body_buffer.takt_seconds": "the takt",
    "paint_shop": "the Paint Shop",
    "sequence_buffer": "the Sequence Buffer",
    "stops": "the random stops",
    "alarms": "the alarms",
    "rates.money": "the cost of a color change",
    "rates.currency": "the currency",
    "rates.solvent_liters": "the solvent per change",
    "rates.days_a_year": "the working days a year",
    "rates.cars_a_day": "the cars a day",
    "control": "the control",
    "promise": "the control",
    "today": "today's steering",
    "promise.today_source": "today's steering",
}
"""The part of each key, or else of its section. The settings of a part only make sense together."""


class Clash(NamedTuple):
    """A part that both sides have changed, and what each has made of it, in words."""

    part: str
    theirs: str
    mine: str


class Merge(NamedTuple):
    """The outcome of merging a draft. While there are `clashes`, there is no scenario."""

    scenario: Scenario | None
    from_theirs: list[str]
    """The parts that the scenario has from the other side."""
    clashes: list[Clash]


def settings_version(plant: Plant) -> Version:
    """The version of only the told settings, for a page that changes nothing else."""
    return {key: json.dumps(value) for key, value in flat_settings(plant).items()}


def version_of(scenario: Scenario, files: dict[str, bytes] | None = None) -> Version:
    """The version of all but the lessons. `files` is the scenario's export, if it is at hand."""
    files = files or scenario_files(scenario)
    of_cars = sorted(files.keys() - {MANIFEST, "plant.toml", *_FILES.values()})
    return {
        _NAME: json.dumps(scenario.name),
        _CARS: _hash(files[name] for name in of_cars),
        **{key: _hash([files.get(name, b"")]) for key, name in _FILES.items()},
        **settings_version(scenario.plant),
    }


def stamp_of(version: Version) -> str:
    """A short text that differs for any other version."""
    return _hash([json.dumps(version, sort_keys=True).encode()])


def changed_parts(before: Version, after: Version) -> list[str]:
    """The parts in which two versions differ, in words."""
    parts = {_part_of(key) for key in _changed_keys(before, after)}
    known = [part for part in dict.fromkeys(_PARTS.values()) if part in parts]
    return known + sorted(parts.difference(known))


def with_parts(version: Version, parts: Collection[str], source: Version) -> Version:
    """A version with some of its parts as they are in `source`."""
    kept = {key: text for key, text in version.items() if _part_of(key) not in parts}
    return kept | {key: text for key, text in source.items() if _part_of(key) in parts}


def plant_of(version: Version, costs_from: Plant) -> Plant:
    """The plant with a version's settings and another plant's table of costs.

    Raises InputError if the settings do not go together.
    """
    settings: dict[str, Any] = {}
    for key, text in version.items():
        if key not in (_NAME, _CARS, *_FILES):
            section, _, name = key.rpartition(".")
            place = settings.setdefault(section, {}) if section else settings
            place[name] = json.loads(text)
    plant = Plant.parse(settings)
    if not costs_from.changeovers:
        return plant
    return plant.model_copy(update={"changeovers": costs_from.changeovers})


def clashes_in(parts: Iterable[str], theirs: Version, mine: Version) -> list[Clash]:
    """Each of the parts, with the words for how the two sides differ in it."""
    differing = _changed_keys(theirs, mine)
    keys = {part: [key for key in differing if _part_of(key) == part] for part in parts}
    return [Clash(part, _words(theirs, keys[part]), _words(mine, keys[part])) for part in keys]


def merge(began: Version | None, mine: Scenario, theirs: Scenario, winner: Side | None) -> Merge:
    """A draft's scenario with what was saved since it `began`, which is None if that is not known.

    The `winner` takes the parts that clash. If the changes of both sides make no sound scenario
    together, all parts that differ clash.
    """
    their_version = version_of(theirs)
    if their_version == began:
        return Merge(mine, [], [])
    my_version = version_of(mine)
    differing = changed_parts(their_version, my_version)
    mine_changed = differing if began is None else changed_parts(began, my_version)
    theirs_changed = differing if began is None else changed_parts(began, their_version)
    only_theirs = [part for part in differing if part not in mine_changed]
    clashing = [part for part in differing if part in mine_changed and part in theirs_changed]

    def taking(parts: list[str]) -> Merge:
        settings = with_parts(my_version, parts, their_version)
        return Merge(_combined(mine, theirs, parts, settings), parts, [])

    try:
        if_mine_wins = taking(only_theirs)
        if_theirs_wins = taking(only_theirs + clashing) if clashing else if_mine_wins
    except InputError:
        clashing = differing
        if_mine_wins, if_theirs_wins = Merge(mine, [], []), Merge(theirs, differing, [])
    if clashing and winner is None:
        return Merge(None, [], clashes_in(clashing, their_version, my_version))
    return if_theirs_wins if winner == "theirs" else if_mine_wins


def _combined(mine: Scenario, theirs: Scenario, parts: list[str], settings: Version) -> Scenario:
    """My scenario with these parts of theirs. Raises InputError if it could not be read again."""
    if not parts:
        return mine

    def source_of(key: str) -> Scenario:
        return theirs if _PARTS[key] in parts else mine

    scenario = replace(
        source_of(_CARS),
        name=source_of(_NAME).name,
        constraints=source_of(_RULES).constraints,
        plant=plant_of(settings, source_of(_COSTS).plant),
    )
    read_bundle(Bundle.of(scenario_files(scenario), limited=False), ReadOptions())
    return scenario


def _part_of(key: str) -> str:
    return _PARTS.get(key) or _PARTS.get(key.partition(".")[0]) or f"the setting {key}"


def _changed_keys(before: Version, after: Version) -> list[str]:
    return [key for key in before | after if before.get(key) != after.get(key)]


def _words(version: Version, keys: list[str]) -> str:
    """The values of some keys of one part. A promise follows its control, so it is left out."""
    if keys[0] in (_CARS, *_FILES):
        return "changed"
    keys = [key for key in keys if not key.startswith("promise.")] or keys
    section = keys[0].partition(".")[0]
    if section in ("control", "today"):  # dials say little without their strategy
        keys = list(dict.fromkeys([f"{section}.strategy", *keys]))
    values = {
        key: setting_text(json.loads(version[key])) if key in version else "not set" for key in keys
    }
    if keys[0] in _PARTS:  # the part is this one setting
        return values[keys[0]]
    return ", ".join(f"{key.rpartition('.')[2].replace('_', ' ')} {values[key]}" for key in keys)


def _hash(contents: Iterable[bytes]) -> str:
    digest = hashlib.sha256()
    for content in contents:
        digest.update(content)
    return digest.hexdigest()[:32]
