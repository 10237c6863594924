"""What a visitor without the token can take of a server."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from types import SimpleNamespace

import psutil
import pytest
import requests
from flask import Flask

from tests.live.daemons import wait_until
from tests.serving import Server
from twin.base.errors import InputError
from twin.dashboard.pages.study import studies as studies_module
from twin.server.jobs import Jobs, PendingError
from twin.server.settings import SETTINGS, ServerSettings
from twin.server.shelf import SIGNED_IN, VISITORS, Shelf


@pytest.fixture
def asking(tmp_path):
    app = Flask(__name__)
    app.config[SETTINGS] = ServerSettings(tmp_path, token="secret")
    headers = {"visitor": {}, "signed in": {"Authorization": "Bearer secret"}}
    return lambda who: app.test_request_context(headers=headers[who])


@pytest.fixture
def gate():
    gate = threading.Event()
    yield gate
    gate.set()


def test_a_flood_takes_few_threads_and_the_signed_in_pass_it(asking, gate):
    jobs, before, begun = Jobs(), threading.active_count(), []

    def stuck(_):
        begun.append(True)
        gate.wait(60)

    with asking("visitor"):
        for number in range(120):
            with pytest.raises(PendingError):
                jobs.result(f"link {number}", stuck if number < 10 else lambda _: begun.append(1))
    assert threading.active_count() <= before + 4
    with asking("signed in"):
        assert jobs.result("own", lambda _: "done", 60) == "done"
        assert jobs.result("link 12", stuck, 60) is None  # it waited in the visitors' line
    gate.set()
    with asking("visitor"):
        jobs.result("link 20", stuck, 60)
        while True:
            with suppress(PendingError):
                assert jobs.result("link 119", lambda _: "found room", 0.1) == "found room"
                break
    assert len(begun) < 35


def test_visitors_push_out_only_each_others_runs(monkeypatch):
    monkeypatch.setattr("gc.collect", lambda: 0)  # slow among the tests' many objects
    shelf = Shelf()
    shelf.keep("own", "run", 13_000, SIGNED_IN)
    shelf.keep("taken over", "run", 13_000, VISITORS)
    assert shelf.find("taken over", SIGNED_IN)
    for cars, kept in ((13_000, VISITORS.runs), (200_000, 5)):
        for number in range(30):
            shelf.keep(str(number), "run", cars, VISITORS)
        assert sum(bool(shelf.find(str(number), VISITORS)) for number in range(30)) == kept
    assert shelf.find("own", VISITORS) == shelf.find("taken over", VISITORS) == "run"


def test_visitors_neither_lock_out_nor_cancel_a_signed_in_study(asking, gate, monkeypatch):
    def complete(study, known):
        if "own" not in study.tasks:
            gate.wait(60)
        known |= dict.fromkeys(study.tasks, "done")
        yield from ()

    def study(name):
        return SimpleNamespace(tasks={name: None})

    monkeypatch.setattr(studies_module, "complete", complete)
    monkeypatch.setattr(studies_module, "known_outcomes", lambda _: {})
    studies = studies_module.Studies(None)
    with asking("visitor"):
        for number in range(8):
            studies.outcomes(study(f"{number}"), True, 0)
        with pytest.raises(InputError, match="busy"):
            studies.outcomes(study("one more"), True, 0)
    with asking("signed in"):
        assert studies.outcomes(study("own"), True, 60) == {"own": "done"}
    with asking("visitor"):
        studies.cancel(study("own"))
        assert studies.outcomes(study("own"), False, 0) == {"own": "done"}


def test_a_real_server_serves_the_signed_in_through_a_flood_of_links(tmp_path):
    def overview(run, **headers):
        url = f"{server.url}/_twin/player/overview"
        return requests.get(url, {"run": run}, headers=headers, timeout=120).json()

    def threads():
        return sum(each.num_threads() for each in psutil.Process(server.process.pid).children())

    with Server(tmp_path, env={"BUFFER_TWIN_TOKEN": "secret"}) as server:
        wait_until(lambda: requests.get(f"{server.url}/ready").json()["dashboard"] == "running")
        before = threads()
        with ThreadPoolExecutor(20) as pool:
            links = [f"strategy=balanced&repaint=0.1{number:03}" for number in range(60)]
            assert all(pool.map(overview, links))
        assert threads() < before + 4 * (psutil.cpu_count() + 2)
        own = "scenario=lesson-thirty"
        wait_until(lambda: "plant" in overview(own, Authorization="Bearer secret"))
