"""vgactl console in a real tmux, and the stream that it follows."""
import json
import os
import signal

import pytest
from harness import SCREENS, TOKEN, VGACTL, VIEW_TOKEN, make_certificate, next_event, run, tell, wait_for
from network import Network
from pane import Pane
from vga_memory import VgaMemory


@pytest.fixture
def pane(tmp_path):
    opened = Pane(tmp_path / "tmux")
    yield opened
    opened.close()


def test_from_the_boot_menu_to_a_file_saved_in_vi(start_pc, start, pane, tmp_path):
    source = start_pc("-qmp", f"unix:{tmp_path}/truth,server=on,wait=off", "-boot", "splash-time=20000")[1]
    daemon = start("--keyboard", "qemu", "--sim-board", "analog=typical", source=source)
    guest = VgaMemory(tmp_path / "truth")
    pane.open_console("--socket", daemon.socket, "console")
    pane.wait_for_text("Press ESC for boot menu")
    pane.press("Escape")
    pane.wait_for_text("Select boot device")
    pane.type("1")
    pane.wait_for_text("pc#", 180)
    pane.type("vi /notes\r")
    pane.wait_for_text("- /notes 1/1")
    pane.type("iThe first line\r")
    pane.paste("a {pasted} one\nand the lost")
    pane.wait_for_text("and the lost")
    wait_for(lambda: "Pasting" not in "".join(pane.lines()))
    for keys, shown in [(["Left", "Left", "BSpace", "a"], "and the last"), (["Up"], "I /notes [Modified] 2/3")]:
        pane.press(*keys)
        pane.wait_for_text(shown)
    pane.press("Escape")
    pane.wait_for_text("- /notes [Modified] 2/3")
    wait_for(lambda: pane.lines()[:25] == guest.lines() and pane.cursor() == guest.cursor())
    pane.type(":wq\r")
    pane.wait_for_text("pc#")
    pane.type("clear; cat /notes -\r")
    # vi has left these lines on the screen too, but with more below them.
    wait_for(lambda: pane.lines()[:25] == ["The first line", "a {pasted} one", "and the last"] + [""] * 22)
    pane.press("C-c")
    pane.wait_for_text("^C\npc#")
    wait_for(lambda: pane.lines()[:25] == guest.lines() and pane.cursor() == guest.cursor())
    pane.type("\x1dryes\r")
    pane.wait_for_text("Press ESC for boot menu")


def test_colours_boxes_and_pictures_are_the_pcs_own(start, pane):
    daemon = start(source=SCREENS / "dialog-installer.png")
    pane.open_console("--socket", daemon.socket, "console", "--view", environment="TERM=xterm-256color LC_ALL=C")
    wanted = daemon.control("text", "--settled").stdout.splitlines()
    wait_for(lambda: pane.lines()[:len(wanted)] == wanted)
    assert "─" in "".join(wanted)
    wait_for(lambda: "\x1b[48;5;19m" in "".join(pane.lines(with_styles=True)))


def test_a_logo_is_drawn_in_half_blocks(start, pane):
    daemon = start(source=SCREENS / "ovmf-splash.png")
    pane.tmux("resize-window", "-x", 170, "-y", 50)
    pane.open_console("--socket", daemon.socket, "console")
    pane.wait_for_text("▀▀▀▀")


def test_over_a_bad_network_it_never_looks_live_and_sends_nothing_late(start, pane, keyboard, dongle, tokens, tmp_path):
    daemon = start(*keyboard, *tokens, *make_certificate(tmp_path))
    network = Network(daemon.port)
    pane.open_console("--ca-file", tmp_path / "cert.pem", "console",
                      environment=f"VGAC_URL=https://127.0.0.1:{network.port} VGAC_TOKEN_FILE={tmp_path}/token")
    pane.wait_until_live()
    pane.type("rm /")
    wait_for(lambda: dongle.pc.text == "rm /")
    network.holds.add(b"")
    pane.type("tmp")
    network.cut_all()
    pane.wait_for_text("NOT LIVE")
    pane.type("/old\r")
    network.holds.clear()
    pane.wait_until_live()
    pane.type("\r")
    pane.wait_for_text("Typing has stopped")
    pane.type("\x1dg!")
    wait_for(lambda: dongle.pc.text == "rm /!")
    network.close()


def test_the_view_token_only_watches(start, pane, keyboard, dongle, tokens, tmp_path):
    daemon = start(*keyboard, *tokens)
    pane.open_console("--url", f"http://127.0.0.1:{daemon.port}", "--token-file", tmp_path / "view-token", "console")
    pane.wait_for_text("No bootable device")
    pane.type("a")
    pane.wait_for_text("This token cannot type")
    pane.type("\x1dryes\rq")
    pane.wait_for_text("ended with 0")
    assert dongle.pc.text == "" and not daemon.has_pressed()
    pane.open_console("--url", f"http://127.0.0.1:{daemon.port}", "console")
    pane.wait_for_text("the daemon asks for a token; give --token-file\nended with 1")


def test_the_terminal_is_restored_however_it_ends(start, pane):
    daemon = start()
    settings = run("stty", "-g", "-F", pane.value("pane_tty")).stdout
    for ending in (None, signal.SIGTERM, signal.SIGHUP, signal.SIGABRT):
        pane.open_console("--socket", daemon.socket, "console", environment="ulimit -c 0;")
        pane.wait_until_live()
        if ending:
            shell = pane.value("pane_pid")
            with open(f"/proc/{shell}/task/{shell}/children") as children:
                os.kill(int(children.read()), ending)
        else:
            pane.type("\x1dq")
        pane.wait_for_text(f"ended with {128 + ending if ending else 0}")
        assert (pane.value("alternate_on"), pane.value("cursor_flag")) == ("0", "1")
        assert run("stty", "-g", "-F", pane.value("pane_tty")).stdout == settings
    assert "needs a terminal" in run(VGACTL, "--socket", daemon.socket, "console").stderr


def test_the_stream_sends_the_screen_once_and_then_only_that_it_lives(start, tokens):
    daemon = start(*tokens)
    daemon.control("wait", "--settled")
    stream = daemon.websocket(tcp=True, query="?follow=cells", Authorization=f"Bearer {VIEW_TOKEN}")
    assert json.loads(stream.recv())["event"]["may_type"] is False
    first = next_event(stream, "screen")["event"]
    assert first["size"] == [25, 80] and any("No bootable device" in one[2] for one in first["runs"])
    tell(stream, "seen")
    wait_for(lambda: tell(stream, "seen") or list(next_event(stream, "screen")["event"]) == ["tick"])
    assert daemon.ask("GET", "/api/ws?follow=all", tcp=True, Authorization=f"Bearer {TOKEN}").status == 400
