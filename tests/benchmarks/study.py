"""100 runs of last-k on the demo, on one core and on all: python -m tests.benchmarks.study"""

import os
import tempfile

from tests.benchmarks.timing import process


def timed_study(runs, cores):
    """With no run known, but the machine code compiled."""
    everyone = os.sched_getaffinity(0)
    first = int.from_bytes(os.urandom(4))
    seeds = ",".join(str(first + number) for number in range(runs))
    os.sched_setaffinity(0, sorted(everyone)[:cores])
    try:
        with tempfile.TemporaryDirectory() as out:
            return process("study", "demo", "--vary", f"stop_seed={seeds}", "--out", out, repeats=1)
    finally:
        os.sched_setaffinity(0, everyone)


def main():
    cores = len(os.sched_getaffinity(0))
    _, few = timed_study(10, cores)
    (alone, _), (together, many) = timed_study(100, 1), timed_study(100, cores)
    print(
        f"study, 100 runs: {alone:.0f} s on one core, {together:.0f} s on {cores}: "
        f"{together / alone:.2f} x"
    )
    print(f"study, peak memory: {few:.0f} MB for 10 runs, {many:.0f} MB for 100")


if __name__ == "__main__":
    main()
