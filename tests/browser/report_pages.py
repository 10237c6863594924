"""What the tests of the compare, trends and study pages share."""

import requests


def download(browser, title):
    address = browser.wait_for_element(f"a[title='{title}']").get_attribute("href")
    return requests.get(address, timeout=60).content


def unfolded(browser):
    """The text of the page's verdict, with all its marks opened."""
    browser.wait_for_element(".headline .mark")
    for summary in browser.find_elements(".headline .mark:not([open]) > summary"):
        summary.click()
    return browser.find_element(".headline").text
