"""Orders come apart from their cars: the event `orders`, and entries that name only an id."""

import pytest

from tests.live.brokers import plant_at
from tests.live.daemons import wait_until
from tests.live.plants import at, enter, event, leave, order
from tests.live.test_mqtt import ready
from tests.serving import Server
from twin.live.journal import book
from twin.live.replay.scenario import journal_scenario

SEQUENCE = {"buffer": "sequence"}


def booked(number, car=None, **changes):
    return order(number, **changes) | {"car_id": f"C{car or number}"}


def orders(*listed, minutes=0):
    return event("orders", minutes, orders=list(listed))


def comes(car, lane=1, **more):
    return event("enter", car_id=f"C{car}", lane=lane, **more)


def held(api, buffer="body"):
    view = api.plant.view(buffer)
    return [view.buffer.orders[car.order] for car in view.cars]


def ids(api, buffer="body"):
    return [each.order_id for each in held(api, buffer)]


def waiting(api):
    return api.plant.pulse().orders_waiting


def send(api, in_one_list, *events):
    for part in [events] if in_one_list else [[each] for each in events]:
        api.send(*part)


@pytest.mark.parametrize("buffer", ["body", "sequence"])
def test_a_car_finds_its_order_by_either_id_also_after_a_restart(start, buffer):
    start().send(orders(booked(1, color="blue"), order(2), booked(3)))
    api = start()
    for named in ({"car_id": "C1"}, {"car_id": "C2", "order_id": "O2"}):
        answer = api.ask("enqueue", buffer=buffer, **named).json
        assert not answer["in_doubt"]
        api.send(event("enter", buffer=buffer, lane=answer["lane"], **named))
    assert [(each.order_id, each.color) for each in held(api, buffer)] == [
        ("O1", "blue"),
        ("O2", "red"),
    ]
    assert (waiting(api), waiting(start())) == (1, 1)


@pytest.mark.parametrize("in_one_list", [False, True])
def test_orders_are_replaced_and_changed_in_the_book(api, in_one_list):
    api.send(orders(booked(1), booked(2), booked(3)))
    send(
        api,
        in_one_list,
        orders(booked(1, color="blue"), booked(3, car=4)),
        event("change", order=order(2, color="green")),
        *map(comes, (1, 2, 4)),
    )
    assert [(each.order_id, each.color) for each in held(api)] == [
        ("O1", "blue"),
        ("O2", "green"),
        ("O3", "red"),
    ]
    assert waiting(api) == 0


@pytest.mark.parametrize("in_one_list", [False, True])
def test_a_carrier_that_comes_round_again_takes_its_orders_in_turn(api, in_one_list):
    (warning,) = api.send(orders(*(booked(n, car=7) for n in (1, 2, 3))))["warnings"]
    assert "booked first: 'C7'" in warning
    rounds = [each for _ in range(4) for each in (comes(7), leave(7))]
    send(api, in_one_list, orders(booked(4, car=7)), *rounds)
    assert journal_scenario(api.plant, "live").orders.order_id.tolist() == ["O1", "O2", "O3", "O4"]


def test_a_refused_list_leaves_the_book_as_it_was(api):
    api.send(orders(booked(1)))
    assert api.post("events", [comes(1), orders(booked(2)), leave(9)]).status_code == 409
    assert [api.ask("enqueue", car_id=car).status_code for car in ("C1", "C2")] == [200, 409]
    assert api.send(comes(1))["applied"] == 1


@pytest.mark.parametrize("mends", [False, True])
def test_a_car_without_an_order_is_refused_and_named_until_it_has_one(start, mends):
    api = start(mends=mends)
    api.send(enter(1))
    asked = api.ask("enqueue", car_id="C2")
    assert (asked.status_code, api.ask("dequeue").json["in_doubt"]) == (409, False)
    assert api.raised()["orderless"].detail == "The order book has none for car C2."
    refused = api.post("events", comes(3, order_id="O3"))
    assert (refused.status_code, refused.json["in_doubt"]) == (409, True)
    assert "no order O3 for car C3" in refused.json["error"]
    assert api.raised()["orderless"].detail.endswith("car C2, car C3 (order O3).")
    api.send(orders(booked(2), order(3)))
    assert "orderless" not in api.raised()


@pytest.mark.parametrize("changed", [order(9), order(2, body="B")])
def test_a_refused_change_outside_the_buffers_raises_no_doubt(api, changed):
    api.send(enter(1), orders(booked(2)))
    refused = api.post("events", event("change", order=changed))
    assert (refused.status_code, refused.json["in_doubt"]) == (409, False)
    with_an_exit = api.post("events", [leave(1), event("change", order=changed)])
    assert (with_an_exit.status_code, with_an_exit.json["in_doubt"]) == (409, True)


def test_an_order_leaves_the_book_however_it_enters_and_does_not_come_back_while_inside(api):
    api.send(orders(booked(1), booked(2)), enter(1))
    (warning,) = api.send(orders(booked(1, color="blue")))["warnings"]
    assert "1 order had entered already" in warning
    assert (waiting(api), held(api)[0].color) == (1, "red")


@pytest.mark.parametrize("comes_again", [False, True])
def test_a_car_without_an_order_puts_even_an_empty_buffer_in_doubt(start, comes_again):
    entry = comes(1)
    refusal = start().post("events", entry)
    assert (refusal.status_code, refusal.json["in_doubt"]) == (409, True)
    api = start()
    assert api.send(orders(booked(1), booked(2)))["in_doubt"]
    assert api.send(comes(2, lane=2))["in_doubt"]
    assert not api.send(entry if comes_again else leave(2))["in_doubt"]


def test_booking_an_order_that_has_passed_through_on_its_car_is_a_warning(api):
    api.send(orders(booked(1), booked(2)), comes(1), comes(2), leave(1), leave(2))
    (warning,) = api.send(orders(booked(1), booked(2, car=7), booked(3)))["warnings"]
    assert warning.startswith("orders that have entered before")
    assert warning.endswith(": 'O1'")
    assert waiting(api) == 3


def test_a_car_from_paint_or_from_repair_keeps_its_order_though_its_carrier_has_another(api):
    api.send(orders(booked(1), booked(2), booked(3, car=1), booked(4, car=2)), comes(1), comes(2))
    api.send(leave(1), comes(1, **SEQUENCE), event("remove", car_id="C2"))
    assert api.ask("enqueue", car_id="C2", returning=True).status_code == 200
    api.send(comes(2, returning=True))
    assert (ids(api), ids(api, "sequence"), waiting(api)) == (["O2"], ["O1"], 2)


def test_a_lost_entry_uses_up_the_order_of_its_carrier(start):
    api = start(mends=True)
    api.send(orders(booked(1), booked(2, car=1)), leave(1), comes(1))
    assert ids(api) == ["O2"]


def test_a_snapshot_of_ids_keeps_swapped_orders_and_ends_the_doubt(api):
    api.send(orders(*map(booked, (1, 2, 3))), comes(1), comes(2), leave(1, order_id="O2"))
    assert api.post("events", leave(9)).json["in_doubt"]
    lanes = [{"lane": 1, "cars": [{"car_id": "C2"}, {"car_id": "C3"}]}]
    assert not api.send(event("snapshot", lanes=lanes))["in_doubt"]
    assert (ids(api), waiting(api)) == (["O1", "O3"], 0)
    lanes[0]["cars"].append({"car_id": "C4"})
    assert "no order for car C4" in api.post("events", event("snapshot", lanes=lanes)).json["error"]


def test_orders_say_nothing_of_the_lines_clock_or_of_its_feed(start, api):
    api.send(enter(1, minutes=10))
    heard = api.plant.pulse().heard
    assert api.send(orders(booked(2), minutes=-20_000))["warnings"] == []
    assert api.plant.pulse().heard == heard == start().plant.pulse().heard
    assert start().plant.view().moment.to_datetime().isoformat() == at(10)


def test_a_full_book_gives_up_the_orders_that_were_sent_longest_ago(api, monkeypatch):
    monkeypatch.setattr(book, "MAX_ORDERS", 3)
    api.send(orders(*map(booked, (1, 2, 3))), orders(booked(1), booked(4)))
    found = [api.ask("enqueue", car_id=f"C{n}").status_code for n in (1, 2, 3, 4)]
    assert (found, waiting(api)) == ([200, 409, 200, 200], 3)


def test_the_book_serves_over_mqtt_and_outlasts_a_kill(tmp_path, mosquitto):
    options = tmp_path / "data", "--mqtt", f"mqtt://127.0.0.1:{mosquitto.port}/hall/2"
    with mosquitto(), plant_at(mosquitto.port) as plant:
        with Server(*options) as server:
            wait_until(lambda: ready(server).ok)
            plant.publish(orders(booked(1), booked(2)), comes(1))
            assert plant.next("advice", question="dequeue")["order_id"] == "O1"
        with Server(*options) as server:
            wait_until(lambda: ready(server).ok)
            plant.publish({"time": at(), "car_id": "C2"}, topic="enqueue")
            assert plant.next("advice", question="enqueue")["status"] == 200
            plant.publish(comes(3))
            assert "no order for car C3" in plant.next("refusals")["error"]
