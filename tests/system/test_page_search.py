"""Finding an error on the page, among the past screens and in the log."""
import shutil

import pytest
from harness import SCREENS, TOKEN, wait_for
from selenium.webdriver import Keys


@pytest.fixture
def daemon(start, tokens, one_past_screen, tmp_path):
    for number in range(2, 111):
        entry = tmp_path / f"history/{number:08}_{1700000060000 + number}_changed.png"
        shutil.copy(SCREENS / "dialog-installer.png", entry)
        entry.with_suffix(".txt").write_text(f"Screen {number}\n")
    lines = [f"line {number}" for number in range(1, 501)]
    lines[9:13] = ["error: No  such device: <b>sda</b>", "", "x" * 74 + "no suc", "h device again"]
    (tmp_path / "screen.log").write_text("".join(f"2023-11-14T22:14:20.000Z {line}\n" for line in lines))
    return start(*tokens, *one_past_screen)


@pytest.fixture
def page(daemon, open_page):
    opened = open_page(daemon, TOKEN)
    wait_for(opened["history"].is_displayed)
    return opened


def listed(page):
    return page.browser.execute_script("return [...entries.children].map((item) => item.id)")


def marks_in(page, name):
    return page.browser.execute_script(
        "return [...arguments[0].querySelectorAll('mark')].map((mark) => mark.textContent)", page[name])


def test_every_past_screen_can_be_reached_and_events_can_be_singled_out(daemon, page):
    page.network.cuts.add(b"history/screen.png")
    page.click("history")
    wait_for(lambda: "entry-110" in listed(page))
    thumbnail = page["entry-110"].find_element("tag name", "img")
    wait_for(lambda: thumbnail.get_attribute("alt") == "No picture yet")
    page.click("entry-110")
    page.wait_for_text("notice", "That screen could not be fetched. Choose it again.")
    page.network.cuts.clear()
    wait_for(lambda: thumbnail.get_property("naturalWidth") == 720)
    page.click("entry-110")
    page.wait_for_view("past")
    assert not page["notice-bar"].is_displayed()

    seen = set(listed(page))
    while page["older-screens"].is_enabled():
        page.click("older-screens")
        seen.update(wait_for(lambda: set(listed(page)) - seen))
    assert seen >= {f"entry-{number}" for number in range(1, 111)}
    page.click("newer-screens")
    wait_for(lambda: len(listed(page)) == 50)
    page.click("only-events")
    wait_for(lambda: listed(page) == ["entry-1"])
    daemon.control("reset")
    page.wait_for_text("entries", "Before a reset")


def test_one_search_marks_past_screens_and_the_log_and_a_past_screen_is_never_taken_for_live(page, tmp_path):
    page.click("history")
    page["search"].send_keys("no such   DEVICE")
    wait_for(lambda: listed(page) == ["entry-1"] and page["to-log"].text == "Log (2)")
    assert marks_in(page, "entries") == ["no such device"]
    page.click("entry-1")
    assert "2023" in page.wait_for_view("past") and page["state"].text == "Past screen"
    assert marks_in(page, "screen-text") == ["no such device"] and page["entry-1"].get_attribute("aria-current")
    assert not page["reset"].is_enabled() and "live screen" in page["obstacle"].text
    page.double_click_on("10a9f8d5c7e3")
    assert page.selection() == "10a9f8d5c7e3"
    page.click("snapshot")
    wait_for((tmp_path / "vgac-2023-11-14T221420.000Z.png").exists)

    page.click("to-log")
    wait_for(lambda: marks_in(page, "log-lines") == ["No  such device", "no suc\nh device"])
    page.photograph("search")
    page["line-10"].find_element("tag name", "button").click()
    page.wait_for_text("log-lines", "line 9\nerror: No  such device: <b>sda</b>\n[lines may be missing here]")
    page.photograph("log")
    page.click("live")
    wait_for(lambda: page["state"].text == "Live" and page.focused() == "monitor")


def test_an_answer_that_is_overtaken_does_not_count(page):
    page.click("history")
    wait_for(lambda: "entry-110" in listed(page))
    page.network.holds.add(b"screen.json?id=109 ")
    page.click("entry-109")
    page.click("entry-110")
    page.wait_for_view("past")
    page.network.holds.clear()
    page.click("show-text")
    wait_for(lambda: page["plain-text"].get_attribute("value") == "Screen 110\n")


def test_the_log_grows_with_the_screen_and_goes_back_to_its_first_line(page):
    page.click("show-log")
    page.wait_for_text("log-lines", "No bootable device")
    while page["older-lines"].is_displayed():
        before = page["log-lines"].text
        page.click("older-lines")
        wait_for(lambda: page["log-lines"].text != before)
    assert page["log-lines"].text.startswith("line 1\n") and page["log-lines"].text.count("line 300\n") == 1


def test_the_answer_to_one_search_never_stands_for_the_next(page):
    page.click("history")
    page["search"].send_keys("Screen 10x")
    page.wait_for_text("history-note", "No past screen has that text")
    page.network.holds.add(b"grep=")
    page["search"].send_keys(Keys.BACKSPACE)
    page.wait_for_text("history-note", "Loading")
    assert (page["to-screens"].text, page["to-log"].text) == ("Screens", "Log")
    page.network.holds.clear()
    page.wait_for_text("to-screens", "(11)")


def test_a_past_screens_text_goes_with_it_though_there_is_no_live_text(start, open_page, one_past_screen):
    page = open_page(start(*one_past_screen, "--sim-fault", "no-signal@0+999", state="no-signal"))
    wait_for(page["history"].is_displayed)
    page.click("history")
    wait_for(lambda: listed(page))
    page.click("entry-1")
    wait_for(page.screen_text)
    page.click("live")
    page.wait_for_view("no-signal")
    assert page.screen_text() == ""
