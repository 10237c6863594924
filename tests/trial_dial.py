"""Adds a dial in two places, and prints where it arrives: python -m tests.trial_dial FOLDER

It has a process of its own, because the settings and the flags are built from the records when
they are first imported.
"""

import json
import sys
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from twin.plant.settings.dials import DIALS, Dial, DialQuestion

# The first place: the record.
DIALS.append(
    Dial(
        name="slack",
        strategies=("color-lanes",),
        least=0,
        most=2,
        default=1.0,
        step=0.25,
        allowed="from 0 to 2",
        label="Slack of the oldest car",
        meaning="Slack multiplies the patience.",
        first_tries=(0.0, 0.5),
        ladder=(0.0, 0.25, 0.5, 1.0, 2.0),
        offered=(0.5,),
        question=DialQuestion("What does slack bring?", "color-lanes", (0, 1)),
    )
)
# A known name with another meaning, range and default, for another strategy.
DIALS.append(
    replace(DIALS[2], strategies=("none",), least=5, most=50, default=20, allowed="from 5 to 50")
)


def read_the_dial():
    """The second place: the strategy."""
    from twin.control import strategies
    from twin.control.color_lanes.controller import ColorLanesController

    def build(buffer, strategy):
        patience = round(strategy.value("patience") * strategy.value("slack"))
        return ColorLanesController(buffer, patience)

    strategies._KINDS["color-lanes"] = replace(strategies._KINDS["color-lanes"], build=build)


def in_links_and_fields():
    from twin.control.strategies import Strategy
    from twin.dashboard.components import pickers
    from twin.server.run_request import RunRequest

    strategy = Strategy("color-lanes", patience=60, slack=0.5)
    fields = {"slack": 0.25, "patience": 120, "patience-none": 30}
    return {
        "key": strategy.key,
        "label": strategy.label,
        "link is read back": RunRequest.parse(RunRequest(strategy=strategy).query).strategy.key,
        "short form": Strategy("color-lanes", patience=60).key,
        "offered": [key for key in pickers.strategy_options(False) if "slack" in key],
        "picked": [pickers.picked_strategy(name, fields).key for name in ("color-lanes", "none")],
        "namesake's default": Strategy("none").value("patience"),
    }


def in_files(scenario, folder):
    import twin
    from tests.live.plants import Api
    from twin.cli import main
    from twin.control.steering import Steering
    from twin.files.write.export import write_scenario

    kept = scenario.plant.changed(control={"strategy": "color-lanes", "slack": 0.5})
    write_scenario(replace(scenario, plant=kept), folder / "kept")
    strategy = Steering.of(twin.load_scenario(folder / "kept").plant).strategy
    live = Api(folder / "live", strategy=strategy)
    edit = {"operator": "A", "reason": "trial", "control": {"strategy": "color-lanes", "slack": 2}}
    live.post("edits", edit)
    live.plant.close()
    restarted = Api(folder / "live", strategy=strategy)
    journalled = restarted.plant.rulebook().steering.strategy.key
    restarted.plant.close()
    with suppress(SystemExit):
        main(["run", str(folder / "kept"), "--slack", "0", "--out", str(folder / "out")])
    return {
        "plant.toml": strategy.key,
        "journal": journalled,
        "flag": json.loads((folder / "out" / "kpis.json").read_text())["leaving"]["abs"],
        "keyword": [
            twin.run(scenario, "color-lanes", slack=slack).kpis.loc["abs", "leaving"]
            for slack in (0, 1)
        ],
    }


def on_pages(scenario, folder):
    from flask import Flask

    from tests.live.plants import Api
    from twin.dashboard.pages.compare.report import compare_report
    from twin.dashboard.pages.trends.report import trends_report
    from twin.server.services import Services
    from twin.server.settings import ServerSettings

    server, live = Flask(__name__), Api(folder / "pages-live")
    key = Services(server, ServerSettings(folder / "pages"), live.plant).store.save(scenario)
    turned = "color-lanes:slack=0.5"
    with server.test_request_context():
        compared = {"scenario": key, "tab": "scorecard", "strategy": ["fifo", turned]}
        scorecard = compare_report(compared, str, 60)
        trends = trends_report({"scenario": key, "strategy": turned}, str, 60)
    live.plant.close()
    return {
        name: "color-lanes (slack 0.5)" in str([report.body, report.sequel])
        for name, report in (("scorecard", scorecard), ("trends", trends))
    }


def in_studies(scenario):
    import twin
    from twin.control import strategies
    from twin.studies.labels import variables_for
    from twin.studies.questions import questions_for

    study = twin.study(scenario, {"slack": [0, 1]}, ["color-lanes"])
    strategies._KINDS = {name: strategies._KINDS[name] for name in ("fifo", "color-lanes")}
    found = twin.recommend(scenario, keep=[])
    return {
        "study": study["abs"].tolist(),
        "study's label": variables_for(scenario.plant, False)["slack"],
        "question": questions_for(scenario.plant, False)[-1].title,
        "tried": "color-lanes:patience=40:slack=0.5" in found.tried["strategy"].tolist(),
        "recommended": sorted(found.control),
    }


def main(folder):
    from tests.builders import changed, random_scenario

    read_the_dial()
    scenario = random_scenario(1, cars=200, lanes=[4, 4, 4], fill=10, rules=0)
    scenario = changed(scenario, sequence_buffer={"kind": "none"}, paint_shop={"primer_lanes": 0})
    seen = in_links_and_fields() | in_files(scenario, folder) | on_pages(scenario, folder)
    (folder / "seen.json").write_text(json.dumps(seen | in_studies(scenario)))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
