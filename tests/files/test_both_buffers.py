import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.files.helpers import read, read_files, refusal
from tests.line_logs import events_of, files_of, into_assembly, line, logged, replayed
from twin.analysis.trends import Trends
from twin.base.errors import InputError
from twin.files.write.export import scenario_files, scenario_workbook
from twin.plant.settings.buffers import SEQUENCE_STRATEGIES

seeds, kinds = st.integers(0, 10**6), st.sampled_from(["lanes", "store"])
few = settings(max_examples=8)

ORDERS = "order_id,car_id,color\nO1,A,red\nO2,B,red\nO3,C,blue\nO4,D,red\n"
PLANT = "[body_buffer]\nlanes = [2, 2]\n[sequence_buffer]\nlanes = [2, 2]\n"
BODY = [f"body,{event},{car},1," for car in "ABCD" for event in ("enter", "leave")]


def log(*rows, header="buffer,event,car_id,lane,order_id"):
    return f"time,{header}\n" + "".join(
        f"2024-05-06 06:{minute:02},{row}\n" for minute, row in enumerate(rows)
    )


def small(*rows, reader=read, orders=ORDERS, plant=PLANT, **options):
    """The first of `rows` is row 10 of the file."""
    return reader(orders, None, log(*BODY, *rows), plant, **options)


def sequence(*rows):
    return [f"sequence,{row}" for row in rows]


def cars(measured):
    return "".join(measured.assembly_frame()["car_id"])


def survives_an_export(scenario):
    for files in (scenario_files(scenario), {"a.xlsx": scenario_workbook(scenario)}):
        again = read_files(files)
        assert replayed(again).kpis == replayed(scenario).kpis
        assert into_assembly(replayed(again, "restore")) == into_assembly(
            replayed(scenario, "restore")
        )
        assert scenario_files(again)["events.csv"] == scenario_files(scenario)["events.csv"]
    return True


@given(seed=seeds, kind=kinds, swaps=st.booleans(), other=st.sampled_from(SEQUENCE_STRATEGIES))
@few
def test_recorded_is_the_plants_sequence_and_a_strategy_sorts_the_same_cars(
    seed, kind, swaps, other
):
    plant = line(seed, kind=kind, swaps=swaps)
    scenario = logged(plant)
    recorded = replayed(scenario)
    assert recorded.sequence_strategy == "recorded"
    assert "measured" in recorded.source_note
    assert into_assembly(recorded) == into_assembly(plant)
    assert recorded.at("assembly")["late_p99"] == np.percentile(plant.assembly.lateness, 99)
    (painted,) = recorded.streams("painted")
    assert painted.rows.tolist() == plant.sequence_run.orders.tolist()
    expected = line(seed, sequence_strategy=other, kind=kind, swaps=swaps)
    assert into_assembly(replayed(scenario, other)) == into_assembly(expected)


@given(seed=seeds, kind=kinds, swaps=st.booleans(), alone=st.booleans(), ids=st.booleans())
@few
def test_a_log_may_start_and_end_in_the_flow(seed, kind, swaps, alone, ids):
    plant = line(seed, 300, kind=kind, swaps=swaps)
    events = events_of(plant)[400:900]
    events = events[events["buffer"] == "sequence"] if alone else events
    files = files_of(plant, events.assign(lane="") if alone and kind == "store" else events)
    if not ids:
        orders = pd.read_csv(io.BytesIO(files["orders.csv"]))
        files["orders.csv"] = orders.drop(columns="car_id").to_csv(index=False)
    scenario = read_files(files)
    exits = events.query("buffer == 'sequence' and event == 'leave'")
    fields = ["time", "car_id", "order_id"]
    found = replayed(scenario).assembly_frame()
    assert found[fields].to_numpy().tolist() == exits[fields].to_numpy().tolist()
    assert replayed(scenario, "plan").assembly_frame()["time"].tolist() == exits["time"].tolist()
    assert any("in the Sequence Buffer, the log starts with" in note for note in scenario.notes)
    assert replayed(read_files(scenario_files(scenario))).kpis == replayed(scenario).kpis


@given(seed=seeds, kind=kinds, swaps=st.booleans())
@few
def test_mending_takes_a_log_with_lost_and_doubled_rows(seed, kind, swaps):
    plant, rng = line(seed, 200, kind=kind, swaps=swaps), np.random.default_rng(seed)
    events = events_of(plant)
    holed = events.loc[events.index.repeat(rng.choice(3, len(events), p=[0.02, 0.97, 0.01]))]
    scenario = logged(plant, holed, mend=True)
    assert scenario.inferences
    reached = replayed(scenario).assembly_frame()["order_id"]
    assert reached.is_unique
    assert len(reached) > 160
    assert replayed(scenario, "plan").assembly_frame()["order_id"].is_unique
    assert replayed(read_files(scenario_files(scenario))).kpis == replayed(scenario).kpis


def test_carriers_that_come_round_again_keep_their_orders_apart():
    plant = line(3, 500)
    events = events_of(plant)
    events["car_id"] = events["car_id"].str[1:].astype(int) % 220
    events.loc[events["buffer"] == "sequence", "order_id"] = ""
    files = files_of(plant, events)
    files["orders.csv"] = files["orders.csv"].replace(b"car_id", b"other")
    scenario = read_files(files)
    assert replayed(scenario).assembly.rows.tolist() == plant.assembly.rows.tolist()
    assert survives_an_export(scenario)


def test_a_strategy_that_paints_other_cars_is_modeled_from_there_on():
    plant = line(5)
    scenario, events = logged(plant), events_of(plant)
    without = logged(plant, events[events["buffer"] == "body"])
    other = replayed(scenario, body="popularity", steer=True)
    assert other.kpis == replayed(without, body="popularity", steer=True).kpis
    assert "modeled" in other.source_note
    assert into_assembly(replayed(read_files(scenario_files(other.as_scenario())))) == (
        into_assembly(other)
    )
    assert into_assembly(replayed(scenario, "plan", body="last-k")) == into_assembly(plant)
    with pytest.raises(InputError, match="other cars are painted"):
        replayed(scenario, "recorded", body="popularity", steer=True)
    with pytest.raises(InputError, match=r"needs an events\.csv with its events"):
        replayed(without, "recorded")


def test_trends_go_by_the_times_at_which_cars_really_passed():
    plant = line(2)
    events = events_of(plant)
    events.loc[events["buffer"] == "sequence", "time"] += pd.Timedelta(days=1)
    trends = Trends(replayed(logged(plant, events)))
    assert trends.frame("leaving", "day")["cars"].tolist() == [120, 0]
    assert trends.frame("assembly", "day")["cars"].tolist() == [0, 120]
    assert trends.breaks("assembly", "day").iloc[0].sum() == 0


def test_a_strategy_heeds_the_logs_locks_and_blocks():
    rows = "lock,,1,", "enter,B,2,", "unlock,,1,", "enter,A,1,", "block,A,,", "leave,B,,"
    scenario = small(*sequence(*rows, "unblock,A,,", "leave,A,,"))
    assert into_assembly(replayed(scenario, "plan")) == [["B", 2, "O2"], ["A", 1, "O1"]]
    odd = small(*sequence("enter,A,1,", "block,A,,", "leave,A,,"))
    assert "Sequence Buffer: events.csv, row 12: car A left although it is blocked" in odd.warnings
    assert survives_an_export(scenario)


def test_a_removed_car_may_come_back_and_no_strategy_builds_it_twice():
    rows = "enter,A,1,", "enter,B,2,", "leave,B,,", "remove,A,,", "enter,C,1,", "enter,A,2,"
    scenario = small(*sequence(*rows, "leave,C,,", "leave,A,,"))
    assert cars(replayed(scenario)) == "BCA"
    assert replayed(scenario).at("painted")["cars"] == 3
    assert cars(replayed(scenario, "plan")) == "ABC"
    assert survives_an_export(scenario)


def test_a_car_that_is_scrapped_in_paint_reaches_no_assembly():
    alone = small("paint,remove,B,,")
    assert sorted(cars(replayed(alone))) == sorted(cars(replayed(alone, body="fifo"))) == [*"ACD"]
    assert replayed(alone).at("leaving")["cars"] == 4
    both = small("Paint Shop,scrap,B,,", "Sequence Buffer,enter,A,1,", "sequence,leave,A,,")
    assert both.scrapped["car"].tolist() == [1]
    assert cars(replayed(both)) == "A"
    assert survives_an_export(alone)
    assert survives_an_export(both)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (["enter,X,1,"], "row 10.*car X or its order is not among the orders"),
        (["enter,A,3,"], "row 10.*no lane 3"),
        (["enter,A,1,", "enter,A,2,"], "row 11.*in the Sequence Buffer already"),
        (["enter,A,1,", "enter,B,1,", "leave,B,,"], "row 12.*from the middle"),
        (["enter,A,1,", "enter,B,1,", "enter,C,1,"], "row 12.*full"),
        (["enter,A,1,", "leave,A,,", "leave,A,,"], "row 12.*not in the Sequence Buffer"),
        (["enter,A,1,", "leave,A,,", "enter,A,1,"], "row 12.*again"),
        (["enter,A,1,", "leave,A,,O2"], "row 11.*order is not in the Sequence Buffer"),
        (["enter,A,1,", "enter,C,2,", "leave,A,,O3"], r"row 12.*blue\) does not fit car A"),
        (["enter,A,1,", "enter,B,2,O1"], "row 11.*as another car has"),
    ],
)
def test_what_cannot_be_is_refused_by_its_row_or_mended(rows, words):
    with pytest.raises(InputError, match=words):
        small(*sequence(*rows))
    if "no lane" not in words:
        mended = small(*sequence(*rows), mend=True)
        assert mended.inferences
        assert survives_an_export(mended)


def test_a_wrong_buffer_is_refused_by_its_row():
    def refused(*rows, **more):
        return small(*rows, reader=lambda *files: refusal(*files), **more)

    assert "row 11" in (typo := refused("sequence,enter,A,1,", "sequnce,leave,A,,"))
    assert "is no buffer" in typo
    assert "only be removed" in refused("paint,block,A,,")
    assert "row 12" in refused(*sequence("enter,A,1,", "leave,A,,"), "paint,remove,A,,")
    absent = '[sequence_buffer]\nkind = "none"'
    assert "no Sequence Buffer" in refused("sequence,enter,A,1,", plant=absent)


@pytest.mark.parametrize(
    "values", [("BB1", "BB2"), ("7", "7"), ("paint", "paint"), ("body", "sequence"), ("body", "x")]
)
def test_an_unrelated_column_called_buffer_is_ignored_with_a_warning(values):
    rows = [row.replace("body", values[number % 2]) for number, row in enumerate(BODY)]
    scenario = read(ORDERS, None, log(*rows), PLANT)
    assert scenario.fingerprint == small().fingerprint
    assert not small().warnings
    assert any("'buffer' is ignored" in each for each in scenario.warnings)


def test_each_buffer_has_its_own_lanes_and_a_row_may_be_a_stay():
    stays = "Puffer,car_id,lane,entry_time,exit_time\n" + "".join(
        f"{row},2024-05-06 {start},2024-05-06 {end}\n"
        for row, start, end in (
            ("body,A,north", "06:00", "06:10"),
            ("body,B,north", "06:01", "06:11"),
            ("sequence,A,far", "08:00", "08:20"),
            ("sequence,B,S1", "08:01", "08:10"),
        )
    )
    plant = "[body_buffer]\nlanes = [2]\n[sequence_buffer]\nlanes = [1, 1, 1]\n"
    options = {"columns": {"events.buffer": "Puffer"}, "lanes": {"north": "1", "far": "3"}}
    scenario = read(ORDERS, None, stays, plant, **options)
    assert into_assembly(replayed(scenario)) == [["B", 1, "O2"], ["A", 3, "O1"]]


def test_paint_events_are_the_paint_log():
    rows = [f"{row}," for row in BODY] + [
        f",paint,{car},,,{n % 2 + 1}" for n, car in enumerate("ABCD")
    ]
    events = log(*rows, header="buffer,event,car_id,lane,order_id,paint_lane")
    assert read(ORDERS, None, events, PLANT).paint_log.passes["lane"].tolist() == [0, 1, 0, 1]


@pytest.mark.parametrize("buffers", [("body", "sequence"), ("sequence",)])
def test_an_exported_run_is_recorded_along_the_whole_line(buffers):
    plant = line(5)
    events = events_of(plant)
    scenario = logged(plant, events[events["buffer"].isin(buffers)][:-30])
    for run in (replayed(scenario), replayed(scenario, "rules"), replayed(scenario, body="last-k")):
        assert run.run.paints_as_logged
        assert replayed(read_files(scenario_files(run.as_scenario()))).kpis == run.kpis
