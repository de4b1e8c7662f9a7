"""The built-in page, in headless Chromium."""
import os
import shutil

import pytest
from harness import BUILD, SCREENS, is_right, pixels, wait_for
from selenium import webdriver
from selenium.webdriver.chrome.service import Service

SCREEN = SCREENS / "dialog-installer.png"


@pytest.fixture
def browser(tmp_path):
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for flag in ["headless", "disable-gpu", "disable-quic", "no-first-run", "disable-background-networking",
                 "disable-component-update", "disable-sync", "disable-dev-shm-usage", "window-size=1200,900",
                 f"user-data-dir={tmp_path}/profile"] + ["no-sandbox"] * (os.geteuid() == 0):
        options.add_argument("--" + flag)
    options.add_experimental_option("prefs", {"download.default_directory": str(tmp_path)})
    with webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options) as chromium:
        yield chromium


def part(browser, name):
    return browser.find_element("id", name)


def test_the_page_asks_once_shows_the_screen_and_confirms_a_press(start, browser, tmp_path):
    (tmp_path / "token").write_text("s3cret\n")
    daemon = start("--token-file", tmp_path / "token", "--state-dir", tmp_path, source=SCREEN)
    browser.get(f"http://127.0.0.1:{daemon.port}/")
    wait_for(part(browser, "token").is_displayed)
    part(browser, "token").send_keys("s3cret\n")
    wait_for(lambda: daemon.status()["settled"])
    browser.refresh()
    wait_for(lambda: part(browser, "state").text == "Live" and part(browser, "mode").text == "720x400@70")
    wait_for(lambda: abs(pixels(part(browser, "screen").screenshot_as_png, (720, 400)) - pixels(SCREEN)).mean() < 4)
    size = part(browser, "screen").size
    assert abs(size["width"] / size["height"] - 4 / 3) < 0.01

    for answer in ["cancel", "proceed"]:
        assert not daemon.relay_edges()
        part(browser, "reset").click()
        part(browser, answer).click()
    wait_for(lambda: "held for" in part(browser, "notice").text)
    assert daemon.relay_edges() == [(1, "closed"), (1, "opened")]

    part(browser, "snapshot").click()
    assert is_right(pixels(wait_for(lambda: next(tmp_path.glob("vgac-*.png"), None))), pixels(SCREEN))
    wait_for(lambda: "press-reset" in daemon.control("history").stdout)
    part(browser, "history").click()
    wait_for(lambda: "Before a reset" in part(browser, "entries").text)
    part(browser, "entries").find_element("tag name", "button").click()
    wait_for(part(browser, "past").is_displayed)
    browser.save_screenshot(str(BUILD / "page.png"))
    part(browser, "fullscreen").click()
    wait_for(lambda: browser.execute_script("return document.fullscreenElement?.id") == "stage")


def test_a_view_only_page_has_no_buttons_and_admits_a_lost_connection(start, browser):
    daemon = start("--sim-fault", "no-signal@0+999", state="no-signal")
    browser.get(f"http://127.0.0.1:{daemon.port}/")
    wait_for(lambda: part(browser, "state").text == "No signal")
    assert not part(browser, "power").is_enabled() and "View-only" in part(browser, "power").get_attribute("title")
    browser.save_screenshot(str(BUILD / "page-no-signal.png"))
    daemon.stop()
    wait_for(lambda: part(browser, "state").text == "No connection")
    assert part(browser, "screen").get_attribute("class") == "stale"
