"""The built-in page, in headless Chromium. Each of its states leaves a screenshot in the build folder."""
import re
import time
from datetime import datetime

import pytest
from dongle import NO_KEYS
from harness import SCREENS, TOKEN, VIEW_TOKEN, is_right, pixels, wait_for
from selenium.webdriver import ActionChains, Keys

SCREEN = SCREENS / "dialog-installer.png"
LINUX = SCREENS / "text/linux-vga-9x16.png"


def test_it_asks_once_shows_the_screen_and_confirms_a_press(start, tokens, open_page, tmp_path):
    daemon = start(*tokens, "--press-time", 2, source=SCREEN)
    page = open_page(daemon, "wrong")
    page.wait_for_text("token-label", "That token is wrong")
    page.wait_for_view("locked")
    assert page["token"].get_attribute("value") == "" and page.focused() == "token"
    page.network.requests.clear()
    page["token"].send_keys(TOKEN + "\n")
    page.wait_for_view("live")
    assert not [request for request in page.network.requests if b"Bearer wrong" in request]
    page.browser.refresh()
    wait_for(lambda: page["state"].text == "Live" and page["mode"].text == "720x400@70")
    wait_for(lambda: abs(pixels(page["screen"].screenshot_as_png, (720, 400)) - pixels(SCREEN)).mean() < 5)
    assert page["screen"].size["width"] / page["screen"].size["height"] == pytest.approx(4 / 3, abs=0.01)
    page.click("snapshot")
    assert is_right(pixels(wait_for(lambda: next(tmp_path.glob("vgac-*.png"), None))), pixels(SCREEN))

    page.press("power_long", "cancel")
    assert page.focused() == "power_long" and "for 5.5 s" in page["question"].get_attribute("textContent")
    page.press("reset")
    page.wait_for_view("pressing")
    page.wait_for_text("notice", "held for")
    daemon.wait_for_relay_edges([(1, "closed"), (1, "opened")])
    assert page.focused() == "monitor"
    page.press("power", "cancel")
    assert not page["notice"].is_displayed()


def test_a_press_that_loses_its_connection_may_have_happened_and_is_not_made_twice(start, tokens, open_page):
    daemon = start(*tokens)
    page = open_page(daemon, TOKEN)
    page.network.cuts.add(b"/api/atx/click")
    page.press("reset")
    page.wait_for_text("notice", "may have been pressed")
    # Chromium sends it again by itself, if the connection has been used before.
    sent = next(request for request in page.network.requests if b"/click" in request)
    key = re.search(r"(?i)idempotency-key: (\S+)", sent.decode())
    wait_for(lambda: daemon.status()["relays"]["last"])
    again = daemon.ask("POST", "/api/atx/click?button=reset", Idempotency_Key=key[1])
    assert again.json()["result"]["error"] == "RepeatedError" and daemon.status()["relays"]["presses"] == 1


@pytest.mark.parametrize("fault, view, obstacle", [("no-signal", "no-signal", ""), ("unplug", "no-device", "board")])
def test_without_a_picture_the_last_screen_is_marked_and_offered(start, tokens, open_page, tmp_path, fault, view,
                                                                 obstacle):
    daemon = start(*tokens, "--sim-fault", f"{fault}@8+999", source=LINUX)
    daemon.wait_for_state(view)
    lost_at = time.time()
    page = open_page(daemon, TOKEN)
    assert "last seen" in page.wait_for_view(view) and page["screen"].get_attribute("class") == "stale"
    assert page["power"].is_enabled() != bool(obstacle) and obstacle in page["obstacle"].text
    page.click("snapshot")
    saved = wait_for(lambda: next(tmp_path.glob("vgac-*.png"), None))
    assert abs(pixels(saved) - pixels(LINUX)).mean() < 3
    assert datetime.fromisoformat(saved.stem.removeprefix("vgac-")).timestamp() < lost_at + 0.5
    page.click("show-text")
    wait_for(lambda: "no such device" in page["plain-text"].get_attribute("value"))
    assert "not live" in page["text-label"].text


def test_it_shows_that_the_picture_is_being_measured_or_locked_on_to(start, open_page):
    daemon = start("--sim-board", "analog=poor", source=SCREENS / "text/linux-fb-8x16.png")
    page = open_page(daemon)
    assert "being measured" in page.wait_for_view("measuring")
    wait_for(lambda: daemon.control("calibrate") and page["state"].text == "Locking on")


def test_a_viewer_is_told_why_it_can_do_nothing(start, tokens, keyboard, browser, open_page):
    browser.execute_cdp_cmd("Page.addScriptToEvaluateOnNewDocument",
                            {"source": "delete Element.prototype.requestFullscreen"})
    page = open_page(start(*tokens, *keyboard), VIEW_TOKEN)
    page.wait_for_text("obstacle", "view-only")
    assert "view-only" in page["typing"].text and not page["power"].is_enabled()
    assert not page["fullscreen"].is_displayed() and page["other-token"].is_displayed()


def test_text_lies_on_its_picture_can_be_selected_and_stays_text(start, open_page):
    page = open_page(start(source=LINUX))
    truth = LINUX.with_suffix(".txt").read_text()
    wait_for(lambda: page["screen-text"].get_attribute("textContent") == truth)
    assert "9:;<=>?@ABC" in page["spoken"].get_attribute("textContent")
    page.double_click_on("10a9f8d5c7e3")
    assert page.selection() == "10a9f8d5c7e3"
    page.click("show-text")
    wait_for(lambda: page["plain-text"].get_attribute("value") == truth)


def test_it_types_only_with_the_focus_and_leaves_no_key_down(start, tokens, keyboard, dongle, open_page):
    page = open_page(start(*tokens, *keyboard), TOKEN)
    page.wait_for_text("typing", "to type")
    ActionChains(page.browser).send_keys("no").perform()
    page.click("monitor")
    page.wait_for_text("typing", "Your keys go to the PC")
    ActionChains(page.browser).send_keys("Hi!", Keys.TAB).key_down(Keys.SHIFT).send_keys(Keys.TAB).perform()
    page.wait_for_text("typing", "to type")
    wait_for(lambda: dongle.pc.text == "Hi!\t" and not dongle.pc.has_keys_down())
    ActionChains(page.browser).key_up(Keys.SHIFT).perform()

    page.click("show-keys")
    page.paste("é")
    page.wait_for_text("halt", "U+00E9")
    page.click("resume")
    page.paste("ls\n")
    wait_for(lambda: "ls\n" in dongle.pc.text)
    page.press("ctrl-alt-del")
    wait_for(lambda: b"\x05\0\x4c\0\0\0\0\0" in dongle.pc.reports and dongle.pc.reports[-1] == NO_KEYS)
