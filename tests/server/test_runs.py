from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from threading import Event
from types import SimpleNamespace

import pytest
from flask import Flask
from flask_caching import Cache

from tests.builders import random_scenario
from twin.base.errors import InputError
from twin.control.strategies import Strategy
from twin.server import runs as runs_module
from twin.server.jobs import Jobs, PendingError
from twin.server.run_request import RunRequest
from twin.server.runs import Runs
from twin.simulation.what_if import WhatIf


@pytest.fixture
def world(monkeypatch, tmp_path):
    """Makes servers' worth of Runs on one cache, and counts what they compute."""
    world = SimpleNamespace(computed=[], scenario=random_scenario(1), may_finish=Event())
    world.cache = Cache(
        Flask(__name__), config={"CACHE_TYPE": "FileSystemCache", "CACHE_DIR": str(tmp_path)}
    )
    world.runs = lambda: Runs(SimpleNamespace(load=lambda _: world.scenario), world.cache, Jobs())
    world.may_finish.set()
    real = runs_module.run_scenario

    def counted(scenario, strategy, **options):
        world.computed.append(strategy.key)
        world.may_finish.wait(60)
        return real(scenario, strategy, **options)

    monkeypatch.setattr(runs_module, "run_scenario", counted)
    return world


def test_people_who_ask_for_one_run_compute_it_once(world):
    runs = world.runs()
    world.may_finish.clear()
    with ThreadPoolExecutor(4) as pool:
        asking = [pool.submit(runs.get, RunRequest(), 60) for _ in range(4)]
        with pytest.raises(PendingError):
            runs.get(RunRequest(), 0.05)
        world.may_finish.set()
    assert len({id(each.result()) for each in asking}) == 1
    assert world.computed == ["last-k:3"]


def test_a_run_outlives_the_server_and_is_computed_again_once_evicted(world):
    first, cached = (world.runs().get(RunRequest(), 60) for _ in range(2))
    assert len(world.computed) == 1
    world.cache.clear()
    again = world.runs().get(RunRequest(), 60)
    assert len(world.computed) == 2
    assert first.kpis == cached.kpis == again.kpis


def test_content_settings_and_code_each_make_another_run(world, monkeypatch):
    runs = world.runs()
    runs.get_all([RunRequest(), RunRequest(repaint=0.2), RunRequest(strategy=Strategy(k=2))], 60)
    due = world.scenario.orders.due.copy()
    due[20] += 1
    world.scenario = replace(world.scenario, orders=replace(world.scenario.orders, due=due))
    runs.get(RunRequest(), 60)
    monkeypatch.setattr(runs_module, "code_version", lambda: "next")
    runs.get(RunRequest(), 60)
    assert len(world.computed) == 5


def test_a_link_gives_its_request_back():
    what_if = WhatIf(7, (1, 2), ("A&B, C",), 30, Strategy("recency", 2))
    request = RunRequest("live@3", Strategy("last-k", 0), True, (4, 3), 5, 0.0, what_if)
    assert RunRequest.parse(request.query) == request
    assert RunRequest.parse("lanes=2x12, 11").lanes == (12, 12, 11)


@pytest.mark.parametrize(
    "query", ["fill=many", "strategy=best", "strategy=last-k:1.5", "lanes=9999999999x1"]
)
def test_a_bad_link_is_an_input_error(query):
    with pytest.raises(InputError):
        RunRequest.parse(query)
