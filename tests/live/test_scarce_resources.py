"""A real server that is short of open files or of room on its disk."""

import select
import socket
import sqlite3
import subprocess
import sys
from contextlib import ExitStack, closing, suppress
from pathlib import Path

import psutil
import pytest
import requests

from tests.builders import ROOT
from tests.live.daemons import wait_until
from tests.live.plants import Served, enter, event, leave
from tests.serving import Server
from twin.server.front.connections import connection_limits

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="sets limits and mounts a disk")
CHECKOUT = {"PYTHONPATH": str(ROOT)}


def after(shell):
    """The command of a server that starts after a line of shell."""
    return ["sh", "-c", f'{shell} && exec "$0" -m twin "$@"', sys.executable]


def ready(server):
    return requests.get(f"{server.url}/ready", timeout=20).json()


def connect(server, path=None):
    connection = socket.create_connection(("127.0.0.1", server.port), timeout=20)
    if path:
        connection.sendall(f"GET {path} HTTP/1.1\r\nHost: localhost\r\n\r\n".encode())
    return connection


def test_with_256_open_files_no_crowd_locks_the_plant_out(tmp_path):
    with Server(tmp_path, command=after("ulimit -n 256"), env=CHECKOUT) as server:
        wait_until(lambda: ready(server) == {"status": "ready", "dashboard": "running"})
        children = psutil.Process(server.process.pid).children()
        dashboard = max(children, key=lambda child: child.num_threads())
        with ExitStack() as crowd, closing(connect(server, "/health")) as plc:
            assert b"200 OK" in plc.recv(1_000)
            for _ in range(260):
                crowd.enter_context(connect(server))
            assert ready(server)["status"] == "ready"
            plc.sendall(b"GET /api/v1/state HTTP/1.1\r\nHost: localhost\r\n\r\n")
            assert plc.recv(1_000), "the plant's own connection was closed"

            for _ in range(260):  # a gateway that never closes what it has opened
                assert crowd.enter_context(connect(server, "/health")).recv(1_000)
            dashboard.suspend()
            crowd.callback(dashboard.resume)
            for _ in range(260):
                crowd.enter_context(connect(server, "/"))
            assert ready(server)["status"] == "ready"
            assert Served(server).send(enter(1))["applied"] == 1


def test_a_low_limit_on_files_is_raised_where_the_system_allows_it():
    show = "from twin.server.front.connections import *; print(connection_limits().most)"
    command = ["sh", "-c", 'ulimit -Sn 256 && exec "$0" -c "$1"', sys.executable, show]
    assert int(subprocess.check_output(command, cwd=ROOT)) == connection_limits().most > 256


def test_without_poll_there_are_fewer_connections_than_select_takes(monkeypatch):
    monkeypatch.delattr(select, "poll")
    assert 100 < connection_limits().most < 512


@pytest.fixture
def on_small_disk(tmp_path):
    """A server whose data has a disk of 6 MB to itself, and that disk as the tests see it."""
    private = ["unshare", "--user", "--map-root-user", "--mount"]
    mount = f"mount -t tmpfs -o size=6m none {tmp_path}"
    if subprocess.run([*private, "sh", "-c", mount], check=False).returncode:
        pytest.skip("this system lets no user mount a disk")
    with Server(tmp_path / "data", command=private + after(mount), env=CHECKOUT) as server:
        yield server, Path(f"/proc/{server.process.pid}/root{tmp_path}")


def test_freed_room_goes_to_events_and_questions_never_fill_the_disk(on_small_disk):
    server, disk = on_small_disk
    plant, many_cars = Served(server), [f"a car with a long name {n}" for n in range(600)]

    def ask_at_length(times):
        for _ in range(times):
            assert plant.ask("dequeue", cars=["C1", *many_cars])["car_id"] == "C1"

    plant.send(enter(1))
    with (disk / "filler").open("wb", buffering=0) as filler:
        with suppress(OSError):
            while True:
                filler.write(bytes(4_096))
        assert plant.post("events", enter(2)).status_code == 503
        ask_at_length(100)
        filler.truncate(filler.tell() - 1_200_000)
    ask_at_length(1)
    for number in range(2, 30):
        plant.send(enter(number, lane=2), leave(number))
    assert "questions are not journalled" in ready(server)["warnings"][0]

    (disk / "filler").unlink()
    ask_at_length(300)
    assert plant.send(event("lock", lane=3))["applied"] == 1
    assert ready(server)["status"] == "ready"


def test_questions_from_a_full_disk_are_journalled_later_and_push_out_no_deed(api, monkeypatch):
    monkeypatch.setattr("twin.live.journal.database.free_bytes", lambda _: 0)
    api.plant._journal.write_failure = "full"
    api.plant.set_fact("kept", "yes")
    for _ in range(2_100):
        api.plant.note("dequeue", b"{}", 200, "{}")
    monkeypatch.undo()
    api.send(enter(1))
    with closing(sqlite3.connect(api.plant.journal_path)) as journal:
        assert journal.execute("SELECT count(*) FROM exchanges").fetchone() == (2_000,)
        assert ("kept", "yes") in journal.execute("SELECT * FROM facts").fetchall()
