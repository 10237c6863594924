def test_an_unknown_address_says_so_and_the_theme_switches(browser, server):
    browser.driver.get(server.url + "/nowhere")
    browser.wait_for_text_to_equal(".empty-state h2", "There is no such page")
    browser.find_element("#theme-switch").click()
    assert browser.find_element("html").get_attribute("data-theme") == "dark"
