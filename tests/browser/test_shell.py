from tests.browser.player import Player, choose


def test_an_unknown_address_says_so_and_the_theme_switches(browser, server):
    browser.driver.get(server.url + "/nowhere")
    browser.wait_for_text_to_equal(".empty-state h2", "There is no such page")
    browser.find_element("#theme-switch").click()
    assert browser.find_element("html").get_attribute("data-theme") == "dark"


def test_a_first_visit_opens_the_demo_and_offers_a_way_in_once(browser, server):
    Player(browser, server.url)
    assert "scenario=demo&" in browser.driver.current_url
    assert len(browser.find_elements(".welcome a")) == 4
    browser.find_element("#dismiss-welcome").click()
    Player(browser, server.url)
    assert not browser.find_element(".welcome").is_displayed()
    Player(browser, f"{server.url}/?event=5")
    assert "scenario=demo&" in browser.driver.current_url + "&"


def test_the_chosen_scenario_is_kept_across_a_page_that_has_none(browser, server):
    Player(browser, f"{server.url}/?event=5")
    choose(browser, "#twin-scenario", "demo-stops (synthetic)")
    browser.wait_for_element("[data-player*=demo-stops] .marks .stop")
    browser.find_element("nav a[href^='/learn']").click()
    browser.wait_for_element(".learn-page")
    links = [each.get_attribute("href") for each in browser.find_elements("nav a")]
    assert links[:4] == [
        f"{server.url}/{page}?scenario=demo-stops" for page in ("", "compare", "trends", "study")
    ]
    assert browser.find_element(".top-bar > a").get_attribute("href") == links[0]
