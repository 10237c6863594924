"""The data page, as a user works it."""

from contextlib import contextmanager

from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.common.by import By


@contextmanager
def store_of(server, browser=None):
    """The shared server's, emptied afterwards. The browser leaves first, or it would get 404s."""
    store = server.store
    try:
        yield store
    finally:
        if browser:
            browser.driver.get("about:blank")
        for saved in store.list():
            store.delete(saved.key)
        (server.data / "mappings.json").unlink(missing_ok=True)


class DataPage:
    def __init__(self, browser, server=None, query=""):
        """Without a server, the browser is on its way there already."""
        self.browser = browser
        if server:
            browser.driver.get(f"{server.url}/data{query}")
        browser.wait_for_element(".drop-zone")

    def upload(self, *paths):
        self.browser.find_element("#data-files").send_keys("\n".join(map(str, paths)))

    def press(self, verb):
        self.browser.wait_for_no_elements("#data-busy.working")
        self.browser.wait_for_element(f'[data-verb="{verb}"]').send_keys(Keys.ENTER)

    def type(self, name, text):
        box = self.browser.wait_for_element(f'.entry[data-name="{name}"] input')
        box.send_keys(Keys.CONTROL, "a")
        box.send_keys(text)

    def choose(self, name, label):
        self.browser.find_element(f'[data-name="{name}"] .dash-dropdown').click()
        menu = self.browser.wait_for_element(".dash-dropdown-content")
        menu.find_element(By.XPATH, f'.//*[text()="{label}"]').click()
        ActionChains(self.browser.driver).send_keys(Keys.ESCAPE).perform()
        self.browser.wait_for_no_elements(".dash-dropdown-content")

    def answer(self, name, label):
        choice = self.browser.wait_for_element(f'.choice[data-name="{name}"]')
        self.click(choice.find_element(By.XPATH, f'.//label[normalize-space()="{label}"]'))

    def unfold(self, name):
        self.click(self.browser.wait_for_element(f"#data-{name} > summary"))

    def click(self, element):
        self.browser.driver.execute_script("arguments[0].scrollIntoView({block:'center'})", element)
        element.click()

    def shows(self, place, text):
        self.browser.wait_for_contains_text(place, text)
