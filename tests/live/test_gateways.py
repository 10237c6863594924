"""Messages as real gateways send them."""

import codecs
import gzip
import json
import tracemalloc
import zlib

import pytest

from tests.live.plants import at, enter, event, leave, order, snapshot_of
from twin.live.protocol.events import parse_events
from twin.plant.rules.constraints import Constraint
from twin.plant.rules.formula import Formula
from twin.plant.settings.plant import Plant

BERLIN = Plant.parse({"timezone": "Europe/Berlin"})
SIX_O_CLOCK = 1_714_968_000  # in Berlin, on the day of `at`
MIDNIGHT = SIX_O_CLOCK - 6 * 3_600
SUNROOF = Constraint("no sunroofs", Formula("sunroof"), 0, 1, hard=True)
HEATED = Constraint("heated", Formula('"seats, heated"'), 1, 2)
PLAIN = enter(1, color="grün", features=["radio", "sunroof"]) | {"id": "7", "car_id": "12"}


def stored(api, event_id="7"):
    return api.client.get(f"/api/v1/events/{event_id}").json


def raw(api, body, route="events", charset=None, **headers):
    content_type = f"application/json; charset={charset}" if charset else "application/json"
    headers = {name.replace("_", "-"): value for name, value in headers.items()}
    return api.client.post(
        f"/api/v1/{route}", data=body, content_type=content_type, headers=headers
    )


def deflated(body, window):
    packer = zlib.compressobj(wbits=window)
    return packer.compress(body) + packer.flush()


def changed(fields=(), **of_order):
    return PLAIN | {"order": PLAIN["order"] | of_order} | dict(fields)


@pytest.mark.parametrize(
    "sent",
    [
        changed({"lane": "1"}, sequence=" 0001"),
        changed({"lane": 1.0, "id": 7.0, "car_id": 12.0}, sequence="1.0"),
        changed(dict.fromkeys(["buffer", "order_id", "lanes", "returning", "reason", "synthetic"])),
        changed({"order_id": "", "paint_lane": "\0\0", "returning": 0, "synthetic": "False"}),
        changed({"event": "ENTER", "buffer": "Body\0"}),
        changed({"car_id": "12\0\0\0", "id": "7 \0"}, color="grün\0", order_id="\0O1"),
        changed(due_date="2024-05-06T00:00:00"),
        changed(due_date="2024-05-06T00:00:00.000Z"),
        changed(due_date="2024-05-05T22:00:00Z"),
        changed(due_date=MIDNIGHT * 1_000),
        changed(due_date=20240506),
        changed(features="radio,sunroof"),
        changed(features="radio; sunroof;"),
        changed(features="radio|sunroof\0\0"),
        changed(features='["radio", "sunroof"]'),
        changed(features=["radio", "sunroof", "", None, "\0"]),
    ],
)
def test_an_event_is_taken_for_what_it_plainly_means(start, sent):
    api = start(BERLIN)
    assert api.send(sent)["warnings"] == []
    assert stored(api) == PLAIN
    assert api.send(PLAIN)["repeated"] == 1


@pytest.mark.parametrize(
    "time", [SIX_O_CLOCK, SIX_O_CLOCK * 1_000, SIX_O_CLOCK * 1e3, f"{SIX_O_CLOCK}000"]
)
def test_a_time_since_1970_is_put_on_the_plants_clock(start, time):
    api = start(BERLIN)
    assert api.send(PLAIN | {"time": time})["warnings"] == []
    assert api.plant.view().moment.to_datetime().isoformat() == f"{at()}+02:00"
    assert api.post("dequeue", {"time": time, "cars": [12.0, ""]}).json["car_id"] == "12"


def test_without_a_time_zone_a_time_since_1970_is_a_warning(api):
    assert "set `timezone`" in api.send(PLAIN | {"time": SIX_O_CLOCK})["warnings"][0]


@pytest.mark.parametrize(
    ("sent", "cause"),
    [
        (changed({"lane": "1.5"}), "lane: must be a whole number"),
        (changed({"lane": "0"}), "lane: Input should be greater"),
        (changed(sequence="1.000"), "order.sequence: may have a decimal or a thousands separator"),
        (changed({"car_id": 1.2345678901234567e19}), "car_id: may have been rounded"),
        (changed({"car_id": 1.5}), "car_id"),
        (changed({"car_id": "12\0old"}), "car_id: cannot hold a control character"),
        (changed({"returning": 2}), "returning"),
        (changed({"time": 45418.25}), "time: as a number, it must be the seconds"),
        (changed({"time": "05/06/2024 06:00"}), "time: must be an ISO date and time"),
        (
            changed(due_date="2024-05-05T22:00:00Z"),
            "order.due_date: has a time other than midnight",
        ),
        (changed(due_date="05/06/2024"), "order.due_date: must be an ISO date"),
        (changed(features={"sunroof": False}), "order.features"),
    ],
)
def test_what_may_mean_two_things_is_refused_by_cause(api, sent, cause):
    answer = api.post("events", sent)
    assert (answer.status_code, answer.json["events"]) == (422, 0)
    assert cause in answer.json["error"]


@pytest.mark.parametrize(
    ("features", "names", "warning"),
    [
        (["radio,sunroof"], ["radio", "sunroof"], "was taken as 2 features"),
        (["abs", "radio, sunroof"], ["abs", "radio", "sunroof"], "was taken as 2 features"),
        ("radio/sunroof", ["radio", "sunroof"], "was taken as 2 features"),
        ("glass sunroof", ["glass sunroof"], "the rules for 'sunroof' do not match"),
        (["abs", "mats, black"], ["abs", "mats, black"], "was taken as one feature"),
        (["seats, heated"], ["seats, heated"], None),
        (["engine 1,6"], ["engine 1,6"], None),
        (["sunroof/cover"], ["sunroof/cover"], None),
        ("seats, heated, sunroof", ["seats, heated", "sunroof"], None),
        ("402,71", ["402", "71"], None),
        (402, ["402"], None),
    ],
)
def test_features_are_parted_so_that_none_slips_past_a_rule(start, features, names, warning):
    api = start(None, [SUNROOF, HEATED])
    warnings = api.send(changed(features=features), enter(2, lane=2))["warnings"]
    assert stored(api)["order"]["features"] == names
    assert [warning in each for each in warnings] == ([True] if warning else [])
    assert api.ask("dequeue").json["order_id"] == ("O2" if "sunroof" in names else "O1")


def test_an_event_is_a_repeat_even_if_a_new_hold_parts_its_features_otherwise(api):
    sent = enter(1, features="radio/sunroof")
    api.send(sent)
    hold = {"hold": {"when": "sunroof"}, "operator": "Line lead", "reason": "Recall"}
    assert api.post("edits", hold).status_code == 200
    assert api.send(sent).items() >= {"repeated": 1, "in_doubt": False}.items()
    assert api.post("events", sent | {"order": order(1, features="radio")}).status_code == 409


def test_an_event_that_an_earlier_release_took_as_it_came_is_a_repeat(api):
    rule = {"when": "radio", "max": 1, "window": 2, "until": ""}
    sent = [enter(1, features=["radio,sunroof"]), event("rules", constraints=[rule])]
    api.plant.record(parse_events(json.dumps(sent).encode()))
    assert api.send(*sent).items() >= {"repeated": 2, "in_doubt": False}.items()


def test_naming_the_charset_ends_the_doubt_that_its_lack_has_raised(api):
    api.send(enter(1))
    body = json.dumps(event("block", car_id="C1", reason="Tür"), ensure_ascii=False)
    assert raw(api, body.encode("latin-1")).json["in_doubt"]
    assert not raw(api, body.encode("latin-1"), charset="iso-8859-1").json["in_doubt"]


def test_an_unknown_key_is_ignored_with_a_warning_and_logged_once(api, caplog):
    more = {"plc_cycle": 17, "orderid": None}
    assert sorted(api.send(changed(more, trim="GT"), enter(2) | more)["warnings"]) == [
        "the key 'orderid' is unknown, and was ignored. Is order_id meant?",
        "the key 'plc_cycle' is unknown, and was ignored",
        "the key 'trim' is unknown, and was ignored",
    ]
    assert api.send(changed({"plc_cycle": 18}))["repeated"] == 1
    assert "'plc_cycle'" in api.ask("dequeue", plc_cycle=19).json["warnings"][0]
    assert "warnings" not in api.ask("dequeue").json
    assert caplog.text.count("'plc_cycle'") == 1


def test_snapshots_and_questions_are_read_in_the_same_way(api):
    car = {"car_id": "C1\0", "blocked": "1", "order": order("1", features=None)}
    lane = {"lane": "2", "locked": 1, "capacity": "3", "cars": [car]}
    assert api.send(event("snapshot", lanes=[lane]))["warnings"] == []
    state = api.state()["lanes"][1]
    assert (state["locked"], state["cars"][0]["blocked"]) == (True, True)
    answer = api.ask("enqueue", car_id=2.0, order=order(2.0, order_id="O2"), lanes=["1", 2.0])
    assert answer.json["lane"] == 1
    unused = dict.fromkeys(order(1)) | {"features": []}
    assert api.send(leave(1, order=unused, lane=None))["applied"] == 1


def test_the_reason_for_a_block_is_kept_for_the_operator(api):
    api.send(enter(1), event("block", car_id="C1", reason="dent in the door", operator="QA 2"))
    with api.plant.logbook() as journal:
        assert [hold.reason for hold in journal.blocks(0)] == ["dent in the door"]


TEXT = json.dumps(PLAIN, ensure_ascii=False)


@pytest.mark.parametrize(
    ("body", "headers"),
    [
        (TEXT.encode("latin-1"), {"charset": "ISO-8859-1"}),
        (TEXT.encode(), {"charset": "ISO-8859-1"}),
        (TEXT.encode("cp850"), {"charset": "IBM850"}),
        (TEXT.encode("utf-16-be"), {"charset": "UTF-16BE"}),
        (json.dumps(PLAIN).encode("utf-16-le"), {"charset": "UTF-16LE"}),
        (TEXT.encode("utf-16"), {}),
        (codecs.BOM_UTF8 + TEXT.encode(), {"charset": "no such thing"}),
        (TEXT.replace('"12"', '"12\0\0"').encode() + bytes(50), {}),
        (gzip.compress(TEXT.encode("latin-1")), {"charset": "latin1", "Content_Encoding": "gzip"}),
        (gzip.compress(TEXT[:9].encode()) + gzip.compress(TEXT[9:].encode()) + bytes(9), {}),
        (deflated(TEXT.encode(), 15), {"Content_Encoding": "deflate"}),
        (deflated(TEXT.encode(), -15), {"Content_Encoding": "Deflate"}),
        (TEXT.encode(), {"Content_Encoding": "UTF-8"}),
    ],
    ids=range(13),
)
def test_a_body_may_be_packed_padded_or_in_another_charset(api, body, headers):
    assert raw(api, body, **headers).json["warnings"] == []
    assert stored(api) == PLAIN


@pytest.mark.parametrize(
    ("body", "headers", "cause"),
    [
        (TEXT.encode("latin-1"), {}, "name its charset"),
        (TEXT.encode("latin-1"), {"charset": "utf-8"}, "is not in utf-8"),
        (TEXT.encode("latin-1"), {"charset": "klingon"}, "no charset 'klingon'"),
        (TEXT.encode("latin-1"), {"charset": "zlib"}, "is not in zlib"),
        (gzip.compress(TEXT.encode())[:-5], {}, "damaged or cut short"),
        (deflated(TEXT.encode(), 15)[:-2], {}, "damaged or cut short"),
        (b"\x8b\x03\x80", {"Content_Encoding": "br"}, "use gzip or deflate"),
    ],
    ids=range(7),
)
def test_a_body_that_cannot_be_read_is_refused_by_cause(api, body, headers, cause):
    answer = raw(api, body, **headers)
    assert answer.status_code == 422
    assert cause in answer.json["error"]


@pytest.mark.parametrize("window", [31, 15, -15])
def test_a_packed_body_is_limited_while_it_is_unpacked(api, window):
    packer = zlib.compressobj(1, wbits=window)
    body = b"".join(packer.compress(b" " * 1_000_000) for _ in range(100)) + packer.flush()
    tracemalloc.start()
    answer = raw(api, body, Content_Encoding="deflate")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (answer.status_code, peak < 30_000_000) == (413, True)
    largest = TEXT.encode().ljust(5_000_000)
    assert raw(api, deflated(largest, window), Content_Encoding="deflate").status_code == 200


def test_over_mqtt_messages_are_read_in_the_same_way(plant, twins):
    twin = twins()
    sent = json.dumps(changed({"lane": "1"}, features="radio,sunroof"), ensure_ascii=False)
    plant.client.publish("hall/2/events", sent.encode("latin-1") + bytes(20), 1)
    question = json.dumps({"time": SIX_O_CLOCK * 1_000, "buffer": None, "station": 4}).encode()
    plant.client.publish("hall/2/dequeue", gzip.compress(question), 1)
    advice = plant.next("advice", asked=True)
    assert (advice["car_id"], advice["buffer"], advice["request"]) == (
        "12",
        "body",
        question.decode(),
    )
    assert stored(twin) == PLAIN
    plant.publish(event("block", car_id="12") | {"time": "soon"})
    assert plant.next("refusals")["in_doubt"]
    assert plant.next("advice", in_doubt=True)["car_id"] == "12"


def test_a_sequence_number_that_starts_over_is_a_warning_and_an_alarm(api):
    assert api.send(enter(9_998), enter(9_000), enter(9_999))["warnings"] == []
    assert "restarted" not in api.found()
    (warning,) = api.send(enter(1, lane=2))["warnings"]
    assert "sequence numbers seem to have started over: order O1 has 1" in warning
    assert api.found()["restarted"].title == "Sequence numbers started over"
    assert api.send(enter(2, lane=2))["warnings"] == []


def test_a_short_counter_differs_from_a_late_order_by_a_number_that_comes_again(api):
    api.send(enter(1), leave(1), enter(255))
    assert api.send(enter(2, lane=2), leave(2))["warnings"] == []
    (warning,) = api.send(enter(256, lane=2, sequence=1))["warnings"]
    assert "seem to have started over: order O256 has 1" in warning


def test_a_snapshot_across_the_counters_end_is_a_warning_too(api):
    assert "started over" in api.send(snapshot_of([998, 999], [0, 1]))["warnings"][0]


@pytest.mark.parametrize("buffer", ["body", "sequence"])
def test_the_outlook_names_the_cars_that_the_advice_then_sends_out(api, buffer):
    def outlook(**query):
        return api.client.get("/api/v1/outlook", query_string={"buffer": buffer} | query)

    assert outlook().json == {"events": 0, "in_doubt": False, "cars": []}
    entries = [enter(number, lane=1 + number % 2) for number in (5, 3, 4, 2, 1, 6)]
    api.send(*(each | {"buffer": buffer} for each in (*entries, event("block", car_id="C6"))))
    cars = outlook().json["cars"]
    assert (len(cars), outlook(cars=2).json["cars"]) == (5, cars[:2])
    assert [outlook(cars=count).status_code for count in ("-1", "two", 10**15)] == [422, 422, 200]
    for car in cars:
        assert api.ask("dequeue", buffer=buffer).json.items() >= car.items()
        api.send(event("leave", buffer=buffer, **car))
    api.post("events", leave(9, buffer=buffer))
    assert outlook().json == {"events": 12, "in_doubt": True, "cars": []}


def test_the_outlook_marks_an_order_that_would_break_a_hard_rule(start):
    api = start(None, [SUNROOF])
    api.send(enter(1, features=["sunroof"]), enter(2))
    cars = api.client.get("/api/v1/outlook").json["cars"]
    assert [(car["order_id"], car.get("hard_breaks")) for car in cars] == [
        ("O2", None),
        ("O1", ["no sunroofs"]),
    ]
