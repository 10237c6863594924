"""A study's outcomes by combination: means over the replications, with their intervals."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
import scipy

from twin.analysis.comparison import AT_ASSEMBLY, COLUMNS
from twin.analysis.kpis import ALL_KPIS, Kpi, Kpis
from twin.base.compiled import Array
from twin.files.setting_text import variant_value
from twin.studies.plan import Outcome, Point, Study

_CONFIDENCE = 0.95


def kpi_of(column: str) -> Kpi:
    return ALL_KPIS[column.removeprefix(AT_ASSEMBLY)]


def margin(values: Array) -> Array:
    """Half the width of the mean's 95% interval, along the first axis; NaN for one value."""
    count = len(values)
    if count < 2:
        return np.full(values.shape[1:], np.nan)
    spread = (values - values[0]).std(axis=0, ddof=1)  # shifted, so that equal values give 0
    return scipy.stats.t.ppf((1 + _CONFIDENCE) / 2, count - 1) * spread / count**0.5


@dataclass(frozen=True, eq=False)
class Result:
    point: Point
    runs: Array
    """A row for each replication that is done, and a column for each of COLUMNS."""
    gap: str | None

    def values(self, column: str) -> Array:
        return self.runs[:, COLUMNS.index(column)]

    def mean(self, column: str) -> float:
        return float(self.values(column).mean()) if len(self.runs) else np.nan

    @staticmethod
    def column_of(key: str) -> str:
        """Paint as it leaves the Body Buffer, and the rest at Final Assembly."""
        return AT_ASSEMBLY * (ALL_KPIS[key].place("assembly") == "assembly") + key

    @property
    def figures(self) -> Kpis:
        return {key: self.mean(self.column_of(key)) for key in ALL_KPIS}

    def differs(self, other: "Result", column: str) -> bool:
        """By more than noise. Replications are paired, as they share their seeds."""
        differences = self.values(column) - other.values(column)
        return bool(abs(differences.mean()) > np.nan_to_num(margin(differences)) + 1e-12)


def results_of(study: Study, known: Mapping[str, Outcome]) -> list[Result]:
    results = []
    for point in study.points:
        outcomes = [known[key] for key in map(study.key, point.tasks) if key in known]
        gap = point.gap or next((each for each in outcomes if isinstance(each, str)), None)
        rows = [
            [each[c] for c in COLUMNS] for each in outcomes if not (gap or isinstance(each, str))
        ]
        results.append(Result(point, np.array(rows, float).reshape(-1, len(COLUMNS)), gap))
    return results


def study_frame(study: Study, results: list[Result]) -> pd.DataFrame:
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
