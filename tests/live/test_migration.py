import signal
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from tests.builders import ROOT
from tests.live.plants import at, enter, event, order
from twin.live.alarms.conditions import length_of
from twin.live.watching.holds import standing_holds
from twin.plant.logs.events import LEAVE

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


WIDTHS = {1: {"events": 8, "entries": 8, "steps": 15, "exchanges": 7, "listening": 10}}
WIDTHS[2] = WIDTHS[1] | {"events": 9, "entries": 9, "actions": 8, "alarms": 12, "inferences": 8}


def stored(folder, version):
    folder.mkdir()
    with closing(sqlite3.connect(folder / "journal.sqlite")) as journal:
        journal.executescript((Path(__file__).parent / f"journal_v{version}.sql").read_text())
    return folder


def contents(folder, version):
    """Today's version, and every value that the journal had in an earlier one."""
    with closing(sqlite3.connect(folder / "journal.sqlite")) as journal:
        rows = {
            table: [row[:width] for row in journal.execute(f"SELECT * FROM {table}")]
            for table, width in WIDTHS[version].items()
        }
        return journal.execute("PRAGMA user_version").fetchone()[0], rows


@pytest.mark.skipif(not hasattr(signal, "SIGKILL"), reason="forks")
@pytest.mark.parametrize(
    ("version", "holders"), [(1, ["the plant"] * 2), (2, ["early shift", "quality", "the plant"])]
)
def test_a_migration_that_is_killed_at_any_statement_loses_nothing(
    start, tmp_path, version, holders
):
    _, before = contents(stored(tmp_path / "old", version), version)
    subprocess.run([sys.executable, "-c", KILLER, tmp_path], cwd=ROOT, check=True)
    killed = list(tmp_path.glob("killed-*"))
    assert len(killed) > 12
    for folder in killed:
        api = start(folder=folder)
        assert (api.cars(), contents(folder, version)) == ([["C4"], ["C3"]], (4, before))
    assert [each.hold.who for each in standing_holds(api.plant.view())] == holders


@pytest.mark.parametrize("version", [1, 2])
def test_a_migrated_journal_takes_the_new_events_and_has_no_identity(start, tmp_path, version):
    api = start(folder=stored(tmp_path / "old", version))
    since = api.plant.view().buffer.lanes()[0].cars[0].entered_at
    api.send(event("remove", 60, car_id="C4"))
    api.send(enter(4, 2, 70) | {"returning": True}, event("change", 70, order=order(4, color="x")))
    assert start(folder=api.folder).plant.view().buffer.lanes()[1].cars[1].entered_at == since
    assert api.plant.fact("identity") is None
    assert start().plant.fact("identity") == start().plant.fact("identity") is not None


@pytest.mark.parametrize("version", [1, 2])
def test_a_car_that_left_under_an_earlier_release_needs_no_order(start, tmp_path, version):
    api = start(folder=stored(tmp_path / "old", version))
    left = next(step for step in api.plant.view().movements if step.kind == LEAVE)
    api.send(event("enter", 60, car_id=left.car_id, lane=1, buffer="sequence"))
    answer = start(folder=api.folder).ask("dequeue", 60, buffer="sequence").json
    assert (answer["car_id"], answer["order_id"]) == (left.car_id, left.details.order_id)


def test_a_journal_of_schema_2_keeps_its_doubt_its_note_and_its_alarms(start, tmp_path):
    api = start(folder=stored(tmp_path / "old", 2))
    assert api.ask("dequeue").json["in_doubt"]
    assert [note.reason for note in api.plant.status().notes] == ["Lane 1 squeaks."]
    with api.plant.logbook() as journal:
        (quiet,) = (alarm for alarm in journal.alarms(99, 99) if alarm.key == "quiet")
    assert length_of(quiet, api.plant.pulse(), None) == quiet.cleared - quiet.raised


def test_a_journal_of_schema_3_keeps_its_hold_and_its_note_and_gains_a_book(start, tmp_path):
    api = start(folder=stored(tmp_path / "old", 3))
    assert [note.reason for note in api.plant.status().notes] == ["Mind lane 2."]
    assert api.post("edits", {"operator": "a", "reason": "b", "constraints": []}).status_code == 200
    assert api.plant.rulebook().holds[0].end.to_datetime().isoformat() == at(30)
    assert [api.ask("dequeue", minutes).json["order_id"] for minutes in (29, 30)] == ["O2", "O1"]
    api.send(event("orders", orders=[order(3, car_id="C3")]), event("enter", car_id="C3", lane=2))
    assert start(folder=api.folder).cars() == [["C1"], ["C2", "C3"]]
