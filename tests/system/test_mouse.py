"""The mouse, through the dongle's model and on a PC in QEMU."""
import base64
import struct

import pcs
import pytest
from harness import BUILD, TOKEN, next_event, tell, wait_for
from selenium.webdriver import ActionChains


def pixels_clicked(dongle):
    return [(buttons, x * 720 // 4096, y * 400 // 4096) for buttons, x, y in dongle.pc.clicks()]


def test_vgactl_clicks_at_a_pixel_and_on_a_text(start, keyboard, dongle):
    daemon = start(*keyboard)
    assert "Mouse     absolute and relative" in daemon.control("status").stdout
    for arguments in [[0, 0], [719, 399, "--button", "right"]]:
        assert daemon.control("click", *arguments).returncode == 0
    assert daemon.control("click", "--text", "^SeaBIOS").stdout == "Clicked at 31 8, on 'SeaBIOS'.\n"
    for wrong in [[720, 0], [5], [], [1, 1, "--text", "a"], ["--text", "("], [1, 1, "--button", "up"]]:
        assert daemon.control("click", *wrong).returncode == 2, wrong
    result = daemon.control("click", "--text", "Booting from")
    assert result.returncode == 1 and "places match" in result.stderr
    assert pixels_clicked(dongle) == [(1, 0, 0), (2, 719, 399), (1, 31, 8)] and not dongle.pc.has_buttons_down()


def test_without_a_picture_no_pixel_is_clicked(start, keyboard, dongle):
    daemon = start(*keyboard, "--sim-fault", "no-signal@0+999", state="no-signal")
    assert daemon.control("click", 1, 1).returncode == 1 and not dongle.pc.mouse_reports


def test_pikvms_routes_and_messages(start, keyboard, dongle):
    daemon = start(*keyboard)
    for target in ["move?to_x=-32768&to_y=32767", "button?button=middle", "relative?delta_x=-5&delta_y=300",
                   "wheel?delta_x=0&delta_y=-2"]:
        assert daemon.ask("POST", f"/api/hid/events/send_mouse_{target}").json()["ok"]
    assert dongle.pc.clicks() == [(4, 0, 4095)]
    assert dongle.pc.mouse_reports[-2:] == [(False, 0, -5, 127, 0), (False, 0, 0, 0, -2)]
    connection = daemon.websocket()
    tell(connection, "mouse_relative", delta=[{"x": 1, "y": 2}, {"x": 3, "y": 4}], squash=True)
    tell(connection, "mouse_wheel", delta=1, id=1)
    assert next_event(connection, "typed", "error")["event_type"] == "typed"
    moves = dongle.pc.mouse_reports[-2:]
    assert [sum(move[axis] for move in moves) for axis in (2, 3, 4)] == [4, 6, 1]
    tell(connection, "mouse_move", to={"x": 0, "y": 0})
    tell(connection, "mouse_button", button="left", state="true")
    wait_for(dongle.pc.has_buttons_down)
    connection.sock.close()
    wait_for(lambda: not dongle.pc.has_buttons_down())
    assert dongle.pc.clicks()[1:] == [(1, 2048, 2048)]


def test_a_button_that_a_crash_has_left_down_is_released_in_place(start, keyboard, dongle):
    daemon = start(*keyboard)
    for target in ["move?to_x=0&to_y=0", "button?button=left&state=1"]:
        daemon.ask("POST", f"/api/hid/events/send_mouse_{target}")
    daemon.crash()
    start(*keyboard)
    assert dongle.pc.mouse_reports[-2:] == [(True, 0, 2048, 2048, 0), (False, 0, 0, 0, 0)]


def test_a_drag_and_the_wheel_work_on_a_pc_that_heeds_only_relative_reports(start, keyboard, dongle):
    daemon = start(*keyboard)
    for target in ["move?to_x=0&to_y=0", "wheel?delta_x=0&delta_y=3", "button?button=left&state=1",
                   "move?to_x=32767&to_y=0", "button?button=left&state=0"]:
        daemon.ask("POST", f"/api/hid/events/send_mouse_{target}")
    assert dongle.pc.clicks() == [(1, 2048, 2048)] and dongle.pc.wheel_steps() == 3
    assert (True, 1, 4095, 2048, 0) in dongle.pc.mouse_reports and not dongle.pc.has_buttons_down()


def test_on_the_page_a_notch_is_one_step_and_back_does_not_leave(start, tokens, keyboard, dongle, open_page):
    def send(kind, **fields):
        page.browser.execute_cdp_cmd("Input.dispatchMouseEvent", {"type": kind, **page.middle_of("screen"), **fields})

    page = open_page(start(*tokens, *keyboard), TOKEN)
    page.take_keys()
    page["pointer-use"].find_element("css selector", "[value=absolute]").click()
    page.click("monitor")
    page.wait_for_text("pointing", "Your clicks go to the PC")
    for pixels in [53] * 10 + [100] * 10 + [120] * 10 + [25] * 8:
        page.browser.execute_script("monitor.dispatchEvent(new WheelEvent('wheel', {deltaY: arguments[0]}))", -pixels)
    send("mousePressed", button="back", buttons=8, clickCount=1)
    send("mouseReleased", button="back", buttons=0, clickCount=1)
    page.type("a")
    wait_for(lambda: dongle.pc.text == "a")
    assert dongle.pc.wheel_steps() == 32 and page.browser.current_url.startswith("http")


def test_a_simulated_pc_without_a_tablet_says_how_to_get_one(start, start_pc):
    daemon = start("--keyboard", "qemu", source=start_pc(kind=pcs.bare)[1])
    daemon.control("wait", "--text", "No bootable device")
    result = daemon.control("click", 1, 1)
    assert result.returncode == 2 and "-device usb-tablet" in result.stderr


def test_a_click_arrives_at_the_simulated_pc(start, start_pc):
    source = start_pc("-device", "qemu-xhci", "-device", "usb-tablet")[1]
    daemon = start("--keyboard", "qemu", source=source)
    assert daemon.control("wait", "--text", "^pc#", "--timeout", 180).returncode == 0
    node = "/dev/input/$(basename /sys/bus/usb/devices/*:*/*/input/*/event*)"
    daemon.control("type", "--enter",
                   f"until test -e {node}; do sleep 1; done; exec 7<{node}; cat <&7 >/ev & echo open")
    assert daemon.control("wait", "--text", "^open$", "--timeout", 90).returncode == 0
    wait_for(lambda: daemon.status()["keyboard"]["mice"]["absolute"])
    assert daemon.control("click", 100, 300, "--button", "right").returncode == 0
    copy = daemon.control("run", "base64 /ev")
    assert copy.returncode == 0, copy.stderr
    events = struct.iter_unpack("16xHHi", base64.b64decode(copy.stdout))
    (_, _, x), (_, _, y), *buttons = [event for event in events if event[0] in (1, 3)]
    assert (x * 720 // 32768, y * 400 // 32768) == (100, 300) and buttons == [(1, 0x111, 1), (1, 0x111, 0)]


@pytest.mark.parametrize("use", ["absolute", "relative"])
def test_on_the_page_only_a_click_that_is_meant_for_the_pc_reaches_it(start, tokens, keyboard, dongle, open_page, use):
    page = open_page(start(*tokens, *keyboard), TOKEN)
    page.wait_for_view("live")
    page.wait_for_text("typing", "Click the screen")

    def click(right=0):
        ActionChains(page.browser).move_to_element_with_offset(page["monitor"], right, 0).click().perform()

    click()
    click()
    page["pointer-use"].find_element("css selector", f"[value={use}]").click()
    page.wait_for_text("pointing", "That click does not reach the PC")
    click()
    page.wait_for_text("pointing", "Your clicks go to the PC")
    page.browser.save_screenshot(str(BUILD / "page-mouse.png"))
    # Keys keep their order with clicks, so any earlier click has arrived before this one.
    page["monitor"].send_keys("a")
    wait_for(lambda: dongle.pc.text == "a")
    assert not dongle.pc.clicks()
    page.browser.execute_script("document.onpointerdown = event => window.clicked = [event.clientX, event.clientY]")
    click(200)
    wait_for(lambda: dongle.pc.clicks() and not dongle.pc.has_buttons_down())
    if use == "absolute":
        (x, y), box = page.browser.execute_script("return [clicked, arguments[0].getBoundingClientRect()]",
                                                  page["screen"])
        pixel = (x - box["x"]) * 720 // box["width"], (y - box["y"]) * 400 // box["height"]
        assert pixels_clicked(dongle) == [pytest.approx((1, *pixel), abs=1)]
    else:
        assert not any(absolute for absolute, *_ in dongle.pc.mouse_reports)
    ActionChains(page.browser).click_and_hold().perform()
    wait_for(dongle.pc.has_buttons_down)
    page.browser.execute_script("document.activeElement.blur()")
    wait_for(lambda: not dongle.pc.has_buttons_down())


def test_the_second_half_of_a_double_click_on_a_dialog_does_not_reach_the_pc(start, tokens, keyboard, dongle,
                                                                             open_page):
    page = open_page(start(*tokens, *keyboard), TOKEN)
    page.take_keys()
    page["pointer-use"].find_element("css selector", "[value=absolute]").click()
    page.click("monitor")
    page.wait_for_text("pointing", "Your clicks go to the PC")
    page.click("reset")
    # The page itself makes the second press, which thus comes in time however busy this computer is.
    page.browser.execute_script("""document.getElementById("confirm").addEventListener("close", () => setTimeout(() => {
        for (const [type, buttons] of [["pointerdown", 1], ["pointerup", 0]])
          monitor.dispatchEvent(new PointerEvent(type, {buttons, isPrimary: true, pointerId: 1}));
        window.hasPressed = true;
    }, 50))""")
    page.click("cancel")
    wait_for(lambda: page.browser.execute_script("return window.hasPressed"))
    page.type("a")
    wait_for(lambda: dongle.pc.text == "a")
    assert not dongle.pc.clicks()
