"""What the tests of the compare, trends and study pages share."""

import requests


def download(browser, title):
    address = browser.wait_for_element(f"a[title='{title}']").get_attribute("href")
    return requests.get(address, timeout=60).content
