"""The released names, and the examples in docs/python-api.md."""

import os
import re
import subprocess
import sys

import pytest
import requests

import twin
from tests.builders import EXAMPLES, ROOT
from tests.serving import Server

DOC = (ROOT / "docs" / "python-api.md").read_text("utf-8")
USAGE, NOTEBOOK, PLUGIN = re.findall(r"```python\n(.*?)```", DOC, re.S)
(COMMANDS,) = re.findall(r"```sh\n(.*?)```", DOC, re.S)

PAPER_RULE = """
import twin

@twin.register_strategy("paper-rule")
def rank(order, now):
    return now.violation_weight(order), order.due_date, order.color not in now.last_colors[:3]

scenario = twin.load_scenario(sys.argv[1])
print(twin.run(scenario, "paper-rule").sequence.equals(twin.run(scenario).sequence))
"""


def test_every_public_name_exists_and_is_documented():
    for name in twin.__all__:
        assert getattr(twin, name).__name__ == name
        assert re.search(rf"[`.]{name}\b", DOC)


def test_the_usage_example_runs():
    names = {}
    exec(USAGE, names)
    result = names["result"]
    assert result.stopped is None
    assert len(result.sequence) == result.kpis.loc["cars", "leaving"] == 13_000
    assert result.daily.groupby("side")["cars"].sum().tolist() == [13_000, 13_000]


def test_the_notebook_example_fits_and_studies():
    names = {"twin": twin}
    exec(NOTEBOOK, names)
    fitted, (lanes, rack) = names["fitted"], names["racks"]["aabs"]
    assert fitted.grade in str(fitted)
    assert fitted.scenario.plant.paint_shop.paint_lanes == 3
    assert lanes == twin.run(fitted.scenario).kpis.loc["aabs", "leaving"] < rack


def test_a_study_takes_pythons_own_values():
    scenario = twin.load_scenario(EXAMPLES / "simulation")
    frame = twin.study(scenario, {"lanes": [[9], [4, 4]], "swaps": [True, False], "k": range(2)})
    assert len(frame) == 8
    assert (frame["gap"] == "").all()
    assert frame["aabs"].nunique() > 1


def test_bad_input_is_an_input_error():
    with pytest.raises(twin.InputError, match="no strategy 'best'"):
        twin.run(twin.load_scenario("demo"), "best")
    with pytest.raises(twin.InputError, match="built-in"):
        twin.register_strategy("fifo")(lambda order, situation: 0)


def test_the_papers_rule_as_a_custom_strategy_is_last_k():
    command = [sys.executable, "-c", "import sys" + PAPER_RULE, EXAMPLES / "simulation"]
    assert subprocess.check_output(command, cwd=ROOT, text=True) == "True\n"


def test_the_example_strategy_reaches_the_command_line_and_the_pages(tmp_path):
    (tmp_path / "my_strategies.py").write_text(PLUGIN)
    script = COMMANDS.replace("buffer-twin", '"$0" -m twin').replace("demo", '"$1"')
    command = ["sh", "-ec", script, sys.executable, EXAMPLES / "simulation"]
    env = {**os.environ, "PYTHONPATH": str(ROOT)}
    assert "longest-queue" in subprocess.check_output(command, cwd=tmp_path, env=env, text=True)
    plugin = {"BUFFER_TWIN_STRATEGIES": str(tmp_path / "my_strategies.py")}
    with Server(tmp_path / "data", env=plugin) as server:
        asked = {"run": "scenario=lesson-thirty&strategy=longest-queue", "number": 9}
        answer = {"pending": 0}
        while "pending" in answer:
            answer = requests.get(f"{server.url}/_twin/player/why", asked, timeout=60).json()
    assert "ranks first" in answer["summary"]
