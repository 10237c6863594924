import os

import pytest
from selenium.webdriver.support.wait import WebDriverWait

from tests.browser import chromium
from tests.serving import Server


@pytest.fixture(scope="session", autouse=True)
def _needs_chromium():
    if not (chromium.BROWSER and chromium.DRIVER):
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up("needs Chromium: sudo apt-get install chromium chromium-driver")


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """Shared: a test that stores something starts a `Server` of its own."""
    with Server(tmp_path_factory.mktemp("data")) as running:
        yield running


@pytest.fixture
def browser(dash_duo):
    """dash_duo at a laptop's size. The console must stay clean."""
    dash_duo.wait_timeout = 60
    dash_duo._wd_wait = WebDriverWait(
        dash_duo.driver, 60, poll_frequency=0.05
    )  # not twice a second
    chromium.resize(dash_duo.driver, 1366, 768)
    yield dash_duo
    assert dash_duo.get_logs() == []
