"""The whole `run` process beside the last release's: python -m tests.benchmarks.release"""

import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tests.builders import ROOT

RELEASE = "0e8b987"
_ROUNDS = 7


def check_out_release(folder, commit=RELEASE):
    archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
    subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)


def main():
    with tempfile.TemporaryDirectory() as released:
        check_out_release(released)
        out = Path(released, "out")
        seconds = {released: [], ROOT: []}
        for _ in range(1 + _ROUNDS):  # the first compiles
            for code, times in seconds.items():
                began = time.perf_counter()
                command = [sys.executable, "-m", "twin", "run", "demo", "--out", out]
                subprocess.run(command, cwd=code, check=True, capture_output=True)
                times.append(time.perf_counter() - began)
    then, now = (statistics.median(times[1:]) for times in seconds.values())
    print(f"run demo: {now:.2f} s, {now / then:.2f} x the {then:.2f} s of {RELEASE}")


if __name__ == "__main__":
    main()
