from tests.browser.player import Player


def test_an_unknown_address_says_so_and_the_theme_switches(browser, server):
    browser.driver.get(server.url + "/nowhere")
    browser.wait_for_text_to_equal(".empty-state h2", "There is no such page")
    browser.find_element("#theme-switch").click()
    assert browser.find_element("html").get_attribute("data-theme") == "dark"


def test_a_first_visit_opens_the_month_with_stops_and_offers_a_way_in_once(browser, server):
    Player(browser, server.url)
    assert "scenario=demo-stops" in browser.driver.current_url
    assert len(browser.find_elements(".welcome a")) == 4
    assert browser.find_elements(".marks .stop")
    browser.find_element("#dismiss-welcome").click()
    Player(browser, server.url)
    assert not browser.find_element(".welcome").is_displayed()
    Player(browser, f"{server.url}/?event=5")
    assert "scenario=demo&" in browser.driver.current_url + "&"
