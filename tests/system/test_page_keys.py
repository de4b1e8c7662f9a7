"""That the page types what its user does, or the start of it, and says when it has stopped."""
import re
import subprocess
import time

import pytest
from harness import ROOT, SCREENS, TOKEN, VGACTL, wait_for
from selenium.webdriver import ActionChains, Keys

PATH = "/home/me/old-backups/2023/tmp"


@pytest.fixture
def daemon(start, tokens, keyboard):
    return start(*tokens, *keyboard, source=SCREENS / "text/linux-vga-9x16.png")


@pytest.fixture
def page(daemon, open_page):
    opened = open_page(daemon, TOKEN)
    opened.take_keys()
    opened.click("show-keys")
    return opened


def send_event(page, kind, **fields):
    page.browser.execute_script("arguments[0].dispatchEvent(new KeyboardEvent(arguments[1], arguments[2]))",
                                page["monitor"], kind, fields)


@pytest.mark.parametrize("trouble", ["stall", "cut"])
def test_after_a_loss_nothing_more_is_typed_until_the_user_says_so(page, dongle, trouble):
    page.type(PATH[:5])
    wait_for(lambda: dongle.pc.text == PATH[:5])
    page.network.holds.add(b"")
    page.type(PATH[5:12])
    page.network.cut_all() if trouble == "cut" else time.sleep(2)
    page.network.holds.clear()
    page.type(PATH[12:])
    page.wait_for_text("typing", "until you choose Go on typing")
    page.type("\t\n")
    page.photograph("halted")
    before = dongle.pc.text
    assert PATH[:12].startswith(before) and page["halt"].text.startswith("Typing has stopped")
    page.click("resume")
    page.wait_for_text("typing", "Your keys go to the PC")
    page.type("x")
    wait_for(lambda: dongle.pc.text == before + "x")


@pytest.mark.parametrize("link", ["open", "cut"])
def test_keys_that_a_dongle_took_for_an_absent_pc_halt_the_page_across_a_reconnection(daemon, page, dongle, link):
    page.type("a")
    wait_for(lambda: dongle.pc.text == "a")
    if link == "cut":
        page.network.cut_all()
    dongle.enumerated = False
    page.type("b" if link == "open" else "")
    page.wait_for_text("halt", "Typing has stopped")
    dongle.enumerated = True
    page.network.cut_all()
    time.sleep(2)
    page.wait_for_text("typing", "until you choose Go on typing")


def test_a_halt_leaves_a_phone_room_for_the_screen(page):
    page.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride",
                                 dict(width=375, height=667, deviceScaleFactor=1, mobile=True))
    try:
        page.paste("a" * 3000)
        wait_for(page["stop-typing"].is_displayed)
        page.press("reset")
        page.wait_for_text("halt", "of 3000 characters")
        page.wait_for_text("notice", "was held")
        page.photograph("halted-phone")
        assert page["room"].size["height"] > 200
        assert page["dismiss"].get_property("scrollWidth") <= page["dismiss"].get_property("clientWidth")
    finally:
        page.browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})


def test_a_second_paste_is_refused_and_the_first_is_still_counted(page, dongle):
    page.paste("a" * 3000)
    wait_for(lambda: dongle.pc.text)
    page.paste("bb")
    page.wait_for_text("halt", "second paste")
    ActionChains(page.browser).send_keys(Keys.ESCAPE).perform()
    typed = int(wait_for(lambda: re.search(r"after (\d+) of 3000 characters", page["halt"].text))[1])
    assert dongle.pc.text == "a" * typed


def test_every_key_that_the_daemon_knows_is_sent_and_a_volume_key_is_passed_over(page, dongle):
    send_event(page, "keydown", code="AudioVolumeUp", key="AudioVolumeUp")
    keys = re.findall(r'{"(\w+)", 0x([0-8].),', (ROOT / "daemon/keyboard/keys.cpp").read_text())
    for code, _ in keys:
        send_event(page, "keydown", code=code, key="Dead")
    wait_for(lambda: {report[2] for report in dongle.pc.reports} >= {int(usage, 16) for _, usage in keys})
    assert len(keys) > 100 and not page["halt"].text


@pytest.mark.parametrize("way", ["button", "esc", "ctrl-c"])
def test_a_paste_shows_its_progress_and_can_be_stopped(page, dongle, way):
    page.paste("a" * 3000)
    wait_for(lambda: re.search(r"Typing: [1-9]\d* of 3000", page["paste-count"].text))
    page.photograph("paste")
    if way == "button":
        page.click("stop-typing")
    else:
        page.browser.switch_to.active_element.send_keys(Keys.ESCAPE if way == "esc" else Keys.CONTROL + "c")
    typed = int(wait_for(lambda: re.search(r"after (\d+) of 3000 characters", page["halt"].text))[1])
    assert dongle.pc.text == "a" * typed
    wait_for(lambda: not page["paste-bar"].is_displayed())


@pytest.mark.parametrize("trouble", ["stall", "cut"])
def test_a_paste_ends_with_its_link_and_the_page_offers_just_the_rest(page, dongle, trouble):
    text = "".join(f"line {number:03} of the script\n" for number in range(200))
    page.paste(text)
    wait_for(lambda: len(dongle.pc.text) > 30)
    page.network.holds.add(b"")
    page.network.holds_answers = True
    page.network.cut_all() if trouble == "cut" else page.click("stop-typing")
    page.wait_for_text("halt", "the paste may be going on")
    page.photograph("paste-cut-off")
    time.sleep(1)
    typed = dongle.pc.text
    page.network.holds.clear()
    page.network.holds_answers = False
    page.wait_for_text("halt", f"Typing has stopped. Typing was called off after {len(typed)} of {len(text)}")
    page.click("edit-paste")
    page.photograph("paste-rest")
    assert dongle.pc.text == typed and typed + page["pasted"].get_attribute("value") == text
    assert ("Half a line stands on the PC" in page["paste-refusal"].text) != typed.endswith("\n")


def test_a_paste_that_a_reload_has_cut_short_is_reported(page, dongle):
    page.paste("a" * 3000)
    wait_for(lambda: dongle.pc.text)
    page.browser.refresh()
    typed = int(wait_for(lambda: re.search(r"called off after (\d+) of 3000", page["halt"].text))[1])
    assert dongle.pc.text == "a" * typed


def test_a_stray_key_does_not_say_that_a_paste_has_stopped(page, dongle):
    page.paste("a" * 150)
    wait_for(lambda: dongle.pc.text)
    page.type("x")
    page.wait_for_text("halt", "Your keys are held back")
    page.wait_for_text("halt", "Typing has stopped")
    assert dongle.pc.text == "a" * 150


def test_it_taps_until_the_screen_shows_a_text(page):
    page.click("reset")
    page["tap-until"].send_keys("No such  device" + Keys.RETURN)
    page["tap-interval"].send_keys("Once")
    page.click("reset-and-tap")
    page.wait_for_text("notice", "until the screen showed")
    assert any(b"every=1&" in request for request in page.network.requests)


def test_ctrl_alt_del_does_not_wait_behind_anothers_text(daemon, page, dongle):
    with subprocess.Popen([VGACTL, "--socket", daemon.socket, "type", "a" * 5000]):
        page.wait_for_text("paste-count", "The keyboard is busy")
        page.press("ctrl-alt-del")
        page.wait_for_text("halt", "behind a text")
        page.click("stop-typing")
    assert daemon.control("type", "--resume", "b").returncode == 0
    assert not any(report[0] for report in dongle.pc.reports)


def test_keys_that_browsers_report_oddly_or_keep(page, dongle):
    assert "Num Lock is off" in page["typing"].text
    # On macOS, Caps Lock goes on with a press alone and off with a release alone.
    send_event(page, "keydown", code="CapsLock", key="CapsLock", modifierCapsLock=True)
    page.wait_for_text("typing", "Caps Lock is on")
    time.sleep(1)
    send_event(page, "keyup", code="CapsLock", key="CapsLock")
    wait_for(lambda: not dongle.pc.caps_lock)
    # Nor does it report the release of a key that was pressed with Command.
    send_event(page, "keydown", code="MetaLeft", key="Meta", metaKey=True)
    send_event(page, "keydown", code="KeyK", key="k", metaKey=True)
    send_event(page, "keyup", code="MetaLeft", key="Meta")
    wait_for(lambda: dongle.pc.text == "k" and not dongle.pc.has_keys_down())
    send_event(page, "keydown", code="IntlRo", key="\\")
    wait_for(lambda: b"\0\0\x87\0\0\0\0\0" in dongle.pc.reports)
    page.press("sysrq", "send-sysrq")
    wait_for(lambda: b"\x04\0\x46\x0b\0\0\0\0" in dongle.pc.reports)


def test_the_focus_returns_to_the_screen_after_a_key_or_a_press(daemon, page, dongle):
    page["snapshot"].send_keys("")
    page.browser.find_element("xpath", "//*[@id='keys']/button[.='Tab']").click()
    page.type("\n")
    wait_for(lambda: dongle.pc.text == "\t\n")
    # A press between two keys that are less than a second apart would be a loss.
    time.sleep(1)
    page["snapshot"].send_keys("")
    page.press("reset")
    page.wait_for_text("notice", "was held")
    page.type("x")
    wait_for(lambda: dongle.pc.text == "\t\nx")


@pytest.mark.parametrize("end", ["key", "button"])
def test_it_resets_and_taps_a_key_until_the_user_ends_that(daemon, page, dongle, end):
    def taps():
        return sum(report[2] == 0x3b for report in dongle.pc.reports)

    page.click("reset")
    page["tapped-key"].send_keys("F2")
    page.photograph("reset")
    page.click("reset-and-tap")
    wait_for(lambda: taps() > 2)
    daemon.wait_for_relay_edges([(1, "closed"), (1, "opened")])
    assert "tapping F2" in page["notice"].text
    page.type("a") if end == "key" else page.click("stop-tapping")
    wait_for(lambda: "tapping" not in page["notice"].text)
    page.type("b")
    wait_for(lambda: dongle.pc.text.endswith("b"))
    before = taps()
    page.type("cdefg")
    wait_for(lambda: dongle.pc.text.endswith("bcdefg"))
    assert taps() == before and not page["halt"].text


def test_ctrl_c_copies_a_selection_once_and_is_otherwise_the_pcs(page, dongle):
    def interrupts():
        return dongle.pc.reports.count(b"\x01\0\x06\0\0\0\0\0")

    wait_for(lambda: "10a9f8d5c7e3" in page.screen_text())
    page.double_click_on("10a9f8d5c7e3")
    page.ctrl("c")
    page.wait_for_text("notice", "Copied")
    assert page.clipboard() == "10a9f8d5c7e3" and interrupts() == 0
    page.ctrl("c")
    wait_for(lambda: interrupts() == 1 and not page["notice-bar"].is_displayed())
    page.double_click_on("10a9f8d5c7e3")
    page.type("a")
    page.ctrl("c")
    wait_for(lambda: interrupts() == 2)


def test_a_refused_paste_is_kept_to_be_corrected(page, dongle):
    page.paste("café\n")
    page.wait_for_text("halt", "U+00E9")
    page.click("edit-paste")
    assert page["pasted"].get_attribute("value") == "café\n" and "U+00E9" in page["paste-refusal"].text
    page.photograph("refused-paste")
    page["pasted"].send_keys(Keys.BACKSPACE * 2, "e")
    page.click("type-it")
    wait_for(lambda: dongle.pc.text == "cafe")


def test_in_full_screen_there_are_esc_keys_text_and_a_way_out(page, dongle):
    page.click("show-keys")
    page.click("fullscreen")
    wait_for(page["quick"].is_displayed)
    page.click("quick-esc")
    wait_for(lambda: any(report[2] == 0x29 for report in dongle.pc.reports))
    page.click("quick-keys")
    assert page["paste"].is_displayed() and page.focused() == "monitor"
    page.photograph("full-screen")
    page.click("quick-text")
    wait_for(lambda: "no such device" in page["plain-text"].get_attribute("value"))
    page["text-dialog"].find_element("tag name", "button").click()
    page.click("leave")
    wait_for(page["snapshot"].is_displayed)
    assert not page["notice"].text


def test_a_middle_click_pastes_nothing(page, dongle):
    wait_for(lambda: "10a9f8d5c7e3" in page.screen_text())
    page.double_click_on("10a9f8d5c7e3")
    page.click_at(page.middle_of("screen"), "middle")
    page.type("x")
    wait_for(lambda: dongle.pc.text == "x")


def test_a_key_that_is_held_to_close_a_dialog_does_not_go_on_to_the_pc(page, dongle):
    def enter(kind, **more):
        page.browser.execute_cdp_cmd("Input.dispatchKeyEvent", {"type": kind, "key": "Enter", "code": "Enter",
                                                                "windowsVirtualKeyCode": 13, "text": "\r", **more})

    page.type("\n")
    page.click("reset")
    page.wait_for_text("typing", "to type")
    enter("keyDown")
    page.wait_for_text("typing", "Your keys go to the PC")
    enter("keyDown", autoRepeat=True)
    enter("keyUp")
    page.type("x")
    wait_for(lambda: dongle.pc.text == "\nx")
    enter("keyDown")
    enter("keyDown", autoRepeat=True)
    wait_for(lambda: dongle.pc.text == "\nx\n\n")


def test_opening_the_log_takes_the_keys_from_the_pc(page):
    page.click("show-log")
    assert page.focused() == "search"


def test_a_sleeping_display_can_be_clicked_and_woken(start, tokens, keyboard, dongle, open_page):
    page = open_page(start(*tokens, *keyboard, "--sim-fault", "no-signal@0+999", state="no-signal"), TOKEN)
    page.wait_for_text("typing", "Click the screen")
    place = page.middle_of("room")
    page.click_at({**place, "x": place["x"] + 100})
    page.type("x")
    wait_for(lambda: dongle.pc.text == "x")
    page.photograph("asleep")
