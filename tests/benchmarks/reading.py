"""How reading, and the whole `run` command, scale: python -m tests.benchmarks.reading

With the folder of another checkout as its argument, it compares the two on 200,000 rows instead.
"""

import csv
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from twin.control.strategies import Strategy
from twin.files.read.scenario import read_scenario
from twin.files.write.export import write_scenario
from twin.simulation.built_in.demo import DemoSettings, generate
from twin.simulation.engine import run_scenario

SIZES = (23_000, 230_000, 1_000_000)
REPEATS = 3


def best_seconds(work, *arguments):
    times = []
    for _ in range(REPEATS):
        start = time.perf_counter()
        work(*arguments)
        times.append(time.perf_counter() - start)
    return min(times)


def split_only(folder):
    with (folder / "orders.csv").open(newline="") as stream:
        for _ in csv.reader(stream):
            pass


def run_command(folder, peaks):
    command = [sys.executable, "-m", "twin", "run", folder, "--out", folder / "out"]
    _, status, usage = os.wait4(subprocess.Popen(command, stdout=subprocess.DEVNULL).pid, 0)
    assert status == 0
    peaks.append(usage.ru_maxrss / 1024)


def make(folder, cars):
    write_scenario(generate(DemoSettings(days=cars // 1_000, cars_per_day=1_000)), Path(folder))
    (Path(folder) / "scenario.toml").unlink()  # a user's files get every check


TIMING = """
import sys, time
from twin import InputError, load_scenario
times = []
for _ in range(3):
    start = time.process_time()
    try:
        load_scenario(sys.argv[1])
    except InputError:
        assert "cell" in sys.argv[1]
    times.append(time.process_time() - start)
print(min(times))
"""


def compare(other):
    """In processor time, with the two checkouts taking turns."""
    with tempfile.TemporaryDirectory() as scratch:
        orders, log, cell = (Path(scratch) / name for name in ("orders", "log", "50 MB cell"))
        write_scenario(generate(DemoSettings(days=200, cars_per_day=1_000)), orders)
        month = generate(DemoSettings(days=100, cars_per_day=1_000))
        write_scenario(run_scenario(month, Strategy("fifo")).as_scenario(), log)
        for folder in (orders, log):
            for name in ("scenario.toml", "plant.toml"):
                (folder / name).unlink()
        cell.mkdir()
        (cell / "plan.csv").write_text("color,note\nred," + "x" * 50_000_000)
        for folder in (orders, log, cell):
            command = [sys.executable, "-B", "-c", TIMING, folder]
            turns = [".", other] * (1 if folder is cell else REPEATS)
            times = [float(subprocess.check_output(command, cwd=at)) for at in turns]
            own, released = min(times[::2]), min(times[1::2])
            print(f"{folder.name}: {own:.2f} s, {own / released:.2f} x the other's")


def main():
    with tempfile.TemporaryDirectory() as scratch:
        folders = {cars: Path(scratch) / str(cars) for cars in SIZES}
        # The commands come first, since a child's peak memory starts from its parent's.
        for cars, folder in folders.items():
            code = f"from tests.benchmarks.reading import make; make({str(folder)!r}, {cars})"
            subprocess.run([sys.executable, "-c", code], check=True)
            if cars < max(SIZES):
                peaks = []
                seconds = best_seconds(run_command, folder, peaks)
                print(f"run,  {cars:>9,} cars: {seconds:5.2f} s, {min(peaks):.0f} MB at most")
        for cars, folder in folders.items():
            seconds = best_seconds(read_scenario, folder)
            ratio = seconds / best_seconds(split_only, folder)
            print(f"read, {cars:>9,} cars: {seconds:5.2f} s, {ratio:.1f} x splitting the rows")


if __name__ == "__main__":
    compare(sys.argv[1]) if sys.argv[1:] else main()
