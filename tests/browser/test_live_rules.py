"""Holds, and the editor of a running plant's rules."""

from tests.browser.test_live import api
from tests.live.plants import Served, enter, leave, serve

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

        browser.driver.get(server.url + "/live/handover")
        browser.wait_for_contains_text(".handover", "Hold on sunroof")

        browser.driver.get(server.url + "/live/rules")
        browser.wait_for_contains_text("#live-rules-pending", "Nothing yet")
        browser.wait_for_element(".offer[title=sunroof]").click()
        browser.wait_for_element(".rule [data-name=window] input").send_keys("x")
        browser.wait_for_contains_text("#live-rules-pending", "see rule 1")
        browser.find_element(".rule [data-name=window] input").send_keys("\b3")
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
