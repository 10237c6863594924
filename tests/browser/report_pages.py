"""What the tests of the compare, trends and study pages share."""

import requests

from tests.serving import Server
from twin.files.write.store import ScenarioStore


class StoringServer(Server):
    """For tests that store scenarios, which the session's server must not have."""

    def __init__(self, data):
        super().__init__(data)
        self.store = ScenarioStore(data)


def download(browser, title):
    address = browser.wait_for_element(f"a[title='{title}']").get_attribute("href")
    return requests.get(address, timeout=60).content
