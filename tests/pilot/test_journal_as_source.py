"""A data folder or its journal stands wherever a scenario does."""

import json
import math
import shutil

import pytest

import twin
from tests.cli.conftest import cli  # noqa: F401 - a fixture
from tests.live.plants import Api, enter, lanes_of, leave
from tests.live.test_migration import stored
from tests.pilot.conftest import PLAN
from twin.control.strategies import Strategy
from twin.plant.settings.plant import Plant


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


def test_it_has_the_settings_of_the_last_start_and_is_only_read(piloted, tmp_path):
    folder, was = piloted[0], contents(piloted[0])
    backup = shutil.copy(folder / "journal.sqlite", tmp_path / "monday.db")
    for source in (folder, folder / "journal.sqlite", backup):
        plant = twin.load_scenario(source).plant
        assert plant.told == PLAN.plant.told | {"control": plant.told["control"]}
        assert plant.control.strategy == "last-k"
    assert contents(folder) == was


def test_every_kind_of_setting_is_kept(tmp_path):
    settings = Plant.parse(
        {
            "timezone": "Europe/Berlin",
            "shifts": ["05:30", "17:30"],
            "body_buffer": {"kind": "store", "places": 5},
            "calendar": {"days": ["Mon"], "hours": ["06:00-10:00"], "holidays": ["2024-05-09"]},
            "today": {"strategy": "none"},
        }
    )
    costs = Plant.parse({"changeovers": [("red", "*", 2.5)]}).changeovers
    settings = settings.model_copy(
        update={"changeovers": (*costs, costs[0]._replace(cost=math.inf))}
    )
    api = Api(tmp_path, settings, strategy=Strategy("fifo"))
    api.send(enter(1))
    api.plant.close()
    kept = twin.load_scenario(tmp_path).plant
    assert kept.model_dump(exclude={"control"}) == settings.model_dump(exclude={"control"})


def test_it_is_read_while_the_server_runs(tmp_path):
    api = Api(tmp_path, lanes_of(4, 2))
    try:
        api.send(enter(1), enter(2), leave(1))
        assert len(twin.load_scenario(tmp_path).events) == 3
        api.send(leave(2))
        scenario = twin.load_scenario(tmp_path)
    finally:
        api.plant.close()
    assert (len(scenario.events), scenario.plant.body_buffer.capacities) == (4, (4, 2))


@pytest.mark.parametrize("version", [1, 2, 3])
def test_an_earlier_journal_is_left_as_it_is_and_may_be_given_its_plant(tmp_path, version):
    folder = stored(tmp_path / "data", version)
    was = contents(folder)
    assert "--plant" in twin.load_scenario(folder).warnings[0]
    (tmp_path / "plant").mkdir()
    (tmp_path / "plant" / "plant.toml").write_text("[body_buffer]\nlanes = [9, 9, 9]\n")
    scenario = twin.load_scenario(folder, plant=tmp_path / "plant")
    assert (scenario.warnings, scenario.plant.body_buffer.capacities) == ((), (9, 9, 9))
    assert twin.pilot(scenario).saved_a_year is None
    assert contents(folder) == was


def test_run_leads_with_measured_paint_and_keeps_its_keys(piloted, cli, tmp_path):  # noqa: F811
    outcome = cli("run", piloted[0], "--strategy", "recorded", "--out", tmp_path)
    kpis = json.loads((tmp_path / "kpis.json").read_text())
    measured = f"Measured in the plant: {kpis['measured']['aabs']:.2f} cars a paint batch."
    assert outcome.out.index(measured) < outcome.out.index("Cars per paint batch")
    modeled = twin.run(twin.load_scenario(piloted[0]), "recorded").kpis["leaving"]["aabs"]
    assert kpis["leaving"]["aabs"] == modeled != kpis["measured"]["aabs"]


def test_a_folder_with_orders_and_a_journal_is_still_its_orders(piloted, tmp_path):
    shutil.copy(piloted[0] / "journal.sqlite", tmp_path)
    (tmp_path / "orders.csv").write_text("order_id,color\nA,red\nB,blue\n")
    scenario = twin.load_scenario(tmp_path)
    assert (len(scenario.orders), "For its journal" in scenario.notes[-1]) == (2, True)


def test_faulty_orders_beside_a_journal_are_not_passed_over_in_silence(piloted, tmp_path):
    shutil.copy(piloted[0] / "journal.sqlite", tmp_path)
    (tmp_path / "orders.csv").write_text("order_id,color\nA,red\nA,blue\n")
    warning = twin.load_scenario(tmp_path).warnings[-1]
    assert warning.startswith("The folder's journal was read")
    assert "orders.csv" in warning
    with pytest.raises(twin.InputError, match=r"orders\.csv"):
        twin.load_scenario(tmp_path, date_order="day-first")


def test_what_cannot_be_read_says_why(piloted, tmp_path):
    Api(tmp_path / "empty").plant.close()
    whole = (piloted[0] / "journal.sqlite").read_bytes()
    (tmp_path / "cut.sqlite").write_bytes(whole[: len(whole) // 2])
    for source, options, cause in (
        (tmp_path / "empty", {}, "no car has entered"),
        (tmp_path / "cut.sqlite", {}, "the journal cannot be used"),
        (piloted[0], {"date_order": "day-first"}, "is a journal"),
        ("demo", {"plant": tmp_path}, "--plant is for a server's data folder"),
    ):
        with pytest.raises(twin.InputError, match=cause):
            twin.load_scenario(source, **options)
