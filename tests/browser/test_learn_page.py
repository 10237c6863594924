from selenium.webdriver import ActionChains, Keys

from tests.browser import chromium
from tests.browser.player import Player
from twin.control.strategies import Strategy
from twin.dashboard.pages.learn.course import LESSONS
from twin.simulation.built_in.small_plants import thirty_cars
from twin.simulation.engine import run_scenario


def test_every_lesson_asks_first_and_works_by_keyboard(browser, server):
    browser.driver.get(f"{server.url}/learn")
    for lesson in LESSONS.values():
        browser.wait_for_text_to_equal("h1", lesson.title)
        player = Player(browser)
        held = player.position
        player.press(Keys.RIGHT)
        assert player.position == held
        assert browser.driver.execute_script("return document.querySelector('.result')") is None
        player.press("b")
        browser.wait_for_element(".result")
        player.wait_at(held + 1)
        player.press("n")
    browser.wait_for_text_to_equal("h1", "Beat the controller")


def test_the_game_is_played_with_hints_and_undo_to_its_score(browser, server):
    def press(key):
        ActionChains(browser.driver).send_keys(key).perform()

    browser.driver.get(f"{server.url}/learn?lesson=game")
    browser.wait_for_element(".choice button").click()
    browser.wait_for_contains_text("#game-score", "After 1 of 30")
    press("u")
    browser.wait_for_contains_text("#game-score", "After 0 of 30")
    exits = run_scenario(thirty_cars(1), Strategy()).exits[["car", "order"]].tolist()
    moves = ",".join(f"{car}:{order}" for car, order in exits[:27])
    browser.driver.get(f"{server.url}/learn?lesson=game&moves={moves}")
    for cars in range(27, 30):
        browser.wait_for_contains_text("#game-score", f"After {cars} of 30")
        press("h")
        browser.wait_for_element(".choice .primary:focus")
        press(Keys.ENTER)
    browser.wait_for_contains_text("#game-score", "points you beat")
    rows = [row.text for row in browser.find_elements("#game-score tbody tr")]
    yours, papers = (next(r for r in rows if name in r) for name in ("You", "last-k"))
    assert yours.split()[-4:] == papers.split()[-4:]
    browser.driver.refresh()
    browser.wait_for_contains_text("#game-score", "After 30 of 30")
    chromium.resize(browser.driver, 390, 844)
    points = browser.find_elements("#game-score th")[-1].rect
    assert points["x"] + points["width"] < 390
