import io
import shutil

import pytest
import requests
from selenium.webdriver import Keys

from tests.browser.data_page import DataPage, store_of
from tests.builders import EXAMPLES
from tests.files.helpers import content, read_files
from tests.serving import Server
from twin.files.draft_store import DraftStore
from twin.files.read.scenario import read_scenario
from twin.files.write.store import ScenarioStore

REPLAY = [path for path in (EXAMPLES / "replay").iterdir() if path.is_file()]
EXPORT = (
    "Plan KW 19\r\n\r\nNr;Termin;Farbe;Dach\r\n007;06/05/2024;Grün;1\r\n008;07/05/2024;<b>;0\r\n"
)


@pytest.fixture
def export(tmp_path):
    (tmp_path / "Plan.csv").write_bytes(EXPORT.encode("cp1252"))
    return tmp_path / "Plan.csv"


def test_an_upload_is_saved_to_disk_and_can_be_renamed_and_deleted(browser, server):
    example = content(read_scenario(EXAMPLES / "replay"))
    with store_of(server, browser) as store:
        page = DataPage(browser, server)
        page.upload(*REPLAY)
        page.shows("#data-verdict", "ready: replay")
        page.shows(".rule", "Matches 8 orders")
        page.type("scenario", "Line 2")
        page.press("save")
        page.shows("#data-message", "Saved “Line 2”")
        assert [content(store.load(each.key)) for each in store.list()] == [example]
        page.shows("#data-list tbody tr", "Line 2")
        address = browser.find_element('#data-list a[href$=".xlsx"]').get_attribute("href")
        download = read_files({"a.xlsx": requests.get(address).content})
        assert content(download) == example
        page.press("ask-name")
        page.type("", f"Line 3{Keys.ENTER}")
        page.shows("#data-list .name", "Line 3")
        page.press("ask-delete")
        page.press("delete")
        page.shows("#data-list", "You have saved no scenario yet")
        assert store.list() == []


def test_an_export_is_mapped_and_edited_into_a_buffer_of_ones_own(browser, server, export):
    with store_of(server, browser) as store:
        page = DataPage(browser, server)
        page.upload(export)
        page.shows("#data-preview", "no column for the color was found")
        page.press("suggest")
        page.shows("#data-preview", "day and month cannot be told apart")
        page.choose("date_order", "6 May 2024")
        page.shows("#data-preview", "ignored the columns 'Nr', 'Dach'")
        page.choose("orders.order_id", "Nr")
        page.choose("features", "Dach")
        page.shows("#data-preview", "due from 6 May 2024 to 7 May 2024")
        page.shows("#data-preview", "<b>")
        page.shows("#data-offers", "Dach")  # until then, the offers are drawn anew
        page.click(browser.wait_for_element(".offer.own"))
        for name, text in {"when": "Dachh", "max": "1", "window": "4"}.items():
            page.type(name, text)
        page.shows(".rule .status", "No order has the feature 'Dachh'")
        page.type("when", "Dach")
        page.answer("body_buffer.kind", "Lanes")
        page.type("body_buffer.lane_slots", "3x4")
        page.press("save-open")
        browser.wait_for_no_elements(".page.data")
        (saved,) = store.list()
        assert f"/?scenario={saved.key}" in browser.driver.current_url
        scenario = store.load(saved.key)
    assert (scenario.orders[0].order_id, scenario.orders[0].features) == ("007", ("Dach",))
    assert (scenario.plant.body_buffer.lanes, scenario.constraints[0].rule) == (
        (4,) * 3,
        "1 in 4 cars",
    )


def test_errors_name_their_places_and_the_mended_file_can_be_sent_again(browser, server, tmp_path):
    orders = tmp_path / "orders.csv"
    orders.write_text("color,sequence\nred,x\n,2\n")
    page = DataPage(browser, server)
    page.upload(orders)
    page.shows("#data-preview tbody", "orders.csv 2 sequence x must be a whole number")
    page.answer("body_buffer.kind", "Lanes")
    page.type("body_buffer.fill", "500")
    page.shows('[data-name="before_paint"] .fault', "more than the buffer's 148 slots")
    page.press("save")
    page.shows("#data-message", "Nothing was saved")
    page.type("body_buffer.fill", "50")
    orders.write_text("color,sequence\nred,1\nblue,2\n")
    page.upload(orders)
    page.shows("#data-verdict", "ready: simulation")
    page.shows(".line-drawing", "13 lanes, 148 slots\nholds 50 cars\n")
    page.press("discard")
    page.shows("#data-list", "You have saved no scenario yet")


def test_edits_on_one_page_of_constraints_outlast_turning_it(browser, server, tmp_path):
    rules = "".join(f"rule {number},hybrid,1,4\n" for number in range(12))
    (tmp_path / "constraints.csv").write_text(f"name,when,max,window\n{rules}")
    page = DataPage(browser, server)
    page.upload(EXAMPLES / "replay" / "orders.csv", tmp_path / "constraints.csv")
    page.type("when", "sunroof")
    page.shows(".rule .status", "Matches 16 orders")
    browser.find_element('[data-verb="show-constraint"]:enabled').click()
    page.shows("#data-constraints", "11 to 12 of 12")
    page.shows(".rule .status", "Matches 33 orders")
    page.press("remove-constraint")
    page.shows(".figures", "11")
    page.press("show-constraint")
    page.shows(".rule .status", "Matches 16 orders")


def test_two_tabs_keep_their_own_drafts(browser, server):
    first, page = browser.driver.current_window_handle, DataPage(browser, server)
    page.upload(*REPLAY)
    page.shows("#data-verdict", "ready: replay")
    browser.driver.switch_to.new_window("tab")
    DataPage(browser, server).unfold("synthetic")
    page.type("days", "0")
    page.press("generate")
    page.shows('[data-name="days"] .fault', "Must be at least 1.")
    page.type("days", "2")
    page.press("generate")
    page.shows("#data-verdict", "synthetic")
    page.shows(".figures", "1,300")
    browser.driver.close()
    browser.driver.switch_to.window(first)
    page.type("body_buffer.fill", "7")
    page.shows(".line-drawing", "14 slots\nholds 7 cars\n")


def test_without_the_token_nothing_stored_changes(browser, tmp_path):
    store = ScenarioStore(tmp_path)
    key = store.save(read_scenario(EXAMPLES / "simulation"))
    before = store.list()
    with Server(tmp_path, env={"BUFFER_TWIN_TOKEN": "a-long-secret-for-a-test"}) as server:
        for verbs in (["ask-delete", "delete"], ["ask-name", "rename"], ["edit", "save"]):
            page = DataPage(browser, server)
            for verb in verbs:
                page.press(verb)
            page.shows("#data-message", "needs its token")
        files = {"files": ("orders.csv", io.BytesIO(b"color\nred"))}
        answer = requests.post(f"{server.url}/_twin/data/upload", files=files)
        assert "needs its token" in answer.json()["error"]
    assert store.list() == before
    assert before[0].key == key


def test_a_foreign_log_is_mapped_and_then_mended_after_a_restart(browser, server, tmp_path):
    steps = ["E;A;North", "E;B;North", "X;B;North"]
    files = {"orders.csv": "car_id,color\nA,red\nB,blue"} | {
        name: "\n".join(
            ["Wann;Was;car;lane", *(f"2024050606150{n};{s}" for n, s in enumerate(steps))]
        )
        for name in ("mes.txt", "next.txt")
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    with store_of(server, browser):
        page = DataPage(browser, server)
        page.upload(tmp_path / "orders.csv", tmp_path / "mes.txt")
        page.shows("#data-preview", "Not read: 'mes.txt'")
        page.choose("mes.txt", "log of events")
        page.shows("#data-preview", "no column for the time was found")
        page.choose("events.time", "Wann")
        page.choose("events.event", "Was")
        browser.wait_for_element('[data-name="event E"]')
        page.choose("event E", "enter")
        page.choose("event X", "leave")
        page.type("scenario", "Week 19")
        page.type("lane North", "2")
        page.shows("#data-preview", "leaves from the middle of lane North")
        token = browser.driver.current_url.partition("?draft=")[2]
    # A new server, which knows only what the first has written.
    drafts = (DraftStore(data).folder / token for data in (server.data, tmp_path / "data"))
    shutil.copytree(*drafts, ignore=shutil.ignore_patterns("*.part"))
    with Server(tmp_path / "data") as restarted:
        DataPage(browser, restarted).shows("#data-list", "Not saved yet: Week 19")
        browser.driver.get(f"{restarted.url}/data?draft={token}")
        page.press("mend")
        page.shows("#data-preview", "lost exit: car A left lane North unrecorded")
        page.press("save")
        page.shows("#data-message", "Saved “Week 19”")
        assert "Not saved yet" not in browser.find_element("#data-list").text
        page.upload(tmp_path / "orders.csv", tmp_path / "next.txt")
        page.shows("#data-message", "same headers was: 'next.txt'")
        page.shows("#data-preview", "leaves from the middle of lane North")
