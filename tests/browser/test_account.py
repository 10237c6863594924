"""Taking rows back, leaving them out and overruling guesses on the data page."""

from selenium.webdriver.common.by import By

from tests.browser.data_page import DataPage, store_of
from twin.files.draft_store import DraftStore

PLAN = """Plan, week 19
color;body;Qty
red;sedan;2
;sedan;1
blue;wagon;4
white;wagon;2
Total;;9
"""
RULES = "name,when,max,window\nreds,color=red,1,2\nblues,color=blue,1,3\n"


def click(page, label):
    page.browser.wait_for_no_elements("#data-busy.working, #data-editor.checking")
    page.shows("#data-preview", label)
    page.click(page.browser.driver.find_element(By.XPATH, f'//button[text()="{label}"]'))


def test_choices_of_rows_and_guesses_are_kept_and_serve_the_next_file(browser, server, tmp_path):
    files = [tmp_path / "orders.csv", tmp_path / "constraints.csv"]
    for path, text in zip(files, (PLAN, RULES), strict=True):
        path.write_text(text)
    with store_of(server, browser) as store:
        page = DataPage(browser, server)
        page.upload(*files)
        click(page, "Leave out 1 row with no color")
        page.shows("#data-preview .figures", "8\ncars")
        page.shows("#data-preview", "Left out: no color (orders)")
        click(page, "No, each row is one car")
        page.shows("#data-preview .figures", "3\ncars")
        page.type("rows orders", "5")
        page.click(browser.find_elements(".typed-rows button")[-1])
        page.shows("#data-preview .figures", "2\ncars")
        page.click(browser.find_element(".account summary"))
        page.type("rows constraints", "3")
        page.click(browser.find_element(".typed-rows button"))
        page.shows("#data-preview .figures", "1\nrule")
        token = browser.driver.current_url.partition("?draft=")[2]
        on_disk = DraftStore(server.data).load(token)
        assert len(on_disk.draft.outcome(on_disk.edits).scenario.orders) == 2
        browser.driver.refresh()
        page.shows("#data-preview .figures", "2\ncars")
        page.click(browser.find_element('[aria-label="Take back row 5 of orders.csv"]'))
        page.shows("#data-preview .figures", "3\ncars")
        page.press("save")
        page.shows("#data-message", "Saved")
        page.upload(files[0])
        page.shows("#data-preview .figures", "3\ncars")
        (saved,) = store.list()
        scenario = store.load(saved.key)
    assert (len(scenario.orders), [each.name for each in scenario.constraints]) == (3, ["reds"])
