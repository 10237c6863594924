"""The pilot on the live plant: its feed, its pages, its metrics and its fitted Paint Shop."""

import shutil

import pytest
from prometheus_client import generate_latest

import twin
from tests.emulated_plant import plan_of
from tests.live.conftest import api, start  # noqa: F401 - fixtures
from tests.live.plants import Api, enter, event, lanes_of, leave, order, snapshot_of
from tests.pages import WAIT, serving_pages, text_of
from tests.pilot.conftest import PLAN
from twin.analysis.pilot import words
from twin.analysis.pilot.reckoning import account_of
from twin.control.strategies import Strategy
from twin.dashboard.pages.data import fit_page
from twin.dashboard.pages.live.board.scene import live_scene
from twin.dashboard.pages.live.logbook import handover
from twin.dashboard.pages.trends.report import trends_report
from twin.live.api import endpoints
from twin.live.api.metrics import Metrics
from twin.live.feed.own_ways import OwnWays
from twin.live.feed.simulated import direct_client
from twin.live.feed.whole_line import LineFeeder
from twin.live.replay.scenario import journal_scenario
from twin.plant.logs.events import ENTER

# ruff: noqa: F811


@pytest.fixture(scope="module")
def pages(piloted, tmp_path_factory):
    folder = tmp_path_factory.mktemp("pages")
    shutil.copytree(piloted[0], folder / "live")
    with serving_pages(folder, PLAN.plant) as served:
        yield served


def trends(**query):
    return trends_report({"scenario": "live", **query}, str, WAIT)


def test_trends_opens_on_the_account_that_the_command_gives(pages, piloted):
    report, account = trends(), account_of(twin.load_scenario(piloted[0]))
    assert report.verdict[1:] == [words.headline(account), words.fact(account)]
    assert "Changes saved in a year: " in words.fact(account)
    assert "20,000 promised" in text_of(report.body)
    assert "Which moves are overridden: Body Buffer" in text_of(report.sequel)
    assert set(report.tables["overrides"]["grouped_by"]) == {"Move", "Shift", "Lane"}
    assert len(trends(per="shift").tables["followed-per-shift"]) == 12
    assert "Live since Wed 8 May" in trends(since="2024-05-08").verdict[0]


def test_other_days_are_compared_by_their_measured_paint(pages):
    account, halves = trends().tables["comparison"], trends(before="dates")
    measured = [
        table.set_index("kpi").loc["aabs", "value"]
        for table in (account, halves.tables["comparison"])
    ]
    assert measured[0] == pytest.approx(measured[1])
    assert "Paint is measured The model has" in text_of(halves.body)
    assert "Measured in the plant" in text_of(trends(strategy="fifo", before="pilot").body)


def test_another_sequence_strategy_leaves_the_paint_measured(pages):
    report = trends(strategy="recorded", sequence="restore")
    assert "against today" in report.verdict[0]
    batches = report.tables["comparison"].set_index("kpi").loc["aabs", "value"]
    recorded = twin.run(pages[0].catalog.load("live"), "recorded")
    assert batches != pytest.approx(recorded.kpis["leaving"]["aabs"])
    assert "Paint is measured The model has" in text_of(report.body)


def test_the_handover_has_each_shifts_share(pages):
    shift = trends(per="shift").tables["followed-per-shift"]["Body Buffer"].iloc[-1]
    sheet = text_of(handover.layout(shift="2024-05-13T14:00"))
    assert f"Moves as advised, % {100 * shift:.1f}" in sheet


def test_the_fitted_paint_shop_is_a_live_change(pages):
    services, live = pages
    query = {"scenario": services.catalog.pin("live")}
    fitted = services.attached(fit_page.Fits).of(query["scenario"], WAIT).plant.paint_shop
    assert "Give your name" in text_of(fit_page._keep(1, query, {}, " "))
    assert "now has the fitted" in text_of(fit_page._keep(1, query, {}, "planner"))
    revision = live.client.get("/api/v1/revisions").json[0]
    assert (revision["operator"], revision["summary"][:11]) == ("planner", "Paint Shop:")
    assert services.catalog.load("live").plant.paint_shop == fitted != PLAN.plant.paint_shop
    assert services.catalog.load(query["scenario"]).plant.paint_shop == PLAN.plant.paint_shop


def test_a_live_paint_shop_steers_and_holds_until_the_files_change(start):
    def booths_in_use(plant):
        plant.ask("dequeue")
        answering = plant.plant._answering["body"]._buffer
        recording = plant.plant._recorder._buffers["body"]
        buffers = answering, recording, plant.plant.view().buffer
        return {buffer.plant.paint_shop.paint_lanes for buffer in buffers}

    plant = start(lanes_of(3, 3))
    plant.send(enter(1))
    edit = {"operator": "planner", "reason": "fitted", "paint_shop": {"paint_lanes": 3}}
    assert plant.post("edits", edit).json["summary"] == "Paint Shop: paint_lanes 3."
    plant.post("edits", edit | {"paint_shop": None, "control": {"strategy": "fifo"}})
    assert booths_in_use(plant) == {3}
    assert booths_in_use(start(lanes_of(3, 3))) == {3}
    plant = start(lanes_of(3, 3).changed(paint_shop={"paint_lanes": 4}))
    assert booths_in_use(plant) == {4}
    assert "Paint Shop replaces" in plant.plant.opening.warnings[0]


def test_live_says_listening_only_while_the_plant_does_not_ask(api):
    def panel():
        return live_scene(api.plant.view(), "live")["listening"]

    api.send(enter(1, lane=2), enter(2, lane=2))
    assert (panel()["asks"], panel()["entries"]["judged"]) == (False, 2)
    for number in (3, 4, 5):
        lane = api.ask("enqueue", 480, car_id=f"C{number}", order=order(number)).json["lane"]
        api.send(enter(number, lane, minutes=480))
    assert (panel()["asks"], panel()["entries"]) == (True, {"agreed": 3, "judged": 3})
    metrics = generate_latest(Metrics(api.plant).registry).decode()
    assert "buffer_twin_asks 1.0" in metrics
    assert 'buffer_twin_followed_ratio{period="shift"} 1.0' in metrics
    agreed = api.plant.view().station.agreement[ENTER].agreed
    assert f'buffer_twin_followed_ratio{{period="day"}} {agreed / 5}' in metrics
    assert f'buffer_twin_moves_total{{followed="no",kind="enter"}} {5.0 - agreed}' in metrics


def test_advice_that_the_twin_publishes_is_no_question(api):
    api.send(enter(1), enter(2))
    endpoints.post(api.plant, "dequeue", b'{"time": "2024-05-06T06:00:00"}', asked=False)
    api.send(leave(1))
    api.ask("dequeue")
    api.send(leave(2))
    assert journal_scenario(api.plant, "live").advice.body["asked"].tolist() == [0, 0, 0, 1]


def test_refusals_and_doubt_count_against_going_live(api):
    api.send(enter(1), enter(2, minutes=1))
    assert api.post("events", leave(9, minutes=1)).status_code == 409
    api.send(event("lock", 2, lane=2), snapshot_of([1, 2], minutes=5), leave(1, 5), leave(2, 10))
    account = account_of(journal_scenario(api.plant, "live"))
    refused, in_doubt, _ = words.checks(account)
    assert (refused.figure, in_doubt.figure) == ("1", "40%")
    assert words.readiness(account) == "Not yet fit to go live"


def test_a_feed_listens_first_and_then_overrides_in_both_buffers(tmp_path):
    plan = plan_of(3, 120, sequence_buffer={"lanes": [5] * 4, "fill": 12})
    plant = Api(tmp_path, plan.plant, strategy=Strategy("last-k")).plant
    try:
        LineFeeder(plan, OwnWays(direct_client(plant), plan, 1, 0.2), 0, print).play()
    finally:
        plant.close()
    account = account_of(twin.load_scenario(tmp_path))
    assert words.moment_name(account.phases.since) == "Tue 7 May, 06:00"
    shares = {name: moves["followed"].mean() for name, moves in account.counted_moves.items()}
    assert shares == pytest.approx({"Body Buffer": 0.8, "Sequence Buffer": 0.8}, abs=0.08)


def test_a_feed_refuses_what_it_cannot_do(piloted):
    with pytest.raises(twin.InputError, match="from 0 to 1"):
        OwnWays(print, PLAN, 0, 10)
    with pytest.raises(twin.InputError, match="as it was recorded"):
        OwnWays(print, twin.load_scenario(piloted[0]), 1, 0)
