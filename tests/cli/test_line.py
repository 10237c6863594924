"""The worked example of the whole line."""

import json
import shutil

import pandas as pd
import pytest

from tests.builders import EXAMPLES

EXPECTED = EXAMPLES / "line" / "expected"
KPIS = json.loads((EXPECTED / "assembly-kpis.json").read_text())


def run_line(cli, folder, section="", settings="", *flags):
    plant = shutil.copytree(EXAMPLES / "line", folder / "line") / "plant.toml"
    plant.write_text(plant.read_text().replace(f"[{section}]", f"[{section}]\n{settings}"))
    assert cli("run", folder / "line", *flags, "--out", folder).status == 0
    return json.loads((folder / "kpis.json").read_text())


def assert_matches(written, name):
    expected = pd.read_csv(EXPECTED / name)
    assert pd.read_csv(written)[expected.columns].equals(expected)


@pytest.mark.parametrize("name", KPIS)
def test_final_assembly_matches_exactly(cli, tmp_path, name):
    strategy, _, swaps = name.partition("-")
    settings = "swaps = true" * bool(swaps)
    kpis = run_line(cli, tmp_path, "sequence_buffer", settings, "--sequence-strategy", strategy)
    assert_matches(tmp_path / "assembly.csv", f"assembly-{name}.csv")
    assert {key: kpis["assembly"][key] for key in KPIS[name]} == pytest.approx(KPIS[name], abs=1e-6)


@pytest.mark.parametrize(
    ("settings", "name"),
    [("", "painted"), ("primer_entry='shortest'\nprimer_pick='oldest'", "painted-shortest-oldest")],
)
def test_the_passes_match_exactly(cli, tmp_path, settings, name):
    kpis = run_line(cli, tmp_path, "paint_shop", settings)
    assert_matches(tmp_path / "painted.csv", f"{name}.csv")
    runs = pd.read_csv(tmp_path / "painted.csv")["starts_run"].sum()
    assert kpis["leaving"]["changeovers"] == kpis["leaving"]["changeover_cost"] == runs


def test_the_plant_names_its_strategy_and_a_wrong_flag_is_refused(cli, tmp_path):
    run_line(cli, tmp_path, "sequence_buffer", "strategy = 'rules'")
    assert_matches(tmp_path / "assembly.csv", "assembly-rules.csv")
    outcome = cli("run", EXAMPLES / "line", "--sequence-strategy", "best")
    assert (outcome.status, "choose fifo, restore" in outcome.err) == (2, True)


def test_a_comparison_has_final_assembly_beside_the_leaving_kpis(cli, tmp_path):
    flags = "--strategy", "last-k", "--sequence-strategy", "plan", "--out", tmp_path
    cli("compare", EXAMPLES / "line", *flags)
    row = pd.read_csv(tmp_path / "comparison.csv").iloc[0]
    assert {key: row[f"assembly_{key}"] for key in KPIS["plan"]} == pytest.approx(KPIS["plan"])
