from dash.testing.wait import until
from selenium.webdriver import Keys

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


def test_the_chosen_scenario_is_kept_across_a_page_that_has_none(browser, server):
    Player(browser, f"{server.url}/?event=5")
    assert "scenario=demo&" in browser.driver.current_url + "&"
    choose(browser, "#twin-scenario", "demo-stops (synthetic)")
    browser.wait_for_element("[data-player*=demo-stops] .marks .stop")
    browser.find_element("nav a[href^='/learn']").click()
    browser.wait_for_element(".learn-page")
    links = [each.get_attribute("href") for each in browser.find_elements("nav a")]
    assert links[:4] == [
        f"{server.url}/{page}?scenario=demo-stops" for page in ("", "compare", "trends", "study")
    ]
    assert browser.find_element(".top-bar > a").get_attribute("href") == links[0]


def test_what_the_user_chose_goes_along_to_another_scenario(browser, server):
    player = Player(browser, f"{server.url}/?scenario=demo")
    choose(browser, "#twin-name", "fifo")
    browser.wait_for_element("[data-player*='strategy=fifo'][data-position]")
    player.press("v")
    choose(browser, "#twin-scenario", "demo-stops (synthetic)")
    shown = browser.wait_for_element("[data-player*=demo-stops]").get_attribute("data-player")
    assert "strategy=fifo" in shown
    assert '"view": "paint"' in shown

    browser.driver.get(f"{server.url}/study?scenario=demo")
    values = browser.wait_for_element("#study-first-values")
    values.send_keys(Keys.CONTROL, "a")
    values.send_keys("7, 17", Keys.ENTER)
    browser.wait_for_contains_text("#study-report", "10 runs")
    choose(browser, "#study-scenario", "demo-stops (synthetic)")
    browser.wait_for_contains_text("#study-sequel", "Cars per paint batch")
    until(lambda: "demo-stops" in browser.driver.current_url, 60)
    assert browser.wait_for_element("#study-first-values").get_attribute("value") == "7, 17"


def test_last_week_is_one_click_and_all_downloads_are_behind_one_button(browser, server):
    browser.driver.get(f"{server.url}/trends")
    browser.wait_for_element("#trends-last-week").click()
    browser.wait_for_element(".downloads a[href*='before=week']")
    links = browser.find_elements("a[href*='/download/']")
    assert not any(link.is_displayed() for link in links)
    (button,) = browser.find_elements(".downloads > summary")
    button.send_keys(Keys.ENTER)
    assert all(link.is_displayed() for link in links)
