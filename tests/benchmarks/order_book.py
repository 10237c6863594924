"""A large order book: `python -m tests.benchmarks.order_book`. All data is synthetic.

Two servers run side by side, one with an empty book and one with a full one. They are asked in
turn, so that whatever else the machine does slows both alike.
"""

import os
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

import numpy as np

from tests.benchmarks.api import _connect, _request, seconds_to_first_answer
from tests.serving import Server
from twin.base import clock
from twin.plant.orders import split_features
from twin.simulation.built_in.demo import generate

ORDERS = 100_000
QUESTIONS = 2_000
FILES = 4
_INSIDE = 140
_NOW = "2024-05-06T06:00:00"
_PAUSE_SECONDS = 0.002


def _order(demo, number):
    row = number % len(demo)
    return {
        "order_id": f"O{number}",
        "sequence": number,
        "due_date": clock.to_date(demo.due[row]).isoformat(),
        "body": demo.body[row],
        "color": demo.color[row],
        "features": split_features(demo.features[row]),
    }


def _write_file(path, demo, first):
    lines = ["car_id,order_id,sequence,due_date,body,color,features"]
    for number in range(first, first + ORDERS):
        *cells, features = _order(demo, number).values()
        lines.append(",".join(map(str, (f"C{number}", *cells, "|".join(features)))))
    path.write_text("\n".join(lines) + "\n")


def _fill(connection, demo):
    for number in range(-_INSIDE, 0):
        entry = {"time": _NOW, "car_id": f"C{number}", "order": _order(demo, number)}
        lane = _request(connection, "/api/v1/enqueue", entry)[1]["lane"]
        event = entry | {"id": number, "event": "enter", "lane": lane}
        assert _request(connection, "/api/v1/events", event)[0] == 200


def _ask_both(empty, full, demo, number):
    """The milliseconds of an enqueue with its whole order, and of one with only the car's id."""
    question, times = {"time": _NOW, "car_id": f"C{number}"}, []
    for connection, more in ((empty, {"order": _order(demo, number)}), (full, {})):
        time.sleep(_PAUSE_SECONDS)
        began = time.perf_counter()
        assert _request(connection, "/api/v1/enqueue", question | more)[0] == 200
        times.append(1000 * (time.perf_counter() - began))
    return times


def _events(connection):
    return _request(connection, "/api/v1/state")[1]["events"]


def _report(title, times):
    print(f"{title} ({len(times):,} questions each)")
    (median, p99, slowest) = np.percentile(times, (50, 99, 100), axis=0)
    for name, (empty, full) in (("median", median), ("p99", p99), ("slowest", slowest)):
        print(f"  {name:8} {full:6.2f} ms, and {empty:6.2f} ms with no book: {full / empty:.2f} x")


def main():
    demo = generate().orders
    numbers = iter(np.random.default_rng(0).integers(0, ORDERS, 10**6).tolist())
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (drop := folder / "drop").mkdir()
        options = "--plant", "demo", "--orders", drop
        _write_file(drop / "first.csv", demo, 0)
        with ExitStack() as stack:
            servers = (
                stack.enter_context(Server(folder / "empty", "--plant", "demo")),
                stack.enter_context(Server(folder / "full", *options)),
            )
            empty, full = (stack.enter_context(_connect(server.port)) for server in servers)
            for server, connection in zip(servers, (empty, full), strict=True):
                server.page("/live")
                _fill(connection, demo)
            for _ in range(QUESTIONS):  # until both dashboards have warmed up
                _ask_both(empty, full, demo, next(numbers))
            at_rest = [_ask_both(empty, full, demo, next(numbers)) for _ in range(QUESTIONS)]
            _report(f"enqueue, with {ORDERS:,} orders in the book", at_rest)
            while_reading, waits = [], []
            for number in range(1, FILES + 1):
                _write_file(folder / "next.csv", demo, number * ORDERS)
                before, began = _events(full), time.perf_counter()
                os.replace(folder / "next.csv", drop / f"{number}.csv")
                while _events(full) == before:
                    while_reading += [
                        _ask_both(empty, full, demo, next(numbers)) for _ in range(20)
                    ]
                waits.append(time.perf_counter() - began)
            _report(f"enqueue, while files of {ORDERS:,} more are read", while_reading)
            print(f"  a file is booked after {np.median(waits):.1f} s, at most {max(waits):.1f} s")
        starts = (folder / "empty", "--plant", "demo"), (folder / "full", *options)
        seconds = [[seconds_to_first_answer(*start) for start in starts] for _ in range(5)]
        new, old = np.median(seconds, axis=0)
        print(f"restart with all {(FILES + 1) * ORDERS:,} orders")
        print(f"  {old:.1f} s, which is {old / new:.2f} x a start with no book")


if __name__ == "__main__":
    main()
