"""Typing through a model of the CH9329."""
import os
import signal
import subprocess
import termios
from concurrent.futures import ThreadPoolExecutor

import pytest
from dongle import NO_KEYS, sample_text
from harness import VGACD, VGACTL, Daemon, next_event, run, tell, wait_for

LENGTH = int(os.environ.get("VGAC_TYPED_LENGTH", 1000))


def keys(modifiers=0, *usages):
    return bytes([modifiers, 0, *usages]).ljust(8, b"\0")


def test_a_long_text_arrives_whole_and_is_not_logged(start, keyboard, dongle):
    dongle.rate = termios.B115200
    daemon = start(*keyboard, "--verbose")
    text = "hunter2" + sample_text(LENGTH - 7)
    assert daemon.control("type", "--delay", 0, "-", stdin=text).stdout == f"Typed {LENGTH} characters.\n"
    assert dongle.pc.text == text and not dongle.pc.has_keys_down()
    assert "hunter2" not in daemon.log()
    assert "Keyboard  ready, layout us" in daemon.control("status").stdout
    assert "ok    keyboard" in daemon.control("doctor").stdout


def test_chords_are_pressed_in_order_and_released_in_reverse(start, keyboard, dongle):
    daemon = start(*keyboard)
    assert daemon.control("key", "Ctrl-ALT-del", "f2").stdout == "Sent 2 chords.\n"
    chord = [keys(1), keys(5), keys(5, 0x4C), keys(5), keys(1), NO_KEYS]
    assert dongle.pc.reports[1:] == [*chord, keys(0, 0x3B), NO_KEYS]
    daemon.ask("POST", "/api/hid/events/send_shortcut?keys=ControlLeft,AltLeft,Delete")
    assert dongle.pc.reports[9:] == chord


def test_what_cannot_be_typed_is_refused_before_the_first_key(start, keyboard, dongle):
    daemon = start(*keyboard)
    for command, words in [(["type", "café"], "'é' (U+00E9), which is character 4"), (["key", "a", "entr"], "'enter'"),
                           (["type", "a\x1b[2J"], "U+001B"), (["type", "--layout", "../us", "a"], "no keyboard layout"),
                           (["reset", "--tap", "F13"], "no key named"), (["type", "a" * 70000], "in parts")]:
        result = daemon.control(*command)
        assert result.returncode == 2 and words in result.stderr and "\x1b" not in result.stderr
    assert dongle.pc.reports == [NO_KEYS] and not daemon.has_pressed()


def test_without_a_keyboard_the_cure_is_named(start):
    daemon = start()
    for command in [["type", "a"], ["reset", "--tap", "F2"]]:
        assert "set 'keyboard'" in daemon.control(*command).stderr
    assert not daemon.has_pressed() and not daemon.ask("GET", "/api/hid").json()["result"]["enabled"]


def test_caps_lock_changes_no_text_and_is_put_back(start, keyboard, dongle):
    daemon = start(*keyboard)
    dongle.pc.caps_lock = True
    daemon.control("type", "--enter", "Pass 1!")
    assert (dongle.pc.text, dongle.pc.caps_lock) == ("Pass 1!\n", True)


@pytest.mark.parametrize("mishap, arrived", [("error", "abc"), ("hang", "abcd"), ("lost-reply", "abcd")])
def test_after_a_mishap_typing_stops_says_how_far_it_came_and_recovers(start, keyboard, dongle, mishap, arrived):
    daemon = start(*keyboard)
    dongle.mishap, dongle.mishap_after = mishap, 3
    result = daemon.control("type", "abcdefgh")
    assert result.returncode == 1 and "3 of 8 characters were sent, and the next may have been" in result.stderr
    wait_for(lambda: daemon.status()["keyboard"]["online"])
    assert not dongle.pc.has_keys_down() and dongle.resets == (mishap == "hang")
    dongle.mishap, dongle.mishap_after = "noise", len(arrived)
    assert daemon.control("type", "--resume", "xy").returncode == 0 and dongle.pc.text == arrived + "xy"


def test_it_works_again_after_the_pc_or_the_dongle_has_been_off_and_nothing_comes_late(start, keyboard, dongle):
    daemon = start(*keyboard)
    dongle.enumerated = False
    assert "nothing was typed: the PC has not recognised" in daemon.control("type", "a").stderr
    assert "FAIL  keyboard" in daemon.control("doctor").stdout
    dongle.unplug()
    assert daemon.control("type", "b").returncode == 1
    dongle.enumerated, dongle.rate = True, termios.B115200
    dongle.plug()
    wait_for(lambda: daemon.status()["keyboard"]["online"])
    assert daemon.control("type", "--resume", "c").returncode == 0 and dongle.pc.text == "c"


def test_two_texts_never_mix(start, keyboard, dongle):
    daemon = start(*keyboard)
    with ThreadPoolExecutor() as pool:
        list(pool.map(lambda letter: daemon.control("type", letter * 40), "ab"))
    assert dongle.pc.text in ("a" * 40 + "b" * 40, "b" * 40 + "a" * 40)


@pytest.mark.parametrize("command", [["type", "a" * 60000], ["reset", "--tap", "a", "--for", "300"]],
                         ids=["type", "tap"])
def test_typing_and_tapping_stop_when_their_client_leaves(start, keyboard, dongle, command):
    daemon = start(*keyboard)
    with subprocess.Popen([VGACTL, "--socket", daemon.socket, *command]) as client:
        wait_for(lambda: len(dongle.pc.text) > 2)
        client.kill()
    wait_for(lambda: not daemon.status()["keyboard"]["busy"])
    assert daemon.control("type", "--resume", "b").returncode == 0
    assert dongle.pc.text.endswith("ab") and len(dongle.pc.text) < 1000


def test_tapping_follows_the_reset_and_ends_by_itself(start, keyboard, dongle):
    daemon = start(*keyboard)
    assert daemon.control("reset", "--tap", "F2", "--for", 1).returncode == 0
    daemon.wait_for_relay_edges([(1, "closed"), (1, "opened")])
    assert set(dongle.pc.reports) == {NO_KEYS, keys(0, 0x3B)} and not dongle.pc.has_keys_down()
    assert daemon.control("reset", "--tap", "F2", "--for", 0.5, "--until", "Setup").returncode == 3


@pytest.mark.parametrize("loss", ["focus", "connection", "silence", "daemon", "http", "reset"])
def test_no_key_stays_down(start, keyboard, dongle, loss):
    daemon = start(*keyboard)
    connection = daemon.websocket()
    if loss == "http":
        daemon.ask("POST", "/api/hid/events/send_key?key=KeyA&state=1")
    else:
        tell(connection, "key", key="KeyA", state=True)
    wait_for(lambda: dongle.pc.text == "a")
    {"focus": lambda: tell(connection, "release"), "connection": connection.shutdown, "daemon": daemon.stop,
     "reset": lambda: daemon.ask("POST", "/api/hid/reset")}.get(loss, lambda: None)()
    wait_for(lambda: not dongle.pc.has_keys_down())


def test_keys_are_released_after_a_crash(tmp_path, keyboard, dongle):
    daemon = Daemon(tmp_path, "builtin:pattern", *keyboard)
    wait_for(lambda: daemon.status()["keyboard"]["online"])
    daemon.ask("POST", "/api/hid/events/send_key?key=KeyA&state=1")
    daemon.process.send_signal(signal.SIGKILL)
    daemon.process.wait()
    dongle.pc.take(keys(0, 4))
    assert run(VGACD, "--sim", *keyboard, "--release-keys").returncode == 0 and not dongle.pc.has_keys_down()


def test_a_key_that_was_held_up_on_the_way_is_dropped(start, keyboard, dongle):
    connection = start(*keyboard).websocket()
    tell(connection, "ping")
    tick = next_event(connection, "pong")["event"]["tick"]
    tell(connection, "key", key="KeyA", state=True, tick=tick - 5000)
    assert "held up" in next_event(connection, "error")["event"]["error_msg"] and not dongle.pc.text
