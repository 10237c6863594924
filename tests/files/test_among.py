"""The column `among` of constraints.csv."""

import pytest

from tests.files.helpers import read
from twin.files.read.scenario import read_scenario
from twin.files.write.export import scenario_zip

ORDERS = "color,features,Line\nred,sunroof,A\nred,sunroof,B\nblue,,A"


def with_lines(*lines):
    rows = "".join(f"\nsunroof,1,3,{line}" for line in lines)
    return read(ORDERS, f"when,max,window,among{rows}", features=("Line",))


def test_each_line_can_have_the_same_rule():
    scenario = with_lines("Line:A", "NOT Line:A", "")
    assert [rule.name for rule in scenario.constraints] == [
        "sunroof 1:3 among Line:A",
        "sunroof 1:3 among NOT Line:A",
        "sunroof 1:3",
    ]
    matching = [rule.select(scenario.orders).tolist() for rule in scenario.constraints]
    assert matching == [[True, False, False], [False, True, False], [True, True, False]]
    assert scenario.warnings == ()


def test_an_export_keeps_the_lines(tmp_path):
    scenario = with_lines("Line:A", "")
    (path := tmp_path / "export.zip").write_bytes(scenario_zip(scenario))
    assert read_scenario(path).constraints == scenario.constraints


@pytest.mark.parametrize("text", ["all the cars", "3", "(see above"])
def test_a_column_of_that_name_that_holds_no_formulas_is_ignored_with_a_warning(text):
    scenario = with_lines(text)
    assert scenario.constraints == with_lines("").constraints
    (warning,) = scenario.warnings
    assert "the column 'among' is ignored" in warning


def test_a_rule_that_sees_no_order_gets_a_warning():
    assert "so nothing can break it" in with_lines("Line:C").warnings[-1]
