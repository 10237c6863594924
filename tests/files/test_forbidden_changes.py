import pytest

import twin
from twin.files.write.export import scenario_workbook, scenario_zip
from twin.plant.settings.changeovers import FORBIDDEN, Changeover, cost_matrix

ORDERS = "color\nblack\nwhite\nred\nblack\nwhite\n"
PLANT = "[paint_shop]\npaint_lanes = 1\nprimer_lanes = 0\nrepaint_rate = 0\n"
LISTED = "from,to,cost\nblack,white,{}\nwhite,red,2.5\n"
SQUARE = "from/to,black,white,red\nblack,0,{},1\nwhite,1,0,2.5\nred,1,1,0\n"


def scenario_with(folder, table):
    for name, text in (("orders.csv", ORDERS), ("plant.toml", PLANT), ("changeovers.csv", table)):
        (folder / name).write_text(text, encoding="utf-8")
    return twin.load_scenario(folder)


@pytest.mark.parametrize("form", [LISTED, SQUARE])
@pytest.mark.parametrize("word", ["inf", "Forbidden", "Infinity", "∞"])
def test_a_forbidden_change_costs_a_thousand_of_the_dearest_and_is_counted(tmp_path, form, word):
    scenario = scenario_with(tmp_path, form.format(word))
    (warning,) = scenario.warnings
    assert "1 change of color is forbidden. Such a change costs 2,500, which is 1,000" in warning
    kpis = twin.run(scenario, "fifo").kpis["leaving"]
    assert (kpis["forbidden_changes"], kpis["changeover_cost"]) == (2, 1 + 2_500 + 2.5 + 1 + 2_500)


@pytest.mark.parametrize(
    ("name", "write"), [("a.zip", scenario_zip), ("a.xlsx", scenario_workbook)]
)
def test_it_stays_forbidden_when_the_scenario_is_saved_or_changed(tmp_path, name, write):
    scenario = scenario_with(tmp_path, LISTED.format("inf"))
    (tmp_path / name).write_bytes(write(scenario))
    plant = twin.load_scenario(tmp_path / name).plant.changed(body_buffer={"fill": 9})
    assert plant.changeovers == (("black", "white", FORBIDDEN), ("white", "red", 2.5))


@pytest.mark.parametrize(
    ("others", "cost"),
    [([], 1_000), ([("b", "a", 0.5)], 500), ([("b", "c", 0.5)], 1_000), ([("*", "*", 0)], 1_000)],
)
def test_the_dearest_other_pair_may_be_one_that_is_not_named(others, cost):
    table = [Changeover(*row) for row in [("a", "b", FORBIDDEN), *others]]
    assert cost_matrix(table, ["a", "b", "c"])[0, 1] == cost


@pytest.mark.parametrize("word", ["-inf", "nan", "never"])
def test_another_word_is_refused(tmp_path, word):
    with pytest.raises(twin.InputError, match=r"row 2.*or the word forbidden"):
        scenario_with(tmp_path, LISTED.format(word))
