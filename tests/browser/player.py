"""Drives the player as a person would."""

from selenium.webdriver import ActionChains

_DRAWN = """
const cars = [...document.querySelectorAll(".twin")[arguments[0]].querySelectorAll(".car")];
return cars.map(({dataset}) => [dataset.area, Number(dataset.slot), dataset.car, dataset.order]);
"""


class Player:
    def __init__(self, browser, address=None):
        self.browser, self.driver = browser, browser.driver
        if address:
            self.driver.get(address)
        browser.wait_for_element(".player-mount[data-position]")

    @property
    def position(self):
        return int(self.browser.wait_for_element("[data-position]").get_attribute("data-position"))

    def wait_at(self, position):
        self.browser.wait_for_element(f".player-mount[data-position='{position}']")

    def control(self, name):
        return self.browser.find_element(f".player [name='{name}']")

    def open_details(self):
        self.control("details").click()
        return self

    def press(self, *keys):
        self.driver.execute_script("document.activeElement.blur()")
        ActionChains(self.driver).send_keys(*keys).perform()

    def scrub(self, position):
        script = "arguments[0].value = arguments[1]; arguments[0].dispatchEvent(new Event('input'))"
        self.driver.execute_script(script, self.control("scrubber"), position)
        self.wait_at(position)

    def cars_in(self, area, twin=0):
        return [(car, order) for where, _, car, order in self._drawn(twin) if where == area]

    def assert_shows(self, run, position, twin=0):
        orders, drawn = run.scenario.orders, self._drawn(twin)
        expected = sorted(
            [f"lane-{number + 1}", slot, orders.car_id[car.row], orders.order_id[car.order]]
            for number, lane in enumerate(run.buffer_before(position).lanes())
            for slot, car in enumerate(lane.cars)
        )
        assert [car for car in drawn if car[0].startswith("lane-")] == expected

    def _drawn(self, twin):
        return sorted(self.driver.execute_script(_DRAWN, twin))


def choose(browser, dropdown, label):
    """Pick an option of a Dash dropdown by its text, or by the key behind its plain name."""
    browser.wait_for_element(dropdown).click()
    option = (
        '//*[contains(concat(" ", @class, " "), " dash-dropdown-option ")]'
        f'[. = "{label}" or substring-after(., " · ") = "{label}"]'
    )
    browser.find_element(option, "XPATH").click()
