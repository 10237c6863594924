from selenium.webdriver import ActionChains, Keys

from tests.browser.player import Player
from twin.dashboard.pages.learn.course import LESSONS


def test_every_lesson_asks_first_and_works_by_keyboard(browser, server):
    browser.driver.get(f"{server.url}/learn")
    for lesson in LESSONS.values():
        browser.wait_for_text_to_equal("h1", lesson.title)
        player = Player(browser)
        held = player.position
        player.press(Keys.RIGHT)
        assert (player.position, browser.find_elements(".result")) == (held, [])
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
    for cars in range(30):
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
