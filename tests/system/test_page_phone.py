"""The page on a phone, as Chromium plays one."""
import pytest
from harness import TOKEN, wait_for


@pytest.fixture
def phone(browser):
    browser.execute_cdp_cmd("Emulation.setTouchEmulationEnabled", {"enabled": True})

    def resize(width, height):
        browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride",
                                {"width": width, "height": height, "deviceScaleFactor": 2, "mobile": True})

    resize(390, 800)
    return resize


def tap_the_screen(page):
    page.wait_for_text("typing", "Tap the screen to type")
    place = page.middle_of("screen")
    page.browser.execute_cdp_cmd("Input.dispatchTouchEvent", {"type": "touchStart", "touchPoints": [place]})
    page.browser.execute_cdp_cmd("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    wait_for(lambda: page.focused() == "phone")


def compose(page, word):
    page.browser.execute_cdp_cmd("Input.imeSetComposition",
                                 {"text": word, "selectionStart": len(word), "selectionEnd": len(word)})


def write(page, text):
    page.browser.execute_cdp_cmd("Input.insertText", {"text": text})


def backspace(page):
    page.browser.execute_script("document.execCommand('delete')")


def test_its_keyboard_types_and_a_refused_character_costs_no_real_one(phone, start, tokens, keyboard, dongle,
                                                                      open_page):
    page = open_page(start(*tokens, *keyboard), TOKEN)
    page.wait_for_text("typing", "to type")
    sizes = [button.size for button in page.browser.find_elements("tag name", "button") if button.is_displayed()]
    assert len(sizes) > 7 and min(min(size.values()) for size in sizes) >= 44
    assert page.browser.execute_script("return document.documentElement.scrollWidth") <= 390
    page.photograph("phone")
    tap_the_screen(page)
    compose(page, "Teh")
    write(page, "The")
    wait_for(lambda: dongle.pc.text == "Teh\b\bhe")

    write(page, "é")
    page.wait_for_text("halt", "U+00E9")
    page.click("resume")
    backspace(page)
    page.wait_for_text("notice", "had not reached the PC")
    backspace(page)
    compose(page, "cafe")
    wait_for(lambda: dongle.pc.text == "Teh\b\bhe\bcafe")
    write(page, "café")
    page.wait_for_text("halt", "U+00E9")
    page.click("resume")
    write(page, "s")
    wait_for(lambda: dongle.pc.text == "Teh\b\bhe\bcafes")


def test_above_its_keyboard_the_picture_can_be_read_and_follows_the_cursor(phone, start, start_pc, tokens, open_page):
    page = open_page(start(*tokens, "--keyboard", "qemu", source=start_pc()[1]), TOKEN)
    wait_for(lambda: page.screen_text().endswith("#\n"), 200)
    tap_the_screen(page)

    def shows_the_end_of(word):
        row, line = list(enumerate(page.screen_text().splitlines()))[-1]
        picture, room = page["screen"].rect, page["room"].rect
        x = picture["x"] + picture["width"] * len(line) / 80 - room["x"]
        y = picture["y"] + picture["height"] * (row + 0.5) / 25 - room["y"]
        return line.endswith(word) and 0 < x < room["width"] and 0 < y < room["height"]

    for size, word in [((390, 380), "upright"), ((800, 170), "sideways")]:
        phone(*size)
        write(page, f"\nseq 30\n: {'.' * 60} {word}")
        wait_for(lambda: shows_the_end_of(word))
        page.photograph(f"phone-{word}")
        assert page["screen"].size["width"] > 640 and page["room"].size["height"] > 0.55 * size[1]
    page.click("leave")
    wait_for(page["snapshot"].is_displayed)


def test_a_past_screen_gets_the_whole_width(phone, start, open_page, one_past_screen):
    page = open_page(start(*one_past_screen))
    wait_for(page["history"].is_displayed)
    page.click("history")
    page.wait_for_text("entries", "Before the signal was lost")
    page.photograph("phone-history")
    page.click("entry-1")
    page.wait_for_view("past")
    wait_for(lambda: page["screen"].size["width"] > 370)
    page.photograph("phone-past")
    page.click("history")
    wait_for(page["entry-1"].is_displayed)


def test_the_padding_of_its_field_never_reaches_the_pc(phone, start, tokens, keyboard, dongle, open_page):
    page = open_page(start(*tokens, *keyboard), TOKEN)
    tap_the_screen(page)
    page.browser.execute_cdp_cmd("Input.dispatchKeyEvent", {"type": "rawKeyDown", "windowsVirtualKeyCode": 229,
                                                            "commands": ["deleteWordBackward"]})
    write(page, "ls")
    page.browser.execute_script("phone.setSelectionRange(150, 150)")
    wait_for(lambda: page["phone"].get_property("selectionStart") == 202)
    write(page, "x")
    wait_for(lambda: dongle.pc.text == "\blsx")


def test_a_notice_can_be_seen_while_the_log_is_open(phone, start, tokens, open_page):
    page = open_page(start(*tokens), TOKEN)
    page.wait_for_text("state", "Live")
    page.click("show-log")
    page.network.cuts.add(b"atx/click")
    page.press("reset")
    wait_for(page["notice"].is_displayed)
    page.photograph("phone-notice")
    assert page["log-tab"].size["height"] > 300
