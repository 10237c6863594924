"""Headless Chromium, for tests, benchmarks and screenshots."""

import os
import shutil

from selenium import webdriver

BROWSER = next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)
DRIVER = shutil.which("chromedriver")
if DRIVER:
    os.environ.setdefault("SE_CHROMEDRIVER", DRIVER)


def options():
    chosen = webdriver.ChromeOptions()
    chosen.binary_location = BROWSER or ""
    for flag in (
        "--headless=new",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-dev-shm-usage",
        "--disable-quic",
        "--disable-sync",
        "--no-first-run",
    ):
        chosen.add_argument(flag)
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        chosen.add_argument("--no-sandbox")
    chosen.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    return chosen


def start():
    return webdriver.Chrome(options(), webdriver.ChromeService(DRIVER))


def resize(driver, width, height, scheme="light"):
    metrics = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
    driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
    features = [{"name": "prefers-color-scheme", "value": scheme}]
    driver.execute_cdp_cmd("Emulation.setEmulatedMedia", {"features": features})
