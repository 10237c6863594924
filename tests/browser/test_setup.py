"""The guided set-up, from the start page to the answer."""

import pytest
import requests
from selenium.webdriver.common.by import By

import twin
from tests.browser.data_page import DataPage, store_of
from tests.engineer import orders_file
from twin.files.write.export import flat_settings

OWN_PLANT = """
body_buffer = { kind = "lanes", lanes = [10, 10, 10, 10, 10, 10, 10, 10], swaps = false }
paint_shop = { paint_lanes = 1, primer_lanes = 0 }
sequence_buffer = { kind = "none" }
"""
OWN_COLUMNS = {
    "order_id": "Auftrag",
    "sequence": "Reihenfolge",
    "due_date": "Termin",
    "body": "Karosse",
    "color": "Farbe",
}
# The browser itself counts: each press of the mouse, and each box that is typed into.
COUNT_STEPS = """
    const step = () => (sessionStorage.steps = Number(sessionStorage.steps ?? 0) + 1);
    let box;
    addEventListener("mousedown", step, true);
    addEventListener("keydown", ({ target }) => target === box || ((box = target), step()), true);
"""


@pytest.fixture
def own_files(tmp_path):
    """The same line, as files."""
    folder = tmp_path / "as files"
    folder.mkdir()
    (folder / "orders.csv").write_bytes(orders_file())
    (folder / "plant.toml").write_text(OWN_PLANT)
    (folder / "constraints.csv").write_text("when,max,window\nSchiebedach,1,3\n")
    return folder


def test_an_engineer_gets_the_answer_for_the_line_in_twelve_steps(browser, server, own_files):
    driver = browser.driver

    def enter(name, text):
        box = browser.wait_for_element(f'.entry[data-name="{name}"] input')
        if box != driver.switch_to.active_element:
            page.click(box)
        box.send_keys(text)

    with store_of(server, browser) as store:
        driver.get(server.url)
        browser.wait_for_element('.welcome a[href="/data"]').click()
        page = DataPage(browser)
        page.upload(own_files / "orders.csv")
        page.shows("#data-mapped", "Karosse as body type")
        driver.execute_script(COUNT_STEPS)
        page.answer("body_buffer.kind", "Lanes")
        enter("body_buffer.lane_count", "8")
        enter("body_buffer.lane_slots", "10")
        page.answer("paint_shop.paint_lanes", "1")
        page.answer("paint_shop.primer", "No")
        page.answer("sequence_buffer.kind", "Nothing")
        page.answer("body_buffer.swaps", "No")
        page.shows(".line-drawing", "8 lanes of 10\nholds 59 cars (assumed)\nno swaps")
        page.shows(".line-drawing", "no swaps\nno Primer Buffer")
        page.shows(".line-drawing", "1 lane\nno Sequence Buffer")
        page.shows('[data-name="cars_a_day"]', "500 cars a day, going by the due dates")
        page.click(driver.find_element(By.XPATH, '//button[text()="Schiebedach"]'))
        page.shows(".rule .status", "Say in how many cars")
        enter("window", "3")
        page.shows(".rule .status", "Matches")
        page.click(browser.find_element('[data-verb="save-compare"]'))

        from_files = twin.load_scenario(own_files, columns=OWN_COLUMNS)
        expected = twin.recommend(from_files)
        verdict = browser.wait_for_element("#compare-report > .headline p", timeout=120).text
        assert 10 <= int(driver.execute_script("return sessionStorage.steps")) <= 12
        assert len(verdict) > 20
        assert verdict in " ".join(str(expected).split())
        today, advised = expected.kpis.loc["changeovers", ["today", "recommended"]]
        page.shows(".limits-table", f"{today:,.0f} {advised:,.0f}")
        browser.find_element(".option.best summary").click()
        page.shows(".option.best .mark", "500 cars a day")
        browser.find_elements(".headline summary")[1].click()
        page.shows(".assumed", "told: that the Body Buffer runs with 59 cars in it; 10% of the")
        (saved,) = store.list()
        assert f"scenario={saved.key}" in driver.current_url
        files = f"{server.url}/_twin/download/recommendation"
        shown = requests.get(f"{files}/recommendation.json?scenario={saved.key}").json()
        assert shown["control"] == expected.control
        for side in ("today", "recommended"):
            for kpi in ("changeovers", "violations", "in_sequence"):
                assert shown[side][kpi] == pytest.approx(expected.kpis.loc[kpi, side])

        browser.find_element(".assumed a").click()
        page.shows(".line-drawing", "8 lanes of 10")
        page.type("body_buffer.fill", "59")
        page.press("save")
        page.shows("#data-message", "Saved")
        plant = store.load(saved.key).plant
    assert flat_settings(plant) == flat_settings(from_files.plant) | {"body_buffer.fill": 59}


def test_the_calendar_is_offered_from_the_cars_times_and_saved(browser, server):
    with store_of(server, browser) as store:
        page = DataPage(browser, server, "?edit=demo")
        page.shows('[data-name="calendar"]', "Your cars' times show Mon-Fri, 06:00-22:00.")
        page.press("take-calendar")
        browser.wait_for_no_elements('[data-verb="take-calendar"]')
        page.type("calendar.hours", "6-14, 13-22")
        page.shows('[data-name="calendar"] .fault', "06:00-14:00 and 13:00-22:00 overlap")
        page.type("calendar.hours", "6-14, 14-22")
        page.press("save")
        page.shows("#data-message", "Saved")
        calendar = store.load(store.list()[0].key).plant.calendar
    assert calendar.in_words == "Mon-Fri, 06:00-14:00, 14:00-22:00"


def test_a_link_sets_up_a_copy_of_a_built_in_line_and_faults_are_in_plain_words(browser, server):
    page = DataPage(browser, server, "?edit=demo")
    page.shows('[data-name="after_paint"]', "Assumed: a Sequence Buffer of 21 lanes")
    assert browser.find_element('[data-name="scenario"] input').get_property("value") == (
        "demo (copy)"
    )
    page.answer("sequence_buffer.kind", "A rack")
    page.type("sequence_buffer.places", "none")
    page.shows('[data-name="after_paint"] .fault', "If there is no such buffer, choose “Nothing”.")
    page.type("sequence_buffer.places", "800")
    page.unfold("settings")
    page.type("stops.body_shop_availability", "95")
    page.shows("#data-preview", "“Body Shop availability”: Must be at most 1. A share, such as")
    assert "edit=" not in browser.driver.current_url
    browser.driver.refresh()
    page.shows(".line-drawing", "rack of 800 places")
    page.answer("sequence_buffer.kind", "I don't know")
    page.shows('.station.untold[data-name="Sequence Buffer"]', "21 lanes, 250 slots")
    page.press("discard")
    page.shows("#data-list", "demo")
