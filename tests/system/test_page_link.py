"""The page on a link that is slow, stalls or passes no WebSockets."""
import time

import pytest
from figures import report
from harness import SCREENS, TOKEN, pixels, wait_for

COMMAND = "echo /home/me/old-backups/2023/tmp | tr a-z A-Z"


def note_views(page):
    page.browser.execute_script("""window.views = new Set();
        new MutationObserver(() => views.add(document.body.dataset.view)).observe(document.body, {attributes: true})""")


def noted_views(page):
    return set(page.browser.execute_script("return [...views]"))


def bytes_a_second(page, action):
    began, before = time.monotonic(), page.network.bytes_carried
    action()
    return (page.network.bytes_carried - before) / (time.monotonic() - began)


def has_the_daemons_pixels(page, daemon, folder):
    """Apart from a cursor, which does not blink on the page."""
    page.click("snapshot")
    saved = wait_for(lambda: next(folder.glob("vgac-*.png"), None))
    differing = (pixels(saved) != pixels(daemon.ask("GET", "/api/snapshot.png").body)).any(axis=2).sum()
    saved.unlink()
    return differing <= 2 * (9 + 4)


def test_at_a_shell_it_costs_little_and_a_slow_link_loses_nothing(start, start_pc, tokens, open_page, tmp_path):
    daemon = start(*tokens, "--keyboard", "qemu", "--sim-board", "analog=typical", source=start_pc()[1])
    assert daemon.control("wait", "--text", "# $", "--still", 2, "--timeout", 200).returncode == 0
    page = open_page(daemon, TOKEN)
    page.take_keys()
    page.type("dmesg | tail -n 30\n")
    assert daemon.control("wait", "--settled", "--still", 3).returncode == 0
    typing = bytes_a_second(page, lambda: page.type(f"{COMMAND}\nuname -a\nls /\n" * 2))
    assert daemon.control("wait", "--settled", "--still", 8).returncode == 0
    still = bytes_a_second(page, lambda: time.sleep(10))
    report("page/typing", typing / 1000, "kB/s", "<= 10")
    report("page/still", still / 1000, "kB/s", "<= 0.2")
    assert typing <= 10_000 and still <= 200
    wait_for(lambda: has_the_daemons_pixels(page, daemon, tmp_path))

    page.double_click_on("uname")
    assert page.selection() == "uname"
    assert daemon.control("type", "clear; echo another screen\n").returncode == 0
    # The new top row can arrive while the old rows below it are still on show.
    wait_for(lambda: page.screen_text().startswith("another screen") and "uname" not in page.screen_text())
    page.ctrl("c")
    page.wait_for_text("notice", "Nothing was copied")
    page.double_click_on("another")
    page.ctrl("c")
    wait_for(lambda: page.clipboard() == "another")

    page.network.round_trip, page.network.bits_per_second = 1, 256_000
    page.browser.refresh()
    note_views(page)
    page.take_keys()
    wait_for(lambda: page["state"].text == "Live")
    assert noted_views(page) <= {"connecting", "live", "measuring"}
    note_views(page)
    page.type(COMMAND + "\n")
    wait_for(lambda: "\n/HOME/ME/OLD-BACKUPS/2023/TMP\n" in page.screen_text() or page["halt"].text)
    assert not page["halt"].text
    wait_for(lambda: COMMAND + "\n" in page.screen_text())
    assert noted_views(page) <= {"live", "measuring"}


@pytest.mark.parametrize("way", ["websocket", "requests"])
def test_a_picture_that_is_late_or_cut_off_is_marked_even_in_full_screen(start, open_page, way):
    page = open_page(start(source=SCREENS / "grub-text-menu.png"))
    if way == "requests":
        page.network.cuts.add(b"Upgrade: websocket")
        page.browser.refresh()
    page.wait_for_text("state", "Live")
    page.click("fullscreen")
    wait_for(page["quick"].is_displayed)
    page.network.round_trip = 8
    assert " s ago" in page.wait_for_view("delayed")
    page.network.round_trip, page.network.holds_answers = 0, True
    assert " s ago" in page.wait_for_view("no-connection") and page["screen"].get_attribute("class") == "stale"
    page.network.holds_answers = False
    wait_for(lambda: page["mark"].text.startswith("Live"))


def test_without_websockets_it_watches_and_says_why_it_cannot_type(start, tokens, keyboard, open_page, tmp_path):
    screens = tmp_path / "screens"
    screens.mkdir()
    (screens / "000000.png").symlink_to(SCREENS / "grub-text-menu.png")
    (screens / "012000.png").symlink_to(SCREENS / "linux-fb-640x480.png")
    daemon = start(*tokens, *keyboard, source=screens)
    page = open_page(daemon, TOKEN)
    page.network.cuts.add(b"Upgrade: websocket")
    page.network.holds.add(b"/api/changes")
    page.browser.refresh()
    page.wait_for_view("connecting")
    page.network.holds.clear()
    page.wait_for_text("typing", "A proxy must pass WebSockets on")
    page.wait_for_text("mode", "640x480")
    wait_for(lambda: page.screen_text() == daemon.control("text").stdout and page["state"].text == "Live")
    wait_for(lambda: has_the_daemons_pixels(page, daemon, tmp_path))
    page.network.cuts.clear()
    page.wait_for_text("typing", "to type")


def test_an_update_that_a_websocket_has_overtaken_is_dropped_for_a_whole_picture(start, open_page):
    page = open_page(start(source=SCREENS / "grub-text-menu.png"))
    network, upgrade = page.network, b"Upgrade: websocket"
    network.cuts.add(upgrade)
    page.browser.refresh()
    page.wait_for_text("state", "Live")
    # The page sends on a WebSocket once it has shown what came over it.
    page.browser.execute_script("WebSocket.prototype.send = function () { window.used = this; }")
    network.holds.add(upgrade)
    network.cuts.clear()
    network.requests.clear()
    wait_for(lambda: any(upgrade in request for request in network.requests))
    network.holds.add(b"/api/changes")
    network.requests.clear()
    wait_for(lambda: any(b"/api/changes" in request for request in network.requests))
    network.holds.remove(upgrade)
    wait_for(lambda: page.browser.execute_script("return !!window.used"))
    network.cuts.add(upgrade)
    page.browser.execute_script("used.close()")
    page.wait_for_view("no-connection")
    network.requests.clear()
    network.holds.clear()
    assert b"after= " in wait_for(lambda: next((sent for sent in network.requests if b"/api/changes" in sent), None))
    page.wait_for_text("state", "Live")
