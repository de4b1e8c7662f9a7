"""That the PC gets what a client has sent, or the start of it, through a dongle at 9600 baud."""
import re
import signal
import subprocess
import time

import pytest
from dongle import PLAIN, SHIFTED
from harness import TOKEN, VGACTL, VIEW_TOKEN, next_event, tell, wait_for

PATH = "$HOME/OLD_BACKUPS_2024/UNUSED_FILES/tmp\n"
CODES = [*(f"Key{letter}" for letter in SHIFTED[:26]), *(f"Digit{digit}" for digit in PLAIN[26:36]), "Enter", "Escape",
         "Backspace", "Tab", "Space", "Minus", "Equal", "BracketLeft", "BracketRight", "Backslash", "", "Semicolon",
         "Quote", "Backquote", "Comma", "Period", "Slash"]


def send_as_single_keys(connection, text):
    """As PiKVM's clients do, without reading any answer."""
    for character in text:
        keys = [CODES[PLAIN.index(character)]] if character in PLAIN else ["ShiftLeft", CODES[SHIFTED.index(character)]]
        for key, state in [(key, True) for key in keys] + [(key, False) for key in reversed(keys)]:
            tell(connection, "key", key=key, state=state)


def test_keys_that_come_faster_than_the_dongle_takes_them_all_arrive(start, keyboard, dongle):
    connection = start(*keyboard).websocket()
    send_as_single_keys(connection, PATH)
    connection.close()
    wait_for(lambda: dongle.pc.text.endswith("\n"))
    assert dongle.pc.text == PATH


@pytest.mark.parametrize("loss", ["fault", "cut", "unknown-key"])
def test_after_a_loss_the_rest_is_refused_across_a_reconnection_until_a_quiet_time(start, keyboard, dongle, loss):
    daemon = start(*keyboard)
    first = daemon.websocket()
    send_as_single_keys(first, "rm /")
    wait_for(lambda: dongle.pc.text == "rm /" and not dongle.pc.has_keys_down())
    if loss == "cut":
        first.shutdown()
    else:
        dongle.mishap, dongle.mishap_after = "error" if loss == "fault" else "", 4
        tell(first, "key", key="KeyT" if loss == "fault" else "KeyÖ", state=True)
        next_event(first, "error")
        first.close()
    second = daemon.websocket()
    send_as_single_keys(second, "\n")
    refusal = next_event(second, "error")["event"]
    assert refusal["error"] == "HidHaltedError" and "5 s" in refusal["error_msg"]
    assert "--resume" in daemon.control("key", "enter").stderr
    tapping = daemon.control("reset", "--tap", "a")
    assert tapping.returncode == 1 and "nothing was pressed" in tapping.stderr
    assert wait_for(lambda: daemon.log().count("keys from the Unix socket are refused")) == 1
    time.sleep(5.1)
    send_as_single_keys(second, "x")
    wait_for(lambda: dongle.pc.text == "rm /x")
    assert not daemon.has_pressed()


def test_a_cut_halts_even_before_the_first_key_unless_its_client_could_only_watch(start, tokens, keyboard, dongle):
    daemon = start(*tokens, *keyboard)
    typist = daemon.websocket(True, Authorization=f"Bearer {TOKEN}")
    daemon.websocket(True, Authorization=f"Bearer {VIEW_TOKEN}").shutdown()
    send_as_single_keys(typist, "a")
    wait_for(lambda: dongle.pc.text == "a")
    daemon.websocket(True, Authorization=f"Bearer {TOKEN}").shutdown()
    assert "closing frame" in next_event(typist, "halted")["event"]["cause"]
    send_as_single_keys(typist, "\n")
    assert next_event(typist, "error")["event"]["error"] == "HidHaltedError"


@pytest.mark.parametrize("ending", ["ctrl-c", "reset", "power", "exit"])
def test_a_paste_that_is_cut_short_says_how_far_it_came(start, keyboard, dongle, ending):
    daemon = start(*keyboard)
    with subprocess.Popen(["env", "--default-signal", VGACTL, "--socket", daemon.socket, "type", "a" * 5000],
                          stderr=subprocess.PIPE, text=True) as client:
        wait_for(lambda: daemon.status()["keyboard"]["sent"] > 3)
        assert daemon.status()["keyboard"]["total"] == 5000
        if ending == "ctrl-c":
            client.send_signal(signal.SIGINT)
        else:
            daemon.stop() if ending == "exit" else daemon.control(ending)
        typed = int(re.search(r"after (\d+) of 5000", client.stderr.read())[1])
    assert client.returncode == (-signal.SIGINT if ending == "ctrl-c" else 1)
    assert dongle.pc.text == "a" * typed and not dongle.pc.has_keys_down()


def test_a_tap_follows_the_paste_that_its_press_has_ended(start, keyboard, dongle):
    daemon = start(*keyboard)
    with subprocess.Popen([VGACTL, "--socket", daemon.socket, "type", "a" * 5000]):
        wait_for(lambda: dongle.pc.text)
        assert daemon.control("reset", "--tap", "b", "--for", 1).returncode == 0
    assert re.fullmatch("a+b+", dongle.pc.text)
