"""Dash's test browser, made to bear with a busy machine and with pages that redraw."""

from urllib.parse import urlsplit

from dash.testing.browser import Browser
from selenium.common import StaleElementReferenceException, TimeoutException
from selenium.webdriver.common.by import By
from selenium.webdriver.remote.webelement import WebElement
from selenium.webdriver.support.expected_conditions import presence_of_element_located
from selenium.webdriver.support.wait import WebDriverWait

from tests.browser import chromium

PATIENCE = 60


class _Found(WebElement):
    """Dash may replace an element between finding and using it. Then it is found again."""

    def __init__(self, element, locator):
        super().__init__(element.parent, element.id)
        self._locator = locator

    def _execute(self, command, params=None):
        return self._persist(super()._execute, command, params)

    def get_attribute(self, name):
        return self._persist(super().get_attribute, name)

    def _persist(self, action, *arguments):
        for _ in range(5):
            try:
                return action(*arguments)
            except StaleElementReferenceException:
                self._id = _wait(self.parent).until(presence_of_element_located(self._locator)).id
        return action(*arguments)


def _wait(driver, seconds=PATIENCE):
    return WebDriverWait(driver, seconds, poll_frequency=0.1)


class PatientBrowser(Browser):
    def __init__(self):
        options = [chromium.options()]
        super().__init__("chrome", options=options, percy_run=False, wait_timeout=PATIENCE)

    def find_element(self, selector, attribute="CSS_SELECTOR", timeout=None):
        locator = getattr(By, attribute), selector
        found = self._wait_for(presence_of_element_located(locator), timeout, f"no {selector}")
        return _Found(found, locator)

    def wait_for_element(self, selector, timeout=None):
        return self.find_element(selector, timeout=timeout)

    def _wait_for(self, method, timeout, msg):
        try:
            return _wait(self.driver, timeout or PATIENCE).until(method)
        except TimeoutException:
            raise TimeoutException(msg(self.driver) if callable(msg) else msg) from None

    def forget(self):
        """Goes on in a new tab, with no cookies or storage. Only the compiled scripts stay."""
        driver = self.driver
        origins, old = set(), driver.window_handles
        driver.switch_to.new_window("tab")
        new = driver.current_window_handle
        for tab in old:
            driver.switch_to.window(tab)
            history = driver.execute_cdp_cmd("Page.getNavigationHistory", {})["entries"]
            origins |= {urlsplit(entry["url"]).netloc for entry in history}
            driver.close()
        driver.switch_to.window(new)
        driver.execute_cdp_cmd("Network.clearBrowserCookies", {})
        for origin in filter(None, origins):
            storage = {"origin": f"http://{origin}", "storageTypes": "local_storage"}
            driver.execute_cdp_cmd("Storage.clearDataForOrigin", storage)
        self.get_logs()
