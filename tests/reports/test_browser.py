"""The atlas and an audit sheet in headless Chromium, opened from disk."""

import json
import os

import pytest

import symrisk as sr

pytestmark = pytest.mark.slow

QUIET = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking"
QUIET += " --disable-component-update --disable-sync --window-size=1100,900"


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("atlas")
    sr.atlas(folder, measures=["VaR", "TVaR", "RVaR", "GlueVaR"], laws=["Lomax", "BurrXII", "Normal"])
    return folder


@pytest.fixture(scope="module")
def chromium(program, tmp_path_factory):
    browser, driver = program("chromium"), program("chromedriver")
    from selenium import webdriver

    options = webdriver.ChromeOptions()
    options.binary_location = browser
    # Chromium refuses to start as root with its sandbox.
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    for flag in [*QUIET.split(), *as_root, f"--user-data-dir={tmp_path_factory.mktemp('profile')}"]:
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as session:
        session.implicitly_wait(10)
        yield session


@pytest.fixture
def browser(chromium):
    """The browser. Afterwards it must have logged no error, and asked for nothing but files."""
    chromium.get("about:blank")
    chromium.get_log("performance"), chromium.get_log("browser")
    yield chromium
    events = [json.loads(entry["message"])["message"] for entry in chromium.get_log("performance")]
    requests = [e["params"]["request"]["url"] for e in events if e["method"] == "Network.requestWillBeSent"]
    assert requests
    assert [url for url in requests if not url.startswith(("file:", "data:"))] == []
    assert chromium.get_log("browser") == []


def find(browser, selector):
    return browser.find_element("css selector", selector)


def press(browser, *keys):
    from selenium.webdriver import Keys

    for key in keys:
        browser.switch_to.active_element.send_keys(getattr(Keys, key, key))


def test_search_by_aliases_open_a_cell_and_copy_its_code(browser, site):
    from selenium.webdriver import Keys
    from selenium.webdriver.support.wait import WebDriverWait

    browser.get((site / "index.html").as_uri())
    find(browser, "#search").send_keys("Expected shortfall of Singh–Maddala", Keys.ENTER)
    find(browser, "#python button").click()
    WebDriverWait(browser, 10).until(lambda _: find(browser, "#python [role=status]").text == "Copied.")
    assert find(browser, "h1").text == "TVaR of BurrXII"
    browser.execute_script("document.body.append(document.createElement('textarea'))")
    find(browser, "textarea").send_keys(Keys.CONTROL, "v")
    assert find(browser, "textarea").get_property("value") == sr.derive("TVaR", "BurrXII").code("python")


def test_the_overview_works_by_keyboard(browser, site):
    browser.get((site / "index.html").as_uri())
    find(browser, "#search").click()
    press(browser, "TAB", "ARROW_RIGHT", "ARROW_DOWN", "ENTER")
    find(browser, ".snippet")
    assert find(browser, "h1").text == "TVaR of BurrXII"


def test_a_search_has_a_link_and_narrows_the_overview(browser, site):
    browser.get((site / "index.html").as_uri() + "#lomax var")
    assert find(browser, "#results a").text.startswith("VaR of Lomax")
    rows = browser.find_elements("css selector", "#grid tbody th")
    assert [row.text for row in rows if row.is_displayed()] == ["Lomax"]


def test_no_page_is_wider_than_a_phone(browser, site, tmp_path):
    sr.report("RVaR(alpha=0.9, beta=0.99)", "Normal", tmp_path / "audit.html")
    phone = {"width": 375, "height": 700, "deviceScaleFactor": 1, "mobile": True}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", phone)
    for page in (site / "index.html", site / "cells" / "GlueVaR-BurrXII.html", tmp_path / "audit.html"):
        browser.get(page.as_uri())
        assert browser.execute_script("return document.documentElement.scrollWidth") == 375, page.name
    browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
