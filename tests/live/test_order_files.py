"""Orders that the plant drops into a folder. All data is synthetic."""

import json
import os
import sys
from datetime import datetime, timedelta

import pytest
import requests

from tests.live.daemons import wait_until
from tests.live.plants import Served, event, lanes_of, leave, order, serve
from tests.live.test_order_book import comes, held, ids, waiting
from twin.base import clock
from twin.base.errors import InputError
from twin.control.strategies import Strategy
from twin.files.draft import Draft
from twin.files.mappings import Mappings
from twin.files.read.options import ReadOptions
from twin.files.read.scenario import read_scenario
from twin.live.orders import folder
from twin.live.orders.cut_off import whole_lines
from twin.live.orders.file_reading import OrderSource, read_order_file
from twin.live.orders.reader_process import ReaderProcess
from twin.live.replay.scenario import journal_scenario
from twin.plant.logs.events import ENTER, LEAVE
from twin.simulation.built_in.demo import DemoSettings, generate
from twin.simulation.engine import run_scenario

HEADER = "order_id,car_id,sequence,due_date,body,color\n"
OWN_HEADERS = {
    "order_id": "FA-Nr",
    "car_id": "Skid",
    "sequence": "Perle",
    "due_date": "ZP8",
    "body": "Aufbau",
    "color": "Decklack",
    "features": "PR-Nummern",
}


def table(*numbers, color="red"):
    return HEADER + "".join(f"O{n},C{n},{n},2024-05-06,A,{color}\n" for n in numbers)


class Drop:
    """A folder that is looked at after each file."""

    def __init__(self, path, api):
        self.path, self.api = path, api
        self.watcher = folder.OrderFolder(OrderSource(path), api.plant)

    def __call__(self, name, text):
        """Returns the faults that then stand."""
        (self.path / name).write_text(text)
        return self.look()

    def look(self):
        self.watcher.look()
        return self.api.plant.orders.files.faults


@pytest.fixture
def watch(tmp_path, monkeypatch):
    """Watches a folder for a plant. Files are read at once, and in this process."""
    monkeypatch.setattr(folder, "_AT_REST_SECONDS", 0)
    monkeypatch.setattr(ReaderProcess, "start", lambda _: None)
    monkeypatch.setattr(ReaderProcess, "read", lambda _, job: read_order_file(job))
    (tmp_path / "drop").mkdir()
    return lambda api: Drop(tmp_path / "drop", api)


def test_a_file_that_comes_again_undoes_no_change_and_brings_back_no_order(start, api, watch):
    drop = watch(api)
    drop("monday.csv", table(1, 2, 3))
    api.send(comes(1), leave(1), event("change", order=order(2, color="blue")))
    events = api.plant.events
    for name in ("monday.csv", "monday (1).csv"):
        drop(name, table(1, 2, 3))
    api = start()
    drop = watch(api)
    assert (drop.look(), api.plant.events, waiting(api)) == ((), events, 2)
    api.send(comes(2))
    drop("tuesday.csv", table(1, 2, 3, 4))
    assert (held(api)[0].color, waiting(api)) == ("blue", 2)
    assert api.ask("enqueue", car_id="C1").status_code == 409


def test_a_file_can_be_changed_and_changed_back(api, watch):
    drop = watch(api)
    for color in ("red", "blue", "red"):
        drop("orders.csv", table(1, color=color))
        assert api.plant.orders.find("C1", None).color == color


def test_a_car_that_enters_while_its_file_is_read_stays_out_of_the_book(api, watch, monkeypatch):
    def read(_, job):
        found = read_order_file(job)
        api.send(comes(1))
        return found

    drop = watch(api)
    drop("orders.csv", table(1))
    monkeypatch.setattr(ReaderProcess, "read", read)
    drop("orders.csv", table(1, 2, color="blue"))
    assert waiting(api) == 1


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (table(2) + "O3,C3,x,2024-05-06,A,red\n", "row 3"),
        ("color,body\nred,A\n", "no column order_id or car_id"),
        (table(2).replace("C2", "C" * 300), "the car_id of order O2"),
        ("", "b.csv"),
    ],
)
def test_a_faulty_file_is_named_and_holds_up_no_other(api, watch, text, cause):
    drop = watch(api)
    drop("a.csv", table(1))
    drop("b.csv", text)
    (fault,) = drop("c.csv", table(5))
    assert (fault.startswith("b.csv"), cause in fault, waiting(api)) == (True, True, 2)
    assert api.raised()["order-file"].detail == fault
    assert (drop("b.csv", table(2)), waiting(api), api.raised()) == ((), 3, {})


def test_a_file_on_its_way_and_a_day_without_orders_are_no_fault(api, watch, monkeypatch):
    drop = watch(api)
    assert drop("holiday.csv", HEADER) == drop("next.csv.tmp", "O1,C") == ()
    assert drop("constraints.csv", "when,max,window\nsunroof,1,3\n") == ()
    monkeypatch.setattr(folder, "_AT_REST_SECONDS", 60)
    assert (drop("growing.csv", table(1)), waiting(api)) == ((), 0)


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such a name")
def test_a_name_in_another_encoding_does_no_harm(api, watch, caplog):
    drop, name = watch(api), os.fsdecode("Aufträge.csv".encode("latin-1"))
    assert (drop(name, table(1)), waiting(api)) == ((), 1)
    assert "note: Auftr?ge.csv has 1 order" in caplog.text
    drop(name, "color\nred\n")
    assert api.raised()["order-file"].detail.startswith("Auftr?ge.csv")


def test_of_a_half_written_file_only_whole_lines_are_booked(api, watch):
    drop, whole = watch(api), table(*range(1, 7))
    (fault,) = drop("orders.csv", whole[:-2])
    assert ("seems cut off" in fault, waiting(api)) == (True, 5)
    assert (drop("orders.csv", whole[:-1]), waiting(api)) == ((), 6)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
@pytest.mark.parametrize("last_column", ["{color}", "WVW{number:05}"])
def test_a_cut_is_found_at_any_place_of_the_last_line(encoding, last_column):
    lines = [
        f'O{number};"a;b";{last_column.format(number=number, color=color)}'
        for number, color in enumerate(["grün", "weiß"] * 4)
    ]
    before = "id;features;last\r\n" + "\r\n".join(lines[:-1]) + "\r\n"
    for length in range(1, len(lines[-1])):
        cut = (before + lines[-1][:length]).encode(encoding)
        assert whole_lines("a.csv", cut) == before.encode(encoding)
    whole = (before + lines[-1]).encode(encoding)
    assert whole_lines("a.csv", whole) == whole


def test_files_without_ids_or_sequence_numbers_go_on_from_each_other(start, watch):
    api = start(lanes_of(9))
    drop = watch(api)
    drop("a.csv", "car_id,color\nC1,red\nC2,red\n")
    api.send(comes(1))
    drop("b.csv", "car_id,color\nC3,red\n")
    drop("c.csv", "car_id,color\nC1,red\nC2,blue\nC3,red\nC4,red\n")
    api.send(*map(comes, (2, 3, 4)))
    assert ids(api) == ["1", "2", "3", "4"]
    assert [(each.sequence, each.color) for each in held(api)[:3]] == [
        (1, "red"),
        (2, "blue"),
        (3, "red"),
    ]
    assert (waiting(api), "overdue" in api.raised()) == (0, False)


def remember(api, text, columns):
    options = ReadOptions({f"orders.{name}": header for name, header in columns.items()})
    Mappings(api.folder).remember(Draft.of_files({"export.csv": text.encode()}), options)


def test_a_mapping_that_is_made_later_mends_a_file_that_is_there(api, watch):
    drop, text = watch(api), "Kennung,Nr,Ton\nC1,A7,rot\nC2,A8,rot\n"
    assert len(drop("export.csv", text)) == 1
    remember(api, text, {"car_id": "Kennung", "color": "Ton"})
    assert (drop.look(), waiting(api)) == ((), 2)
    remember(api, text, {"car_id": "Kennung", "color": "Ton", "order_id": "Nr"})
    assert (drop.look(), waiting(api)) == ((), 2)
    api.send(comes(1))
    assert ids(api) == ["A7"]


def test_a_mistyped_folder_is_refused_and_one_that_goes_missing_is_a_fault(start, api, watch):
    drop = watch(api)
    with pytest.raises(InputError, match="no such file or folder"):
        folder.OrderFolder(OrderSource(drop.path / "typo"), api.plant)
    drop("a.csv", table(1))
    drop.path.rename(drop.path.with_name("unmounted"))
    api = start()
    (fault,) = watch(api).look()
    assert ("cannot be read" in fault, waiting(api)) == (True, 1)


def test_a_server_reads_its_folder_names_a_fault_and_keeps_the_book_through_a_kill(tmp_path):
    def get(path):
        return requests.get(server.url + path, timeout=120).json()

    (drop := tmp_path / "drop").mkdir()
    (drop / "a.csv").write_text(table(1, 2).replace("color", "Ton"))
    options = "--orders", drop, "--column", "color=Ton"
    with serve(tmp_path, "lanes = [3, 3]", *options) as server:
        served = Served(server)
        served.send(comes(1))  # it waits for the first reading
        (drop / "b.xlsx").write_bytes(b"PK\x03\x04 half a workbook")
        assert "b.xlsx" in served.alarm("order-file")["detail"]
        assert (get("/ready")["status"], "b.xlsx" in get("/ready")["warnings"][0]) == (
            "ready",
            True,
        )
        book = get("/_twin/live/state?source=live")["status"]["book"]
        assert book["summary"].startswith("1 order waiting · file ")
        wait_until(lambda: server.errors.seek(0) or "warning: b.xlsx" in server.errors.read())
    (drop / "a.csv").unlink()
    with serve(tmp_path, "lanes = [3, 3]", *options) as server:
        Served(server).send(comes(2))
        assert Served(server).lanes()[0]["cars"][1]["order_id"] == "O2"


def write_plant(path, swaps):
    """Four days of a two-shift plant from a Friday on, as its planning would export them."""
    demo = generate(DemoSettings(days=4, cars_per_day=60)).orders
    lines = [";".join(OWN_HEADERS.values())]
    for row in range(len(demo)):
        due = datetime(2024, 5, 3 if row < 20 else 7 + row // 60)
        named = demo.order_id[row], f"S{row % 100}", demo.sequence[row], f"{due:%d.%m.%Y}"
        details = demo.body[row], demo.color[row], demo.features[row]
        lines.append(";".join(map(str, (*named, *details))))
    path.mkdir()
    (path / "orders.csv").write_text("\n".join(lines))
    (path / "plant.toml").write_text(
        f"[body_buffer]\nlanes = [5, 5, 5, 5]\nfill = 12\ntakt_seconds = 900\n"
        f"swaps = {json.dumps(swaps)}\n"
        '[calendar]\ndays = ["Mon", "Tue", "Wed", "Thu", "Fri"]\n'
        'hours = ["06:00-13:00", "14:00-22:00"]\n'
    )
    return read_scenario(path, ReadOptions(OWN_HEADERS))


@pytest.mark.parametrize("swaps", [False, True])
def test_a_conveyor_that_knows_only_ids_gets_the_decisions_of_a_run_through_a_weekend(
    start, watch, tmp_path, swaps
):
    """A plant that swaps orders also reports which order has left: that is a decision too."""
    scenario = write_plant(tmp_path / "plant", swaps)
    log, orders = run_scenario(scenario, Strategy("balanced")).log, scenario.orders
    api = start(scenario.plant, (), Strategy("balanced"))
    export = (tmp_path / "plant" / "orders.csv").read_text()
    remember(api, export, OWN_HEADERS)
    assert watch(api)("Programm KW18.csv", export) == ()
    last_entry, pauses = log["time"][log["kind"] == ENTER][-1], []
    for number, (time, kind, car, lane, row) in enumerate(log.tolist()):
        now = {"time": clock.to_datetime(time).isoformat()}
        move = {"car_id": orders.car_id[car], "lane": lane + 1}
        if kind == ENTER:
            answer = api.post("enqueue", now | {"car_id": move["car_id"]}).json
            assert answer["lane"] == move["lane"]
        else:
            answer = api.post("dequeue", now).json
            assert answer.items() >= (move | {"order_id": orders.order_id[row]}).items()
            move |= {"order_id": answer["order_id"]} if swaps else {}
        receipt = api.send({"id": number, "event": ("enter", "leave")[kind], **now, **move})
        assert (answer["in_doubt"], receipt["warnings"]) == (False, [])
        if kind == LEAVE and time < last_entry:  # the buffer is neither filling nor draining
            pauses.append(int(log["time"][number + 1] - time) / clock.SECOND)
            assert api.raised(pauses[-1] / 2) == api.raised(pauses[-1]) == {}
    assert max(pauses) > timedelta(days=2).total_seconds()
    replayed = journal_scenario(api.plant, "live")
    assert (replayed.events.tolist(), waiting(api)) == (log.tolist(), 0)
