"""How the benchmarks time a function, or a whole command."""

import statistics
import subprocess
import sys
import time

from tests.builders import ROOT


def median_seconds(work, repeats=5):
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return statistics.median(times)


def process(*arguments, repeats=3):
    """The median seconds of a whole command, and its peak memory in MB."""
    peaks = []
    # A child's own count, since the count that `wait` gives starts at this process's size.
    script = (
        "import atexit, re, sys; from twin.cli import main; atexit.register(lambda: print("
        "re.search(r'VmHWM:\\s*(\\d+)', open('/proc/self/status').read())[1])); main(sys.argv[1:])"
    )

    def call():
        output = subprocess.check_output([sys.executable, "-c", script, *arguments], cwd=ROOT)
        peaks.append(int(output.split()[-1]) / 1024)

    return median_seconds(call, repeats), max(peaks)
