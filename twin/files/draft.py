"""Files on their way to a saved scenario, and what a user has typed over them."""

import secrets
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from typing import Self

from twin.base.errors import InputError, Problem
from twin.files.answers import TODAY, Texts, with_answers, with_today
from twin.files.guesses import guessed_columns
from twin.files.months import SAVED_CARS, are_the_same_cars, with_new_cars
from twin.files.read.columns.cells import Cells
from twin.files.read.columns.schema import CONSTRAINTS, SCHEMAS
from twin.files.read.manifest import read_manifest
from twin.files.read.options import ReadOptions
from twin.files.read.review import formula_doubts
from twin.files.read.roadef import read_roadef
from twin.files.read.rows.choices import undone
from twin.files.read.scenario import bundle_plant, read_bundle
from twin.files.read.side.constraints import (
    TIMES,
    constraint_texts,
    parse_constraint,
    rule_rows,
    without_made_up_name,
)
from twin.files.read.sources.bundle import Bundle
from twin.files.read.sources.roles import JOINABLE, headers_of, is_sequel
from twin.files.setting_text import nested_settings, setting_text, typed_setting
from twin.files.write.export import flat_settings, scenario_files
from twin.files.write.versions import Version, version_of
from twin.plant.rules.constraints import Constraint
from twin.plant.scenario import Scenario
from twin.plant.settings.plant import Plant
from twin.simulation.disorder import disorder
from twin.tables.report import ReadingReport
from twin.tables.table import Row, Table
from twin.tables.values.numbers import whole_number
from twin.tables.values.times import time_parser

PLANT_FORM, RULES_FORM = "Plant", "Rules"
"""What a problem in a form names in place of a file."""

_OF_CARS = ("orders", "events", "paint", "paint_input", "stops", "scenario")
"""The files of an export that speak of its cars, unlike those of the line and its rules."""


@dataclass(frozen=True)
class Edits:
    """The forms, as typed. None stands for a form that its file could not fill."""

    options: ReadOptions = field(default_factory=ReadOptions)
    disorder: str = ""
    plant: Texts | None = None
    """The settings by dotted key. An empty text is a setting that is assumed."""
    constraints: list[Texts] | None = None
    """The rules, each as the texts of its row in constraints.csv."""
    answers: Texts = field(default_factory=dict)
    """The answers to the set-up's questions. They overrule `plant`."""


@dataclass
class Outcome:
    """A scenario, or what stands in its way."""

    understood: Scenario | None = None
    """What could be read, without the entries of the forms that are at fault."""
    problems: list[Problem] = field(default_factory=list)
    plant_faults: Texts = field(default_factory=dict)
    constraint_faults: dict[tuple[int, str], str] = field(default_factory=dict)
    """What is wrong with the rules, by a rule's place in the form and its column."""
    matches: dict[int, tuple[int, list[str]]] = field(default_factory=dict)
    """For each rule, how many orders it matches, and what is doubtful in its formula."""
    plant: Plant | None = None
    """The plant as far as the forms are sound, even where the orders cannot be read."""
    options: ReadOptions = field(default_factory=ReadOptions)
    reading: ReadingReport = field(default_factory=ReadingReport)
    """The accounts of the rows and the guesses, even where the files cannot be read."""

    @property
    def scenario(self) -> Scenario | None:
        return None if self.problems else self.understood


@dataclass(frozen=True, eq=False)
class Upload:
    """Files that came together."""

    files: Mapping[str, bytes]
    folder: str = ""
    limited: bool = True
    name: str = field(default_factory=lambda: secrets.token_hex(8))

    def bundle(self, roles: Texts) -> Bundle:
        return Bundle.of(self.files, self.limited, self.folder, roles)

    @cached_property
    def is_export(self) -> bool:
        return {"scenario", "orders"} <= self.bundle({}).sources.keys()

    @cached_property
    def scenario(self) -> Scenario:
        """What the files hold as they are. Raises InputError."""
        return read_bundle(self.bundle({}), ReadOptions())


@dataclass(frozen=True, eq=False)
class Draft:
    """The files of a scenario that is being set up, and the role of each."""

    uploads: tuple[Upload, ...]
    roles: Texts = field(default_factory=dict)
    """The roles that a user gave, by file. An empty one leaves the file out."""
    key: str | None = None
    """The saved scenario that saving replaces."""
    began: Version | None = None
    """The version of that scenario from which the draft began, if that is known."""

    @classmethod
    def of_files(cls, files: Mapping[str, bytes], folder: str = "") -> Self:
        return cls((Upload(files, folder),))

    @classmethod
    def of_scenario(cls, scenario: Scenario, key: str | None = None) -> Self:
        """A draft of a scenario. With the `key` of a saved one, saving will replace that."""
        files = scenario_files(scenario)
        began = version_of(scenario, files) if key else None
        return cls((Upload(files, limited=False),), key=key, began=began)

    @cached_property
    def bundle(self) -> Bundle:
        """All files in their roles. Raises InputError for files that cannot be taken apart."""
        if not self.has_new_cars:
            return self._all_files
        former = (each for each in self._all_files.roles if each.exported and each.stem in _OF_CARS)
        return self._all_files.without(set(former))

    @property
    def has_new_cars(self) -> bool:
        """Whether the draft began as a saved scenario, and other orders have come since."""
        orders = self._all_files.sorting.parts.get("orders", [])
        has_others = len(self.uploads) > 1 and not all(each.exported for each in orders)
        return has_others and self.uploads[0].is_export

    @cached_property
    def _all_files(self) -> Bundle:
        return reduce(Bundle.joined, (upload.bundle(self.roles) for upload in self.uploads))

    @property
    def size(self) -> int:
        return sum(len(data) for upload in self.uploads for data in upload.files.values())

    @cached_property
    def headers(self) -> dict[str, Row]:
        """The headers of each table that is not one of our exports, by file."""
        tables = (each for each in self.bundle.roles if not (each.is_toml or each.exported))
        return {source.file: headers_of(source) for source in tables}

    def joined(self, other: Self) -> Self:
        """The draft with the files of `other` added.

        A file that a new one replaces is left out, and an upload goes with its last file. But the
        export that the draft began as stays, for its cars, until another export takes its place.
        """
        first = self.uploads[0]
        if first.is_export and any(upload.is_export for upload in other.uploads):
            return replace(self, uploads=other.uploads, roles=other.roles)
        export = [first] if first.is_export else []
        new = {source.file for source in other.bundle.roles}
        roles = {file: role for file, role in self.roles.items() if role or file not in new}
        draft = replace(self, uploads=self.uploads + other.uploads, roles=roles | other.roles)
        present = {source.file for source in draft.bundle.roles}
        former = (source.file for source in self.bundle.roles if not source.exported)
        roles = draft.roles | {file: "" for file in former if file not in present}
        kept = (
            upload
            for upload in self.uploads[len(export) :]
            if {source.file for source in upload.bundle(roles).roles} & present - new
        )
        return replace(draft, uploads=(*export, *kept, *other.uploads), roles=roles)

    def with_role(self, file: str, role: str) -> Self:
        """The draft with a file in this role.

        The files that had the role keep it only if this one goes on where they end.
        """
        current = self.bundle.roles
        source = next((each for each in current if each.file == file), None)
        if source is None:
            return self
        roles = {each.file: had for each, had in current.items() if had not in ("", "scenario")}
        for name in filter(None, role.split("+")):
            parts = [each for each in self.bundle.sorting.parts.get(name, []) if each != source]
            if parts and not (name in JOINABLE and is_sequel(parts, source)):
                roles |= {each.file: current[each].replace(name, "").strip("+") for each in parts}
        return replace(self, roles=self.roles | roles | {file: role})

    def without(self, role: str) -> Self:
        own, parts = self.bundle.roles, self.bundle.sorting.parts.get(role, [])
        roles = {each.file: own[each].replace(role, "").strip("+") for each in parts}
        return replace(self, roles=self.roles | roles)

    @property
    def title(self) -> str:
        """The name that an export gives itself, or else that of the files."""
        with suppress(InputError, KeyError):
            return read_manifest(self.bundle.sources["scenario"]).name or self.bundle.name
        return "My plant" if self.bundle.name in ("orders", "vehicles") else self.bundle.name

    def suggestions(self, options: ReadOptions) -> Texts:
        """A header that may be meant for each column that has none yet, by a mapping's key."""
        guesses = {} if self.bundle.is_roadef else guessed_columns(self.tables(options), options)
        return {key: each.header for key, each in guesses.items()}

    def tables(self, options: ReadOptions) -> dict[str, Table]:
        """The tables that can be parsed, by name."""
        tables = {}
        for name, schema in SCHEMAS.items():
            with suppress(InputError):
                tables[name] = self.bundle.table(schema, options, ReadingReport())
        return tables

    def plant_texts(self, options: ReadOptions) -> Texts | None:
        """The settings that the files state, or None if they cannot be read."""
        report = ReadingReport()
        settings = flat_settings(bundle_plant(self.bundle, options, report))
        return None if report.problems else _as_texts(settings)

    def settings_typed(self, edits: Edits) -> Texts:
        """The told settings before the questions' answers, also those without a field."""
        return _filled((self.plant_texts(edits.options) or {}) | (edits.plant or {}))

    def constraint_texts(self, options: ReadOptions) -> list[Texts] | None:
        """The rules of the files as rows of texts, or None if they cannot be read."""
        with suppress(InputError):
            if self.bundle.is_roadef:
                return list(
                    map(constraint_texts, read_roadef(self.bundle, options, ReadingReport())[1])
                )
            if "constraints" not in self.bundle.sources:
                return []
            table = self.bundle.table(CONSTRAINTS, options, ReadingReport())
            if not table.columns:
                return []
            rows = rule_rows(Cells(table, CONSTRAINTS, options, ReadingReport()))
            return list(map(without_made_up_name, rows))
        return None

    def outcome(self, edits: Edits) -> Outcome:
        """Reads the files with the edits laid over them.

        A form that is as its file had it leaves the reading, and its messages, to the file.
        """
        options, report = edits.options, ReadingReport()
        outcome = Outcome(options=options)

        in_files = self.plant_texts(options) or {}
        settings, faults = _with_plain_numbers(self.settings_typed(edits), in_files)
        if edits.answers:
            settings, answer_faults = with_answers(settings, edits.answers)
            settings = with_today(settings, edits.answers.get(TODAY), in_files)
            faults += answer_faults
        plant = _sound_plant(settings, faults) if settings != in_files else None
        report.problems += [replace(each, file=PLANT_FORM) for each in faults]
        outcome.plant_faults = {each.column or "": each.cause for each in faults}
        plant_in_files = bundle_plant(self.bundle, options, ReadingReport())
        if plant:
            plant = plant.without_outdated_fit(plant_in_files)
        outcome.plant = plant or plant_in_files

        typed = _sound_rules(edits.constraints or [], options, outcome.plant.timezone, outcome)
        rules = None
        if edits.constraints is not None and edits.constraints != self.constraint_texts(options):
            rules = tuple(typed.values())
            report.problems += [
                Problem(cause, RULES_FORM, place + 1, column)
                for (place, column), cause in outcome.constraint_faults.items()
            ]

        with report.collecting():
            scenario = self._read(edits, plant, rules, outcome.reading)
            for place, rule in typed.items():
                count = int(rule.select(scenario.orders).sum())
                outcome.matches[place] = count, formula_doubts(rule, scenario.orders)
            outcome.understood = scenario
        outcome.problems = report.problems
        return outcome

    def _read(
        self,
        edits: Edits,
        plant: Plant | None,
        rules: tuple[Constraint, ...] | None,
        report: ReadingReport,
    ) -> Scenario:
        """The scenario of the files, after the saved cars if those stay. Raises InputError."""
        options = undone(edits.options, SAVED_CARS)
        scenario = read_bundle(self.bundle, options, plant, rules, report)
        saved = self.uploads[0].scenario if self.has_new_cars else None
        if saved and are_the_same_cars(saved.orders, scenario.orders):
            scenario = read_bundle(self._all_files, options, plant, rules)
        if edits.disorder.strip():
            scenario = disorder(scenario, _seed(edits.disorder.strip()))
        return with_new_cars(saved, scenario, edits.options.assume, report) if saved else scenario


def _filled(texts: Texts) -> Texts:
    return {key: text.strip() for key, text in texts.items() if text.strip()}


def assumed_texts() -> Texts:
    """Each setting's default, as a form shows it."""
    return _as_texts(flat_settings(Plant(), assumed=True))


def _as_texts(settings: Mapping[str, object]) -> Texts:
    return {key: setting_text(each) for key, each in settings.items()}


def _with_plain_numbers(texts: Texts, in_files: Texts) -> tuple[Texts, list[Problem]]:
    """The settings with each typed number in its plain form, and the problems of doubtful ones."""
    plain, problems = {}, list[Problem]()
    for key, text in texts.items():
        try:
            plain[key] = text if text == in_files.get(key) else typed_setting(key, text)
        except InputError as error:
            problems += error.problems
    return plain, problems


def _sound_plant(texts: Texts, problems: list[Problem]) -> Plant:
    """The plant without the settings that are at fault, which are added to `problems`."""
    try:
        return Plant.parse(nested_settings(texts))
    except InputError as error:
        problems += error.problems
        faulty = {each.column for each in error.problems}
        rest = {key: text for key, text in texts.items() if key not in faulty}
        return _sound_plant(rest if rest != texts else {}, [])


def _sound_rules(
    rows: list[Texts], options: ReadOptions, timezone: str | None, outcome: Outcome
) -> dict[int, Constraint]:
    """The rules without a fault, by their places. Faults go to the outcome; blank rows wait."""
    written = [row.get(name, "") for row in rows for name in TIMES]
    parse_time = time_parser(written, options.date_order, timezone)
    rules: dict[int, Constraint] = {}
    for place, row in enumerate(rows):
        try:
            if _filled(row):
                rules[place] = parse_constraint(row, parse_time, [*rules.values()])
        except InputError as error:
            for problem in error.problems:
                outcome.constraint_faults[place, problem.column or ""] = problem.cause
    return rules


def _seed(text: str) -> int:
    try:
        return whole_number(text)
    except ValueError as error:
        raise InputError(Problem(str(error), "Seed to shuffle the arrivals", value=text)) from None
