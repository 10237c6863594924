import os

import pytest

from tests.browser import chromium
from tests.browser.patient import PatientBrowser
from tests.serving import Server


@pytest.fixture(scope="session")
def _chromium():
    """Shared, since a new one spends seconds on compiling Dash's and Plotly's scripts."""
    if not (chromium.BROWSER and chromium.DRIVER):
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up("needs Chromium: sudo apt-get install chromium chromium-driver")
    with PatientBrowser() as running:
        yield running


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """Shared: a test that stores something does so within `store_of`."""
    with Server(tmp_path_factory.mktemp("data")) as running:
        yield running


@pytest.fixture
def browser(_chromium):
    """A new tab at a laptop's size. The console must stay clean."""
    chromium.resize(_chromium.driver, 1366, 768)
    yield _chromium
    faults = _chromium.get_logs()
    _chromium.forget()
    assert faults == []
