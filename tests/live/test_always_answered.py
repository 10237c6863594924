"""Nothing holds up the plant. Each test stops something for good, so none needs a stopwatch."""

import signal
import socket
import sqlite3
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, suppress

import psutil
import pytest
import requests

from tests.builders import ROOT
from tests.live.daemons import wait_until
from tests.live.plants import at, enter, leave
from tests.serving import Server
from twin.live.journal import writer
from twin.live.readiness import why_not_ready

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="sends signals and sets limits")

SLOW_START = """
import os, time, twin
@twin.register_strategy('slow')
def rank(order, situation):
    while not os.path.exists({go!r}):
        time.sleep(0.02)
    return 0
"""


def get(server, path):
    return requests.get(server.url + path, timeout=120)


def dequeue(server):
    return requests.post(f"{server.url}/api/v1/dequeue", json={"time": at()}, timeout=120)


def abandon(server, path, times):
    """Requests whose senders do not wait for the answer."""
    for _ in range(times):
        with socket.create_connection(("127.0.0.1", server.port)) as connection:
            connection.sendall(f"GET {path} HTTP/1.1\r\nHost: localhost\r\n\r\n".encode())


def is_gone(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


@on_linux
def test_the_dashboard_may_hang_crash_or_be_crowded_and_ends_with_the_server(tmp_path):
    with Server(tmp_path) as server, ExitStack() as idle:
        assert requests.post(f"{server.url}/api/v1/events", json=enter(1), timeout=120).ok
        assert get(server, "/live").ok
        children = psutil.Process(server.process.pid).children
        dashboard = max(children(), key=lambda child: child.num_threads())
        dashboard.send_signal(signal.SIGSTOP)
        try:
            for path in ("/_twin/download/run.zip", "/", "/_twin/live/state"):
                abandon(server, path, 250)
            assert get(server, "/").status_code == 503
            for _ in range(500):
                idle.enter_context(socket.create_connection(("127.0.0.1", server.port)))
            assert dequeue(server).json()["car_id"] == "C1"
            assert get(server, "/ready").ok
        finally:
            dashboard.kill()
        wait_until(lambda: get(server, "/ready").json()["dashboard"] != "running")
        assert dequeue(server).ok
        wait_until(lambda: get(server, "/live").ok)
        assert requests.post(f"{server.url}/_twin/live/act", json={"action": "simulate"}).ok
        simulated = "/_twin/live/state?source=live-simulated"
        wait_until(lambda: (get(server, simulated).json()["scene"] or {}).get("events"))
        started = children(recursive=True)
    wait_until(lambda: all(map(is_gone, started)))
    with closing(sqlite3.connect(tmp_path / "simulated" / "journal.sqlite")) as journal:
        first = "SELECT received FROM events WHERE number = 1"
        began = journal.execute(first).fetchall()
        played = journal.execute("SELECT count(*) FROM events").fetchone()[0]
    with Server(tmp_path) as server:
        wait_until(lambda: (get(server, simulated).json()["scene"] or {}).get("events", 0) > played)
    with closing(sqlite3.connect(tmp_path / "simulated" / "journal.sqlite")) as journal:
        assert journal.execute(first).fetchall() == began


def test_retries_during_a_long_start_leave_health_answering_and_ready_tells(tmp_path):
    (tmp_path / "slow.py").write_text(SLOW_START.format(go=str(tmp_path / "go")))
    plugin = {"BUFFER_TWIN_STRATEGIES": str(tmp_path / "slow.py")}
    with Server(tmp_path, "--strategy", "slow", env=plugin) as server:
        abandon(server, "/api/v1/state", 120)
        assert get(server, "/health").ok
        unready = get(server, "/ready")
        assert (unready.status_code, "starting" in unready.json()["error"]) == (503, True)
        (tmp_path / "go").touch()
        wait_until(lambda: get(server, "/ready").ok and get(server, "/api/v1/state").ok)


def test_a_question_goes_by_the_last_commit_while_a_list_is_written(api, monkeypatch):
    api.send(enter(1))
    writing, may_finish, add = threading.Event(), threading.Event(), writer.Journal._add_event

    def slowly(*arguments):
        writing.set()
        assert may_finish.wait(60)
        return add(*arguments)

    monkeypatch.setattr(writer.Journal, "_add_event", slowly)
    with ThreadPoolExecutor() as plant:
        backlog = plant.submit(api.send, leave(1), enter(2))
        assert writing.wait(60)
        assert (api.ask("dequeue").json["car_id"], api.cars()) == ("C1", [["C1"], []])
        may_finish.set()
        backlog.result()
    with closing(sqlite3.connect(api.plant.journal_path)) as journal:
        noted = journal.execute("SELECT after_event, route FROM exchanges").fetchall()
    assert (noted, api.ask("dequeue").json["car_id"]) == ([(1, "dequeue")], "C2")


def test_the_plant_is_ready_again_once_there_is_room_though_no_event_comes(api, monkeypatch):
    monkeypatch.setattr("twin.live.plant._RETRY_SECONDS", 0)
    database = api.plant._journal._database
    database.execute("PRAGMA max_page_count = 1")
    api.post("events", [each for n in range(200) for each in (enter(n), leave(n))])
    assert "full" in why_not_ready(api.plant)
    database.execute("PRAGMA max_page_count = 1000000")
    threading.Thread(target=api.plant.keep_watch, daemon=True).start()
    wait_until(lambda: why_not_ready(api.plant) is None)


@on_linux
def test_a_start_on_a_full_disk_says_so_and_can_be_tried_again(tmp_path):
    limited = ["sh", "-c", 'ulimit -f 4; exec "$0" -m twin "$@"', sys.executable]
    with pytest.raises(RuntimeError, match=r"status 75: error: the disk that holds .* is full"):
        Server(tmp_path, command=limited, env={"PYTHONPATH": str(ROOT)})
