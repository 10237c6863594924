"""Next month's export, dropped on a saved scenario in the editor."""

from dataclasses import replace
from unittest.mock import Mock

import pytest
from flask import Flask

from tests import line_logs
from tests.builders import EXAMPLES
from tests.files.helpers import content, read_files
from tests.files.test_lessons import FIRST
from twin.dashboard.pages.data import actions
from twin.dashboard.pages.data.drafts import open_drafts
from twin.files.draft import Draft, Edits
from twin.files.draft_store import DraftStore
from twin.files.months import SAVED_CARS, with_new_cars
from twin.files.read.options import ReadOptions
from twin.files.write.export import scenario_zip
from twin.live.plant_view import WatchedPlant
from twin.server.services import Services, services
from twin.server.settings import ServerSettings
from twin.tables.report import ReadingReport

MAPPING = {"orders.order_id": "Nr", "orders.due_date": "Tag", "orders.color": "Ton"}
LINE = {
    "plant.toml": b"""
        body_buffer.lanes = [4, 4]
        calendar.holidays = ["2024-06-20"]
        rates.money = 12
        control.strategy = "balanced"
        today.strategy = "fifo"
        promise.changeovers_a_year = 900
    """,
    "constraints.csv": b"when,max,window\ncolor=rot,1,3",
}
REPLAY = {path.name: path.read_bytes() for path in (EXAMPLES / "replay").glob("*.*")}


def month(number, first_id, cars=20):
    rows = (
        f"A{first_id + car};2024-{number:02}-{3 + car // 5:02};{('rot', 'blau')[car % 2]}"
        for car in range(cars)
    )
    return "\n".join(["Nr;Tag;Ton", *rows]).encode()


def upload(files, former=None):
    return actions.open_upload(open_drafts().hold_upload(Draft.of_files(files)), former)


def saved(opened, answer=None, **options):
    options = replace(opened.edits.options, **options)
    if answer:
        options = replace(options, assume={SAVED_CARS: answer})
    edits = replace(opened.edits, options=options)
    return actions.save_draft(opened.token, edits, "Hall", copy=False).key


@pytest.fixture
def may(tmp_path):
    """The key of a scenario that was mapped by hand and saved, with a lesson."""
    server = Flask(__name__)
    store = Services(server, ServerSettings(data=tmp_path), Mock(WatchedPlant)).store
    with server.test_request_context():
        key = saved(upload({"Mai.csv": month(5, 100)} | LINE)[0], columns=MAPPING)
        store.change_lessons(key, lambda _: (FIRST,))
        yield key


@pytest.mark.parametrize("name", ["Juni.csv", "orders.csv"])
@pytest.mark.parametrize(("answer", "first_id"), [(None, 100), ("replace", 120)])
@pytest.mark.parametrize("copy", [False, True])
def test_a_month_is_added_or_replaces_and_all_else_stays(may, name, answer, first_id, copy):
    before = services().store.load(may)
    opened, recalled = upload({name: month(6, 120)}, actions.open_scenario(may, copy))
    assert recalled == [name]
    after = services().store.load(saved(opened, answer))
    assert after.orders.order_id.tolist() == [f"A{number}" for number in range(first_id, 140)]
    assert after.orders.sequence.tolist() == list(range(1, len(after.orders) + 1))
    assert (after.plant.told, after.constraints) == (before.plant.told, before.constraints)
    assert after.lessons == (FIRST,)


def test_the_choice_outlasts_a_restart(may, tmp_path):
    opened, _ = upload({"Juni.csv": month(6, 120)}, actions.open_scenario(may, copy=False))
    again = DraftStore(tmp_path).load(opened.token)
    outcome = again.draft.outcome(again.edits)
    assert len(outcome.scenario.orders) == 40
    assert outcome.reading.guesses[SAVED_CARS].words == (
        "The line gets 20 new orders: they are added to the 20 saved orders."
    )


def test_a_table_that_is_no_orders_leaves_the_saved_ones(may):
    opened, recalled = upload({"staff.csv": b"Who;Shift\nA;1"}, actions.open_scenario(may, False))
    scenario = opened.draft.outcome(opened.edits).scenario
    assert (len(scenario.orders), recalled) == (20, [])
    assert "Not read: 'staff.csv'" in scenario.warnings[0]


def then(first, later, answer=None, **options):
    """The outcome of dropping some files on the saved scenario of others."""
    draft = Draft.of_scenario(read_files(first, **options)).joined(Draft.of_files(later))
    assume = {SAVED_CARS: answer} if answer else {}
    return draft.outcome(Edits(ReadOptions(assume=assume, **options)))


def orders(*rows, header="order_id,due_date,color"):
    return {"orders.csv": "\n".join([header, *rows]).encode()}


MAY = orders("a,2024-05-30,red", "b,2024-05-30,red", "c,2024-05-31,red")


@pytest.mark.parametrize(
    ("later", "ids"),
    [
        (orders("c,2024-05-31,red", "d,2024-06-03,red"), ["a", "b", "c", "d"]),
        (orders("a,2024-06-03,red", "d,2024-06-03,red"), ["a", "b", "c", "a (2)", "d"]),
        (orders("2024-06-03,red", header="due_date,color"), ["a", "b", "c", "4"]),
        (orders("b,2024-05-30,blue", "c,2024-05-31,red"), ["b", "c"]),
        (orders("2024-05-30,red", "2024-06-03,red", header="due_date,color"), ["1", "2"]),
    ],
    ids=["overlap", "ids start over", "no ids", "a new version", "all days, without ids"],
)
def test_no_order_is_lost_or_taken_twice(later, ids):
    assert then(MAY, later).scenario.orders.order_id.tolist() == ids


def test_costs_that_were_taken_away_do_not_come_back_with_the_saved_cars():
    saved = read_files(MAY | {"changeovers.csv": b"from,to,cost\nred,blue,5"})
    later = read_files(orders("d,2024-06-03,blue"))
    joined = with_new_cars(saved, later, {}, ReadingReport())
    assert (len(joined.orders), joined.plant.changeovers) == (4, ())


def test_cars_that_cannot_follow_replace_unless_told_and_then_the_cause_is_named():
    timed = orders("d,2024-06-03,red,2024-06-03 06:00", header="order_id,due_date,color,arrival")
    assert len(then(MAY, timed).scenario.orders) == 1
    assert "only one of the two has arrival times" in then(MAY, timed, "keep").problems[0].cause


def test_the_saved_log_goes_with_its_cars_but_stays_for_corrected_orders():
    for later in (MAY, {"export.zip": scenario_zip(read_files(MAY))}):
        assert then(REPLAY, later).scenario.events is None
    corrected = then(REPLAY, {"orders.csv": REPLAY["orders.csv"].replace(b"two_tone", b"duo")})
    assert corrected.scenario.orders.having("duo").any()
    assert corrected.scenario.events.tolist() == read_files(REPLAY).events.tolist()


@pytest.mark.parametrize("resumes", [120, 100], ids=["seamless", "overlapping"])
def test_two_logs_give_the_log_that_they_were_cut_from(resumes):
    header, *rows = REPLAY["events.csv"].splitlines(keepends=True)
    first = REPLAY | {"events.csv": b"".join([header, *rows[:120]])}
    later = {"orders.csv": REPLAY["orders.csv"], "events.csv": b"".join([header, *rows[resumes:]])}
    joined = then(first, later, "keep").scenario
    assert content(joined) == content(read_files(REPLAY))
    assert joined.inferences == ()


def test_what_happened_between_two_logs_is_inferred_and_listed():
    def day(number, first, second):
        log = [f"enter,{first},1", f"enter,{second},1", f"leave,{first},1"]
        rows = (f"2024-05-0{number} 06:0{minute},{row}" for minute, row in enumerate(log))
        cars = orders(*(f"{car},2024-05-0{number},red" for car in (first, second)))
        return cars | {"events.csv": "\n".join(["time,event,car_id,lane", *rows]).encode()}

    joined = then(day(6, "a", "b"), day(8, "c", "d")).scenario
    assert joined.orders.order_id.tolist() == ["a", "b", "c", "d"]
    (inference,) = joined.inferences
    assert "lost exit: car b" in inference


def test_logs_of_both_buffers_are_joined_too():
    measured = line_logs.line(3)
    events = line_logs.events_of(measured)
    first, later = (line_logs.files_of(measured, part) for part in (events[:240], events[240:]))
    joined = then(first, later, "keep").scenario
    assert content(joined) == content(line_logs.logged(measured))
    assert line_logs.into_assembly(line_logs.replayed(joined)) == line_logs.into_assembly(measured)


def test_paint_totals_and_stops_of_both_months_stay():
    def with_side_tables(day, *rows):
        return orders(*rows) | {
            "paint.csv": f"day,passes,changeovers\n{day},{len(rows)},1".encode(),
            "stops.csv": f"start,minutes,where\n{day} 06:01,5,paint shop".encode(),
        }

    first = with_side_tables("2024-05-30", "a,2024-05-30,red", "b,2024-05-30,red")
    joined = then(first, with_side_tables("2024-06-03", "c,2024-06-03,red")).scenario
    assert (joined.paint_log.totals["passes"].tolist(), len(joined.stops)) == ([2, 1], 2)
