import signal
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from tests.builders import ROOT
from twin.live.holds import standing_holds

# Kills itself before each statement in turn, in a copy of the journal for each.
KILLER = """
import itertools, os, pathlib, shutil, signal, sys
from twin.live.journal import database

connect, folder = database.connect, pathlib.Path(sys.argv[1])
for fatal in itertools.count():
    copy = shutil.copytree(folder / "old", folder / f"killed-{fatal}")
    if os.fork() == 0:
        def traced(path, seen=itertools.count()):
            connection = connect(path)
            connection.execute("PRAGMA cache_size = 1")  # so that unfinished work reaches the disk
            connection.set_trace_callback(
                lambda _: next(seen) == fatal and os.kill(os.getpid(), signal.SIGKILL)
            )
            return connection
        database.connect = traced
        database.open_or_create(copy / "journal.sqlite")
        os._exit(0)
    if not os.WIFSIGNALED(os.wait()[1]):
        break
"""


def contents(folder):
    """The version, and every value of version 1."""
    with closing(sqlite3.connect(folder / "journal.sqlite")) as journal:
        widths = {"events": 8, "entries": 8, "steps": 15, "exchanges": 7, "listening": 10}
        rows = {
            table: [row[:width] for row in journal.execute(f"SELECT * FROM {table}")]
            for table, width in widths.items()
        }
        return journal.execute("PRAGMA user_version").fetchone()[0], rows


@pytest.mark.skipif(not hasattr(signal, "SIGKILL"), reason="forks")
def test_a_migration_that_is_killed_at_any_statement_loses_nothing(start, tmp_path):
    (tmp_path / "old").mkdir()
    with closing(sqlite3.connect(tmp_path / "old" / "journal.sqlite")) as journal:
        journal.executescript((Path(__file__).parent / "journal_v1.sql").read_text())
    _, before = contents(tmp_path / "old")
    subprocess.run([sys.executable, "-c", KILLER, tmp_path], cwd=ROOT, check=True)
    killed = list(tmp_path.glob("killed-*"))
    assert len(killed) > 12
    for folder in killed:
        api = start(folder=folder)
        assert (api.cars(), contents(folder)) == ([["C4"], ["C3"]], (3, before))
    assert [each.hold.who for each in standing_holds(api.plant.view())] == ["the plant"] * 2
