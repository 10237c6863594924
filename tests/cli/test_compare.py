import json

import pandas as pd
import pytest

from tests.builders import EXAMPLES, changed, random_scenario
from twin.analysis.kpis import KPIS
from twin.files.write.export import write_scenario


def test_one_row_per_strategy_and_k_with_the_expected_kpis(cli, tmp_path):
    options = ["--strategy", "last-k", "--strategy", "recency", "--k", 0, "--k", 3]
    assert cli("compare", EXAMPLES / "simulation", *options, "--out", tmp_path).status == 0
    table = pd.read_csv(tmp_path / "comparison.csv")
    assert list(table.columns)[: 2 + len(KPIS)] == ["strategy", "k", *KPIS]
    assert len(table) == 4
    expected = json.loads((EXAMPLES / "simulation/expected/leaving-kpis.json").read_text())
    rows = table.set_index(["strategy", "k"])
    for row, name in (
        (("last-k", 0), "none"),
        (("last-k", 3), "last-k"),
        (("recency", 3), "recency"),
    ):
        assert rows.loc[row, list(expected[name])].to_dict() == pytest.approx(
            expected[name], abs=1e-6
        )


def test_an_unknown_strategy_is_bad_input(cli):
    outcome = cli("compare", "demo", "--strategy", "best")
    assert outcome.status == 2
    assert "there is no strategy 'best'" in outcome.err


def test_a_control_that_is_not_loaded_costs_only_the_verdicts(cli, tmp_path):
    write_scenario(changed(random_scenario(1), control={"strategy": "our-own"}), tmp_path)
    outcome = cli("compare", tmp_path, "--strategy", "last-k")
    assert outcome.status == 0
    assert "no verdict against today" in outcome.err
    assert "At Final Assembly" in outcome.out
