"""The whole `run` process beside the first release's: python -m tests.benchmarks.release"""

import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tests.builders import ROOT

RELEASE = "9790d7d"
_ROUNDS = 7
_WRITE = (
    "import sys, pathlib; from twin.files.export import write_scenario; "
    "from twin.simulation.demo import DemoSettings, generate; "
    "write_scenario(generate(DemoSettings(days=40, cars_per_day=575)), pathlib.Path(sys.argv[1]))"
)


def check_out_release(folder):
    archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
    subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)


def main():
    with tempfile.TemporaryDirectory() as released:
        check_out_release(released)
        cars, out = Path(released, "cars"), Path(released, "out")
        subprocess.run([sys.executable, "-c", _WRITE, cars], cwd=released, check=True)
        seconds = {released: [], ROOT: []}
        for _ in range(1 + _ROUNDS):  # the first compiles
            for code, times in seconds.items():
                began = time.perf_counter()
                command = [sys.executable, "-m", "twin", "run", cars, "--out", out]
                subprocess.run(command, cwd=code, check=True, capture_output=True)
                times.append(time.perf_counter() - began)
    then, now = (statistics.median(times[1:]) for times in seconds.values())
    print(f"run, 23,000 cars: {now:.2f} s, {now / then:.2f} x the {then:.2f} s of {RELEASE}")


if __name__ == "__main__":
    main()
