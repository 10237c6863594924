"""A study's outcomes by combination: means over the replications, with their intervals."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd
import scipy

from twin.analysis.comparing.judging import compare
from twin.analysis.comparing.record import Comparison, Scope, Side
from twin.analysis.comparison import AT_ASSEMBLY, COLUMNS
from twin.analysis.kpis import (
    ALL_KPIS,
    LINE_KPIS,
    Conditions,
    Kpi,
    Place,
    Role,
    conditions_of,
    mean_kpis,
    with_role,
)
from twin.base.compiled import Array
from twin.base.wording import counted
from twin.files.setting_text import variant_value
from twin.plant.scenario import Scenario
from twin.studies.plan import Outcome, Point, Study

STUDIED = list(dict.fromkeys([*with_role(Role.HEADLINE | Role.LIMIT), *LINE_KPIS.values()]))
"""The KPIs that a study can show and judge. Its file has all of them."""

_CONFIDENCE = 0.95


def kpi_of(column: str) -> Kpi:
    return ALL_KPIS[column.removeprefix(AT_ASSEMBLY)]


def column_of(kpi: Kpi, judged_at: Place = "assembly") -> str:
    """The column of study.csv by which a KPI is judged."""
    return AT_ASSEMBLY + kpi.key if kpi.place(judged_at) == "assembly" else kpi.key


def margin(values: Array) -> Array:
    """Half the width of the mean's 95% interval, along the first axis; NaN for one value."""
    count = len(values)
    if count < 2:
        return np.full(values.shape[1:], np.nan)
    spread = (values - values[0]).std(axis=0, ddof=1)  # shifted, so that equal values give 0
    return scipy.special.stdtrit(count - 1, (1 + _CONFIDENCE) / 2) * spread / count**0.5


@dataclass(frozen=True, eq=False)
class StudyResult:
    """What one combination gave."""

    point: Point
    scenario: Scenario
    outcomes: Sequence[Mapping[str, Any]]
    """The outcome of each replication that is done."""
    gap: str | None = None

    @cached_property
    def runs(self) -> Array:
        """A row for each replication that is done, and a column for each of COLUMNS."""
        rows = [[outcome[column] for column in COLUMNS] for outcome in self.outcomes]
        return np.array(rows, float).reshape(-1, len(COLUMNS))

    def values(self, column: str) -> Array:
        return self.runs[:, COLUMNS.index(column)]

    def mean(self, column: str) -> float:
        return float(self.values(column).mean()) if len(self.runs) else np.nan

    @cached_property
    def conditions(self) -> Conditions:
        return conditions_of(replace(self.scenario, plant=self.point.tasks[0].plant))

    def side(self, label: str, judged_at: Place) -> Side:
        """The combination as one side of a comparison. It has the means of its replications."""
        keys = ["cars", *(kpi.key for kpi in STUDIED)]
        runs = [
            {key: outcome[column_of(ALL_KPIS[key], judged_at)] for key in keys}
            for outcome in self.outcomes
        ]
        parts = [outcome["parts"][judged_at] for outcome in self.outcomes]
        shared = [name for name in parts[0] if all(name in each for each in parts)]
        means = {name: mean_kpis([each[name] for each in parts]) for name in shared}
        return Side(label, mean_kpis(runs), means, runs, cars_into_paint=self.mean("cars"))


def compare_results(
    before: StudyResult,
    after: StudyResult,
    labels: tuple[str, str] = ("", ""),
    judged_at: Place = "assembly",
    also_main: Collection[str] = (),
) -> Comparison:
    """One combination against another, judged as the compare page judges two runs."""
    cars = round(after.mean("cars"))
    part: Literal["day", "stretch"] = "day" if after.outcomes[0]["by_days"] else "stretch"
    return compare(
        before.side(labels[0], judged_at),
        after.side(labels[1], judged_at),
        Scope(f"all {counted(cars, 'car')}", cars, part, judged_at),
        [before.conditions, after.conditions],
        also_main,
    )


def results_of(study: Study, known: Mapping[str, Outcome]) -> list[StudyResult]:
    """A result for each combination, from the outcomes that are known so far."""
    results = []
    for point in study.points:
        outcomes = [known[key] for key in map(study.key, point.tasks) if key in known]
        gap = point.gap or next((each for each in outcomes if isinstance(each, str)), None)
        finished = [] if gap else [each for each in outcomes if not isinstance(each, str)]
        results.append(StudyResult(point, study.scenario, finished, gap))
    return results


def study_frame(study: Study, results: list[StudyResult]) -> pd.DataFrame:
    """The content of study.csv. With replications, each KPI has a `_low` and a `_high` too."""
    blank = np.full(len(COLUMNS), np.nan)
    means = np.array([each.runs.mean(axis=0) if len(each.runs) else blank for each in results])
    varied = {
        axis.name: pd.array([_cell(axis.name, each.point.texts[at]) for each in results], object)
        for at, axis in enumerate(study.axes)
    }
    columns = {
        "strategy": [each.point.strategy.name for each in results],
        **varied,
        **dict(zip(COLUMNS, means.T, strict=True)),
        "strategy_key": [
            (r.point.tasks[0] if r.point.tasks else r.point).strategy.key for r in results
        ],
        "replications": [len(each.runs) for each in results],
        "gap": [each.gap or "" for each in results],
    }
    if study.replications > 1:
        margins = np.array([margin(each.runs) for each in results])
        for at, name in enumerate(COLUMNS):
            columns[f"{name}_low"] = means[:, at] - margins[:, at]
            columns[f"{name}_high"] = means[:, at] + margins[:, at]
    return pd.DataFrame(columns)


def _cell(name: str, text: str) -> object:
    value = variant_value(name, text)
    return value if isinstance(value, int | float) else text
