"""Each generated file that a release reads rightly, and this checkout does not.

python -m tests.benchmarks.released_readers [SCENARIOS [FOLDER TO KEEP THEM IN]]
"""

import json
import random
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

from tests.benchmarks.saved_forms import saved_again
from tests.builders import ROOT
from tests.files.ordinary_tables import ordinary_scenario

RELEASES = ("9790d7d", "0e8b987", "bfbd168")
READ = """
import json, pathlib, sys, twin
for folder in sorted(pathlib.Path(sys.argv[1]).iterdir()):
    book = folder / "plan.xlsx"
    try:
        read = twin.load_scenario(book if book.exists() else folder)
    except twin.InputError as error:
        print(json.dumps([None, str(error)]))
        continue
    orders = [repr(read.orders[row]) for row in range(len(read.orders))]
    rules = [(each.name, each.rule) for each in read.constraints]
    log = None if read.events is None else read.events[["time", "kind", "car", "lane"]].tolist()
    print(json.dumps([[orders, rules, log, getattr(read, "stops", [])], " ".join(read.warnings)]))
"""


def generate(folder, count):
    changes = []
    for seed in range(count):
        rng = random.Random(seed)
        files = ordinary_scenario(rng)[0]
        again, names = saved_again(files, rng)
        changes.append(names)
        for kind, own in (("clean", {n: t.encode() for n, t in files.items()}), ("saved", again)):
            (place := folder / kind / f"{seed:05}").mkdir(parents=True)
            for name, data in own.items():
                (place / name).write_bytes(data)
    return changes


def readings(code, folder):
    lines = subprocess.check_output([sys.executable, "-B", "-c", READ, folder], cwd=code)
    return list(map(json.loads, lines.splitlines()))


def main(count, folder):
    changes = generate(folder, count)
    # That the clean files are read whole is a property test.
    truth = [content for content, _ in readings(ROOT, folder / "clean")]
    own, right = readings(ROOT, folder / "saved"), {}
    for release in RELEASES:
        (code := folder / release).mkdir()
        archive = subprocess.check_output(["git", "archive", release], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", code], input=archive, check=True)
        released = readings(code, folder / "saved")
        right[release] = {seed for seed in range(count) if released[seed][0] == truth[seed]}
        print(f"{release} reads {len(right[release]):,} of {count:,} rightly")
    wrong = [seed for seed in range(count) if own[seed][0] != truth[seed]]
    outcomes = {seed: outcome(*own[seed]) for seed in wrong}
    print(
        f"this checkout reads {count - len(wrong):,}; the rest: {dict(Counter(outcomes.values()))}"
    )
    for seed in wrong:
        better = " and ".join(release for release in RELEASES if seed in right[release])
        if better or outcomes[seed] == "misread in silence":
            how = f"{', '.join(changes[seed])}; right at {better or 'none'}"
            print(f"{seed:05} ({how}): {outcomes[seed]}: {own[seed][1][:150]!r}")


def outcome(content, said):
    if content is None:
        return "refused"
    if "--leave-out" in said:
        return "kept a doubtful row"
    return "warned" if "--" in said else "misread in silence"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        count, kept = (*sys.argv[1:], *(2_000, scratch)[len(sys.argv) - 1 :])
        main(int(count), Path(kept).resolve())
