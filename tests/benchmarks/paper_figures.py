"""The tables of docs/measurements.md: `python -m tests.benchmarks.paper_figures`."""

import os
from pathlib import Path

import numpy as np

import twin
from tests.benchmarks.mixes import without_limits
from twin.analysis import statistics
from twin.analysis.before_after import Span
from twin.analysis.comparison import K_STUDY, run_all
from twin.analysis.kpis import KPIS, LDS_KEYS
from twin.analysis.trends import SIDES, Trends
from twin.control.strategies import Strategy

BEFORE, AFTER = K_STUDY[0], Strategy()


def row(*cells):
    print("| " + " | ".join(cells) + " |")


def spans_of(runs, strategy):
    return [Span("", trends, trends.days) for trends in (Trends(each[strategy]) for each in runs)]


def samples(spans, by_days, of_days, of_run):
    """The demo gives a value per production day; a Renault day gives one value."""
    return of_days(spans[0]) if by_days else np.array([of_run(span) for span in spans])


def mean_and_std(values):
    return f"{values.mean():.2f} ± {values.std(ddof=1):.2f}"


def slope(x, y):
    line = statistics.orthogonal_regression(x, y)
    return f"{line.slope:.2f} ± {line.slope_error:.2f}"


def figures(spans, by_days):
    def total(side, key):
        return sum(span.at(side)[key] for span in spans)

    def kpi(side, key):
        return samples(spans, by_days, lambda s: s.daily(side, key), lambda s: s.at(side)[key])

    aabs = [kpi(side, "aabs") for side in SIDES]
    change = statistics.paired_difference(*aabs)
    found = {f"aABS {side}": mean_and_std(values) for side, values in zip(SIDES, aabs, strict=True)}
    found["change in aABS (p)"] = f"{change.mean:+.2f} ({change.p:.2g})"
    found["correlation"] = f"{statistics.correlation(*aabs).r:.2f}"
    found["aABS slope"] = slope(*aabs)
    for side in SIDES:
        found[f"changeovers per car, {side}"] = (
            f"{total(side, 'changeovers') / total(side, 'cars'):.3f}"
        )
    for key in LDS_KEYS:
        factors = kpi("leaving", key) / kpi("entering", key)
        found[f"worsening of {KPIS[key].label}, input"] = f"{factors.mean():.2f}"
    for place in spans[0].trends.paint_places[1:] if by_days else ():
        found[f"worsening of LDS, {place.lower()}"] = f"{spans[0].worsening(place, 'lds').mean:.2f}"
    if by_days:
        found["index width slope"] = slope(*map(spans[0].index_widths, SIDES))
    for key in ("index_width", "violation_weight", "late_p99"):
        found[f"{KPIS[key].label}, leaving / entering"] = (
            f"{total('leaving', key) / total('entering', key):.3f}"
        )
    return found


def report(title, scenarios):
    runs = [run_all(scenario, K_STUDY) for scenario in scenarios]
    print(f"\n{title}")
    before, after = (figures(spans_of(runs, each), len(runs) == 1) for each in (BEFORE, AFTER))
    for name in before:
        row(name, before[name], after[name])
    for key in ("abs", "aabs", "colors_per_window"):
        means = [np.mean([each[k].at("leaving")[key] for each in runs]) for k in K_STUDY]
        row(f"{KPIS[key].label}, k = 0 to 5", *(f"{mean:.2f}" for mean in means))


if __name__ == "__main__":
    report("The demo (synthetic): none, then last-k", [twin.load_scenario("demo")])
    if folder := os.environ.get("BUFFER_TWIN_ROADEF"):
        days = sorted(path for path in Path(folder).iterdir() if path.is_dir())
        scenarios = [twin.load_scenario(day, disorder=1) for day in days]
        report(f"{len(days)} Renault days, disordered with seed 1", scenarios)
        report("The same without their batch limits", without_limits(scenarios))
    else:
        print("\nSet BUFFER_TWIN_ROADEF to a folder of ROADEF 2005 days for the Renault figures.")
