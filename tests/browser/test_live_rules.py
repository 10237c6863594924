"""Holds, and the editor of a running plant's rules."""

from tests.browser.test_live import api
from tests.live.plants import Served, enter, leave, serve
from tests.live.test_whole_line import arrive, through_body
from tests.serving import Server

ROOF = {"features": ["sunroof"]}


def test_an_operator_holds_an_option_and_an_engineer_edits_the_rules(browser, tmp_path):
    with serve(tmp_path, "lanes = [4, 4]") as server:
        served = Served(server)
        served.send(enter(1, 1, **ROOF), enter(2, 2), enter(3, 1, **ROOF), enter(4, 2))
        browser.driver.get(server.url + "/live")
        browser.wait_for_text_to_equal(".state", "● Live")
        browser.find_element("[name=hold]").click()
        assert not browser.wait_for_element("dialog [name=confirm]").is_enabled()
        for name, text in {"reason": "<b>late</b>", "operator": "early", "name": "sunroof"}.items():
            browser.find_element(f"dialog [name={name}]").send_keys(text)
        browser.wait_for_contains_text(".hold-preview", "It catches 2 of 4 cars in the Body Buffer")
        assert "can go on for about" in browser.find_element(".hold-preview").text
        browser.find_element("dialog [name=confirm]").click()
        browser.wait_for_contains_text(".holds", "Hold on sunroof: <b>late</b> by early")
        assert served.ask("dequeue")["order_id"] == "O2"
        held = [each.get_attribute("data-car") for each in browser.find_elements(".car.held")]
        assert sorted(held) == ["C1", "C3"]
        browser.find_element(".held-cars summary").click()
        browser.wait_for_contains_text(".held-cars li:last-child", "order O3, lane 1")
        browser.find_element(".held-cars li:last-child button").click()
        browser.wait_for_contains_text(".car-card", "Car C3")

        browser.driver.get(server.url + "/live/handover")
        browser.wait_for_contains_text(".handover", "Held: C1 (lane 1), C3 (lane 1).")

        browser.driver.get(server.url + "/live/rules")
        browser.wait_for_contains_text("#live-rules-pending", "Nothing yet")
        browser.wait_for_element(".offer[title=sunroof]").click()
        browser.wait_for_element(".rule [data-name=window] input").send_keys("x")
        browser.wait_for_contains_text("#live-rules-pending", "see rule 1")
        browser.find_element(".rule [data-name=window] input").send_keys("\b3")
        browser.wait_for_contains_text("#live-rules-pending", 'added "sunroof 1:3"')
        browser.find_element("#live-control-k").send_keys("000\t")
        browser.wait_for_contains_text("#live-rules-pending", "must be a whole number")
        browser.find_element("#live-control-k").send_keys("\b\b\b\t")
        browser.wait_for_contains_text("#live-rules-pending", 'added "sunroof 1:3"')
        browser.find_element("#live-rules-apply").click()
        browser.wait_for_contains_text("#live-rules-refusal", "Give a reason")
        browser.find_element("#live-rules-reason").send_keys("one fitter")
        browser.find_element("#live-rules-who").send_keys("planning")
        browser.find_element("#live-rules-apply").click()
        browser.wait_for_element("a[href$='revision=3']")
        assert api(server, "rules")[0]["window"] == 3
        assert api(server, "revisions")[0]["operator"] == "planning"

        browser.driver.get(server.url + "/live")
        browser.wait_for_element("[name=lift-hold]").click()
        browser.wait_for_element("dialog [name=confirm]").click()
        browser.wait_for_no_elements("[name=lift-hold], .car.held")
        assert served.ask("dequeue")["order_id"] == "O1"

        browser.driver.get(server.url + "/live/handover")
        browser.wait_for_contains_text(".handover", "Lifted the hold on sunroof")

        served.send(leave(1, 5), leave(2, 6))
        browser.driver.get(server.url + "/trends?scenario=live&strategy=recorded")
        browser.wait_for_contains_text(".trends-page", "Lifted the hold on sunroof", timeout=120)
        browser.wait_for_contains_text(".shape-label-text", "3 changes")
        browser.driver.get("about:blank")


COVERED_NUMBERS = """const card = document.querySelector(".car-card").getBoundingClientRect();
    return [...document.querySelectorAll(".picture .number")].filter((number) => {
      const box = number.getBoundingClientRect();
      return box.right > card.left && box.left < card.right
        && box.bottom > card.top && box.top < card.bottom;
    }).length"""


def sign_in(browser, token):
    browser.wait_for_element("#sign-in:not([hidden])").click()
    browser.driver.switch_to.alert.send_keys(token)
    browser.driver.switch_to.alert.accept()
    browser.wait_for_element("#sign-in[hidden]")


def test_an_open_screen_outlasts_a_new_token_and_signing_in_keeps_what_was_typed(browser, tmp_path):
    with Server(tmp_path) as server:
        served = Served(server)
        served.send(*through_body(1, 2), arrive(1), enter(3, 1, **ROOF), enter(4, 2))
        for who in ("early", "quality"):
            hold = {"when": "sunroof", "at": "paint"}
            served.post("edits", {"operator": who, "reason": "a recall", "hold": hold})
        browser.driver.get(server.url + "/live?view=sequence")
        browser.wait_for_element("[data-car=C1]").click()
        browser.wait_for_element(".car-card.pinned.on-left")
        assert browser.driver.execute_script(COVERED_NUMBERS) == 0
        browser.find_element("[name=close-card]").click()
        browser.wait_for_no_elements(".car-card.pinned:not([hidden])")
        assert not browser.find_element("#sign-in").is_displayed()
    with Server(tmp_path, port=server.port, env={"BUFFER_TWIN_TOKEN": "secret"}) as server:
        sign_in(browser, "secret")
        browser.wait_for_text_to_equal(".state", "● Live")
        browser.find_element("[name=lift-hold]").click()
        browser.wait_for_contains_text("dialog", "stay held, since quality holds them too")
        confirm_button = browser.find_element("dialog [name=confirm]")
        browser.find_element("dialog [name=operator]").send_keys("early")
        confirm_button.click()
        browser.wait_for_no_elements("dialog")

        browser.driver.delete_all_cookies()
        browser.driver.get(server.url + "/live/rules")
        browser.wait_for_element(".offer[title=sunroof]").click()
        browser.wait_for_element(".rule [data-name=window] input").send_keys("3")
        browser.wait_for_contains_text("#live-rules-pending", "added")
        browser.find_element("#live-rules-reason").send_keys("one fitter")
        browser.find_element("#live-rules-who").send_keys("planning")
        sign_in(browser, "secret")
        assert "sign in" not in browser.find_element(".live-rules").text
        browser.find_element("#live-rules-apply").click()
        browser.wait_for_contains_text(".live-rules table", "one fitter")
        browser.driver.get("about:blank")
    assert all("/_twin/live/state" in entry["message"] for entry in browser.get_logs())
