"""The plant API's speed: `python -m tests.benchmarks.api [STRATEGY]`. All data is synthetic."""

import http.client
import json
import multiprocessing
import random
import sys
import tempfile
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path
from urllib.parse import urlencode

import numpy as np

from tests.live.plants import order
from tests.serving import Server
from twin.analysis.result import Measured
from twin.control.strategies import DEFAULT_STRATEGY, Strategy
from twin.files.write.export import write_scenario
from twin.live.feed.feeder import Feeder, FeedStoppedError
from twin.live.feed.whole_line import LineFeeder
from twin.live.plant import LivePlant
from twin.live.protocol.events import parse_events
from twin.plant.logs.events import ENTER
from twin.simulation.built_in.demo import DemoSettings, generate
from twin.simulation.engine import run_scenario

ENQUEUES = 2_000
DASHBOARDS = 20
DOWNLOADS = 40
BACKLOG = 5_000  # events in a list
YEAR = DemoSettings(days=231)
STORE = {"kind": "store", "places": 800, "fill": 800, "strategy": "spacing"}
_POLL_SECONDS = 0.3  # as in assets/live/watcher.js
_COMPARED = ("fifo", "none", "last-k", "recency", "recency-popularity", "popularity")
_EVENTS_A_LIST = 997


def _request(connection, path, body=None):
    content = None if body is None else json.dumps(body).encode()
    headers = {"Content-Type": "application/json"}
    connection.request("GET" if body is None else "POST", path, content, headers)
    response = connection.getresponse()
    return response.status, json.load(response)


def _connect(port):
    return closing(http.client.HTTPConnection("127.0.0.1", port))


def _time_requests(port):
    """Milliseconds by route, feeding the demo as fast as it goes into a buffer kept full."""
    demo = generate()
    full = demo.plant.changed(body_buffer={"fill": demo.plant.body_buffer.slots})
    times = defaultdict(list)
    with _connect(port) as connection:

        def timed(route, path, body=None):
            began = time.perf_counter()
            answer = _request(connection, path, body)
            if feeder.sent >= full.body_buffer.slots:
                times[route].append(1000 * (time.perf_counter() - began))
            return answer

        def client(route, body=None):
            if len(times["enqueue"]) == ENQUEUES:
                raise FeedStoppedError
            if route == "enqueue":
                timed("health", "/health")
            return timed(route, f"/api/v1/{route}", body)

        feeder = Feeder(replace(demo, plant=full), client, 0, print)
        with suppress(FeedStoppedError):
            feeder.play()
    return times


def _watch(port, stop):
    version, scenes = "", 0
    with _connect(port) as connection:
        while not stop.wait(_POLL_SECONDS):
            _, answer = _request(connection, f"/_twin/live/state?source=live&have={version}")
            version = answer["status"].get("version", "")
            scenes += answer["scene"] is not None
    return scenes


def _compare(port, stop):
    """One comparison after another, each with a repaint rate that no cache has seen."""
    finished = 0
    with _connect(port) as connection:
        while not stop.is_set():
            rate = random.uniform(0.05, 0.15)
            waiting = [urlencode({"strategy": name, "repaint": rate}) for name in _COMPARED]
            while waiting and not stop.is_set():
                run = waiting.pop(0)
                _, answer = _request(
                    connection, f"/_twin/player/overview?{urlencode({'run': run})}"
                )
                assert "error" not in answer, answer
                waiting += [run] if "pending" in answer else []
                finished += "pending" not in answer
    return finished


def _download(port, stop):
    """Reports that no cache has seen, one after another."""
    finished = 0
    with _connect(port) as connection:
        while not stop.is_set():
            file, rate = random.choice(("all.xlsx", "all.html")), random.uniform(0.05, 0.15)
            query = urlencode({"strategy": ("fifo", "last-k"), "repaint": rate}, doseq=True)
            connection.request("GET", f"/_twin/download/compare/{file}?{query}")
            response = connection.getresponse()
            content = response.read()
            assert response.status in (200, 503), content[:200]
            finished += response.status == 200
    return finished


def _send_backlog(port, stop, results):
    """The demo's log, in long lists and with no pause."""
    log, waiting, lists = run_scenario(generate(), Strategy("fifo")).as_scenario(), [], []

    def collect(route, body=None):
        if body is None:
            return (200, {"lanes": []}) if route == "state" else (404, {})
        waiting.append(body)
        return 200, {"warnings": [], "events": len(waiting)}

    Feeder(log, collect, 0, lambda _: None).play()
    with _connect(port) as connection:
        for first in range(0, len(waiting) - BACKLOG, BACKLOG):
            began = time.perf_counter()
            assert (
                _request(connection, "/api/v1/events", waiting[first : first + BACKLOG])[0] == 200
            )
            lists.append(time.perf_counter() - began)
    results.put(lists)
    stop.set()


def report_backlog(strategy=DEFAULT_STRATEGY):
    question = {"time": "2024-05-06T06:00", "car_id": "new", "order": order(-1)}
    stop, results, times = multiprocessing.Event(), multiprocessing.Queue(), []
    with (
        tempfile.TemporaryDirectory() as data,
        Server(data, "--plant", "demo", "--strategy", strategy) as server,
        _connect(server.port) as connection,
    ):
        sender = multiprocessing.Process(target=_send_backlog, args=(server.port, stop, results))
        sender.start()
        while sender.is_alive() and not _request(connection, "/api/v1/state")[1]["events"]:
            time.sleep(0.05)
        while sender.is_alive() and not stop.wait(0.01):
            began = time.perf_counter()
            assert _request(connection, "/api/v1/enqueue", question)[0] == 200
            times.append(1000 * (time.perf_counter() - began))
        seconds = np.median(results.get(timeout=1))
    median, p99, slowest = np.percentile(times, (50, 99, 100))
    print(f"{strategy}, beside lists of {BACKLOG:,} events, which take {seconds:.1f} s each")
    print(f"  enqueue  median {median:5.2f} ms, p99 {p99:5.2f} ms, slowest {slowest:.0f} ms")


def _make_load(port, stop, results):
    with ThreadPoolExecutor(DASHBOARDS + DOWNLOADS + 1) as threads:
        runs = threads.submit(_compare, port, stop)
        watchers = [threads.submit(_watch, port, stop) for _ in range(DASHBOARDS)]
        loads = [threads.submit(_download, port, stop) for _ in range(DOWNLOADS)]
        scenes, files = (sum(each.result() for each in some) for some in (watchers, loads))
        results.put((scenes, runs.result(), files))


def measure_latency(strategy, loaded):
    with (
        tempfile.TemporaryDirectory() as data,
        Server(data, "--plant", "demo", "--strategy", strategy) as server,
    ):
        server.page("/live")  # the dashboard has started
        if not loaded:
            return _time_requests(server.port), None
        stop, results = multiprocessing.Event(), multiprocessing.Queue()
        load = multiprocessing.Process(target=_make_load, args=(server.port, stop, results))
        load.start()
        try:
            times = _time_requests(server.port)
        finally:
            stop.set()
            load.join()
        return times, results.get(timeout=1)


def report_store(questions=ENQUEUES):
    """The whole line is fed into a store that is kept full."""
    demo, times = generate(), defaultdict(list)
    demo = replace(demo, plant=demo.plant.changed(sequence_buffer=STORE))

    def client(route, body=None):
        if len(times["dequeue"]) == questions:
            raise FeedStoppedError
        began = time.perf_counter()
        answer = _request(connection, f"/api/v1/{route}", body)
        if body and body.get("buffer") == "sequence" and (route == "dequeue" or times["dequeue"]):
            times[route].append(1000 * (time.perf_counter() - began))
            began = time.perf_counter()
            _request(connection, "/health")
            times["health"].append(1000 * (time.perf_counter() - began))
        return answer

    with tempfile.TemporaryDirectory() as data:
        write_scenario(demo, source := Path(data) / "plant.zip")
        with (
            Server(data, "--plant", source, "--strategy", "whole-line") as server,
            _connect(server.port) as connection,
            suppress(FeedStoppedError),
        ):
            LineFeeder(demo, client, 0, print).play()
    print(f"spacing, in a full store of {STORE['places']} places")
    _print_routes(times)


def write_year(folder, settings=YEAR):
    """A year of the whole line, taken by the live plant itself. Returns how many events."""
    strategy, waiting = Strategy("fifo"), []
    run = run_scenario(generate(settings), strategy)
    year, after_paint = run.as_scenario(), Measured(run, "restore")
    plant = LivePlant(folder, year.plant, year.constraints, strategy, False, "restore")
    plant.start()
    log = after_paint.sequence_run.log
    lanes = iter((log["lane"][log["kind"] == ENTER] + 1).tolist())
    exits = after_paint.assembly_frame()[["car_id", "lane", "order_id"]].to_dict("records")
    exits.reverse()

    def client(route, body=None):
        """It answers from the run, so that the events can go in long lists."""
        if body is None:
            buffer = route.partition("=")[2] or "body"
            return (200, plant.state(buffer).model_dump()) if "state" in route else (404, {})
        if route != "events":
            return 200, {"lane": next(lanes)} if route == "enqueue" else exits.pop()
        waiting.append(body)
        if len(waiting) == _EVENTS_A_LIST:
            plant.record(parse_events(json.dumps(waiting).encode()))
            waiting.clear()
        if len(exits) <= year.plant.sequence_buffer.fill_level * 3:
            raise FeedStoppedError  # with cars all along the line
        return 200, {"warnings": [], "events": feeder.sent + 1}

    with closing(plant):
        feeder = LineFeeder(year, client, 0, print)
        with suppress(FeedStoppedError):
            feeder.play()
        return plant.events


def seconds_to_first_answer(data, *options):
    """From the start of the process to the answer of /state. The process is then killed."""
    began = time.perf_counter()
    with Server(data, *options) as server, _connect(server.port) as connection:
        status, _ = _request(connection, "/api/v1/state")
        assert status == 200
        return time.perf_counter() - began


def report_latency(strategy=DEFAULT_STRATEGY):
    for loaded in (False, True):
        times, load = measure_latency(strategy, loaded)
        beside = "alone"
        if load:
            beside = (
                f"beside {DASHBOARDS} dashboards ({load[0]} scenes), {load[1]} compared runs "
                f"and {DOWNLOADS} downloads at a time ({load[2]} files)"
            )
        print(f"{strategy}, {beside}")
        _print_routes(times)


def _print_routes(times):
    for route in ("enqueue", "dequeue", "events", "health"):
        median, p99 = np.percentile(times[route], (50, 99))
        ratio = median / np.median(times["health"])
        print(f"  {route:8} median {median:5.2f} ms ({ratio:3.1f} x /health), p99 {p99:5.2f} ms")


def report_restart(settings=YEAR):
    with tempfile.TemporaryDirectory() as empty, tempfile.TemporaryDirectory() as data:
        events = write_year(Path(data), settings)
        size = (Path(data) / "journal.sqlite").stat().st_size / 1e6
        new, old = (
            np.median([seconds_to_first_answer(folder, "--plant", "demo") for _ in range(3)])
            for folder in (empty, data)
        )
        print(f"restart, {settings.days} days of the whole line ({events:,} events; {size:.0f} MB)")
        print(f"  {old:.1f} s, which is {old / new:.2f} x a start with no events")
        print(f"  {seconds_to_first_answer(data):.1f} s with other constraints, replaying them all")


def main(strategy=DEFAULT_STRATEGY):
    report_latency(strategy)
    report_backlog(strategy)
    report_store()
    report_restart()


if __name__ == "__main__":
    main(*sys.argv[1:])
