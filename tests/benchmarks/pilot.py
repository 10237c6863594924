"""The pilot's account against emulated plants: python -m tests.benchmarks.pilot [speed]."""

import resource
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

import twin
from tests.benchmarks.ratios import print_head, print_row
from tests.builders import ROOT
from tests.emulated_plant import EmulatedPlant, changes_of, plan_of
from tests.foreign_shops import FOREIGN_SHOPS
from tests.live.plants import Served, event
from tests.serving import Server
from twin.base import clock
from twin.files.write.export import plant_bytes
from twin.plant.logs.paint_log import DAY_TOTAL, LOGGED_PASS, PaintLog
from twin.simulation.recorded import plant_exits

DAYS_EACH, CARS_A_DAY, OVERRIDES = 5, 650, 0.1
_SEED = 2  # the method was chosen on seed 1
_PAIRS = 3


def play(folder):
    """The same days three times: with overrides, without any, and with no question at all."""
    plan, live_days = plan_of(2 * DAYS_EACH, CARS_A_DAY, _SEED), range(DAYS_EACH, 2 * DAYS_EACH)
    EmulatedPlant(plan, live_days, OVERRIDES).play(folder / "pilot", reports_paint=False)
    EmulatedPlant(plan, live_days).play(folder / "obedient", reports_paint=False)
    EmulatedPlant(plan, ()).play(folder / "listening", reports_paint=False)


def _painted_in(shop, journal):
    """The journal with this shop's paint log, and the shop's changes a car in the later days."""
    exits = plant_exits(journal)
    orders, times = exits["order"].astype(np.int64), exits["time"].copy()
    codes = np.unique(journal.orders.color.texts()[orders], return_inverse=True)[1].tolist()
    painted = shop(codes, 1)
    passes = np.array([(times[car], booth, orders[car]) for car, booth in painted], LOGGED_PASS)
    log = PaintLog(orders, times, passes, np.zeros(0, DAY_TOTAL))
    is_later = np.unique(times // clock.DAY, return_inverse=True)[1] >= DAYS_EACH
    return replace(journal, paint_log=log), changes_of(painted, codes)[is_later].mean()


def print_errors(folder):
    """For each Paint Shop, the account against the same days played in the other ways."""
    columns = ("True saving", "Error", "True cost of overrides", "Error", "Whole gain", "Error")
    print_head("Paint Shop", *columns)
    journals = [twin.load_scenario(folder / each) for each in ("pilot", "obedient", "listening")]
    cars_a_year = 230 * CARS_A_DAY
    for shop in FOREIGN_SHOPS:
        (piloted, real), (_, ideal), (listened, unsteered) = (
            _painted_in(shop, journal) for journal in journals
        )
        account, cells = twin.pilot(piloted), []
        for truth, found in (
            (unsteered - real, account.saved_a_year),
            (real - ideal, account.overrides_cost_a_year),
            (unsteered - ideal, twin.pilot(listened).overrides_cost_a_year),
        ):
            error = found["expected"]["changeovers"] / (truth * cars_a_year) - 1
            cells += [f"{truth * cars_a_year:,.0f}", f"{error:+.0%}"]
        print_row(shop.__name__, *cells)


def errors(folder):
    play(folder)
    print_errors(folder)


def _cpu_seconds(*arguments):
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run(
        [sys.executable, "-m", "twin", *map(str, arguments)],
        cwd=ROOT,
        check=True,
        capture_output=True,
    )
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def speed(folder):
    """A month's account against `run` on the same journal, and the plant API meanwhile."""
    data, out = folder / "month", folder / "out"
    plan = plan_of(20, CARS_A_DAY)
    EmulatedPlant(plan, range(10, 20), OVERRIDES).play(data)
    commands = ("pilot", data, "--out", out), ("run", data, "--out", out)
    seconds = np.median([[_cpu_seconds(*each) for each in commands] for _ in range(_PAIRS)], axis=0)
    print_head("A month", "pilot, CPU seconds", "run, CPU seconds", "Ratio")
    print_row(
        f"{len(plan.orders):,} cars",
        *(f"{each:.2f}" for each in (*seconds, seconds[0] / seconds[1])),
    )
    api_meanwhile(folder, data, plan)


def api_meanwhile(folder, data, plan):
    """How long the plant waits, alone and while `pilot` reads the server's journal."""
    (folder / "plant.toml").write_bytes(plant_bytes(plan.plant))
    with Server(data, "--plant", folder / "plant.toml") as server:
        api = Served(server)
        api.ask("dequeue")
        server.page("/")  # the dashboard's process has then finished starting
        end = time.monotonic() + 5
        alone = _answer_times(api, lambda: time.monotonic() < end)
        command = [sys.executable, "-m", "twin", "pilot", str(data)]
        with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.DEVNULL) as account:
            beside = _answer_times(api, lambda: account.poll() is None)
    print_head("A lock and a question", "Median, ms", "p99, ms")
    for label, times in (("Alone", alone), ("While `pilot` reads the journal", beside)):
        print_row(label, *(f"{each:.1f}" for each in np.percentile(times, [50, 99])))


def _answer_times(api, goes_on):
    times = []
    while goes_on():
        own_id, began = {"id": f"lock-{time.time_ns()}"}, time.perf_counter()
        api.send(event("unlock" if len(times) % 2 else "lock", 60_000, lane=1) | own_id)
        api.ask("dequeue")
        times.append(1_000 * (time.perf_counter() - began))
    return times


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        (speed if sys.argv[1:] == ["speed"] else errors)(Path(temporary))
