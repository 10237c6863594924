"""Adds a KPI by the manual's recipe, and notes where it arrives: python -m tests.trial_kpi DIR

It has a process of its own, because columns and fields are selected when they are first imported.
"""

import json
import sys
from importlib.machinery import SourceFileLoader
from pathlib import Path

MEASURE = """
def very_late_cars(cars: Cars) -> int:
    return int((cars.lateness > 5).sum())
"""
RECORD = """
    Kpi(
        key="very_late",
        label="Very late cars",
        term="Very late",
        meaning="How many cars are over five places behind the plan.",
        unit="cars",
        digits=0,
        measure=measures.very_late_cars,
        group=Group.SEQUENCE,
        better="lower",
        words=Words("very late cars"),
        is_count=True,
        roles=Role.HEADLINE | Role.LIMIT | Role.TREND,
        rank=1,
    ),
)
"""
EDITS = {
    "twin.analysis.kpis.measures": lambda source: source + MEASURE,
    "twin.analysis.kpis.table": lambda source: source.removesuffix(")\n") + RECORD,
}


def edit_the_two_files():
    """Python reads the two modules as if they had been edited. The files stay as they are."""
    get_code = SourceFileLoader.get_code

    def get_edited_code(loader, name):
        if name not in EDITS:
            return get_code(loader, name)
        return compile(EDITS[name](loader.get_source(name)), loader.path, "exec")

    SourceFileLoader.get_code = get_edited_code


def on_pages(scenario, folder):
    from tests.live.plants import enter, leave
    from tests.pages import WAIT, serving_pages, text_of
    from twin.dashboard.pages.compare import wish
    from twin.dashboard.pages.compare.report import compare_report
    from twin.dashboard.pages.study.report import study_report
    from twin.dashboard.pages.trends.report import trends_report

    with serving_pages(folder) as (services, api):
        link = {"scenario": services.store.save(scenario)}
        pair = {"strategy": ["fifo", "last-k"], "tab": "scorecard", "along": "very_late"}
        compared = compare_report(link | pair, str, WAIT)
        trends = trends_report(link | {"tab": "kpis"}, str, WAIT)
        varied = {"vary": "k:0,3", "replications": 1, "kpi": "assembly_very_late", "run": 1}
        study = study_report(link | varied, str, WAIT)
        for number in (9, *range(1, 9)):
            api.send(enter(number), leave(number))
        journal = trends_report({"scenario": "live", "tab": "kpis"}, str, WAIT)
    scorecard = compared.tables["scorecard"].set_index("kpi").loc["very_late"]
    return {
        "scorecard": [scorecard["baseline_value"], scorecard["value"], scorecard["verdict"]],
        "headline": "more very late cars" in text_of(compared.body[0]).lower(),
        "link": "Very late cars along the line" in text_of(compared.body),
        "limit's field": "very_late" in wish.LIMITED,
        "tile": "Very late cars" in text_of(trends.body),
        "trend": "Very late cars at Final Assembly" in text_of(trends.sequel),
        "study page": "Very late cars (cars)" in text_of(study.sequel),
        "journal": journal.tables["per-day"]["very_late"].notna().all().item(),
    }


def in_commands(scenario, folder):
    from contextlib import suppress

    import twin
    from twin.cli import main
    from twin.control import strategies
    from twin.files.write.export import write_scenario

    study = twin.study(scenario, {"k": [3]}, ["last-k"])
    few = ("fifo", "last-k", "color-lanes")  # for a short search
    strategies._KINDS = {name: strategies._KINDS[name] for name in few}
    write_scenario(scenario, folder / "scenario")
    for command in (["run"], ["recommend", "--keep", "very_late<=today"]):
        with suppress(SystemExit):
            main([*command, str(folder / "scenario"), "--out", str(folder / "out")])
    kpis, found = (
        json.loads((folder / "out" / name).read_text())
        for name in ("kpis.json", "recommendation.json")
    )
    return {
        "kpis.json": kpis["assembly"]["very_late"],
        "limit": [each["limit"] for each in found["limits"]],
        "plant.toml": '[control]\nstrategy = "fifo"' in (folder / "out" / "plant.toml").read_text(),
        "study": study["assembly_very_late"].item(),
    }


def main(folder):
    edit_the_two_files()
    from dataclasses import replace

    import numpy as np

    from tests.builders import changed
    from twin.simulation.built_in.demo import DemoSettings, generate
    from twin.studies import outcomes

    outcomes._folder = lambda: folder / "studies"  # its outcomes have a column more than others
    day = generate(DemoSettings(days=1, cars_per_day=600))
    as_planned = replace(day.orders, sequence=np.arange(1, len(day.orders) + 1))
    scenario = changed(replace(day, orders=as_planned), sequence_buffer={"kind": "none"})
    scenario = changed(scenario, paint_shop={"primer_lanes": 0, "repaint_rate": 0})
    seen = on_pages(scenario, folder) | in_commands(scenario, folder)
    (folder / "seen.json").write_text(json.dumps(seen))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
