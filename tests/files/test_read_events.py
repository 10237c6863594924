import pytest

from tests.files.helpers import read, read_files, refusal
from twin.base.errors import InputError
from twin.control.strategies import Strategy
from twin.files.write.export import scenario_files
from twin.simulation.engine import run_scenario

ORDERS = "order_id,car_id,color,body\nO1,A,red,X\nO2,B,blue,X\nO3,A,red,Y"
PLANT = "body_buffer.lanes = [2, 1]"


def log(*steps):
    return "time,event,car_id,lane,order_id\n" + "\n".join(f"2024-05-06 06:00,{s}" for s in steps)


def test_a_car_id_that_comes_round_again_is_the_next_row():
    events = log("enter,A,1", "Leave,A", "enter,B,1.0", "enter,A,2", "block,A")
    scenario = read(ORDERS, events=events, plant=PLANT)
    assert scenario.events["car"].tolist() == [0, 0, 1, 2, 2]
    assert scenario.warnings == ()


def test_orders_without_car_ids_take_those_of_their_entries():
    events = log("enter,7,1,O2", "leave,7", "enter,7,1,O1")
    scenario = read("order_id,color\nO1,red\nO2,red", events=events)
    assert scenario.orders.car_id.tolist() == ["7", "7"]
    assert scenario.events["car"].tolist() == [1, 1, 0]


@pytest.mark.parametrize(
    ("step", "words"),
    [
        ("leave,B", "leaves from the middle of lane 1"),
        ("leave,Z", "never entered"),
        ("leave,A,2", "it is in lane 1"),
        ("enter,A,2", "in the buffer already"),
        ("leave,A,0", "no such lane"),
        ("lock,,3", "there is no lane 3"),
        ("lock,,", "column lane: the cell is empty"),
        ("enter,A,2,O9", "unknown order"),
        ("fly,A", "is no event"),
    ],
)
def test_a_log_that_contradicts_itself_names_the_row(step, words):
    message = refusal(ORDERS, events="Log\n\n" + log("enter,A,1", "enter,B,1", step), plant=PLANT)
    assert message.startswith("events.csv, row 6")
    assert words in message


def test_an_entry_must_agree_with_the_orders():
    assert "which the orders give to car B" in refusal(ORDERS, events=log("enter,A,1,O2"))
    assert "no further row" in refusal(ORDERS, events=log("enter,B,1", "leave,B", "enter,B,1"))


def test_an_unknown_order_at_an_exit_bars_only_the_recorded_strategy_also_after_an_export():
    scenario = read(ORDERS, events=log("enter,A,1", "leave,A,1,O9"))
    for each in (scenario, read_files(scenario_files(scenario))):
        assert run_scenario(each, Strategy()).exits["order"].tolist() == [0]
        with pytest.raises(InputError, match="row 3: car A takes an unknown order"):
            run_scenario(each, Strategy("recorded"))


def test_an_order_that_cannot_be_bars_only_the_recorded_strategy():
    scenario = read(ORDERS, events=log("enter,A,1", "leave,A,1,O2"))
    absent, recorded = scenario.warnings
    assert "no entry for 2 orders" in absent
    assert "'recorded' cannot replay this log. events.csv, row 3: order O2" in recorded
