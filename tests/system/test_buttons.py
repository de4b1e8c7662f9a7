"""That nothing a client, a terminal, a disk or a crowd does can leave a button pressed, or out of reach."""
import http.client
import os
import signal
import socket
import subprocess
import time

import pytest
from harness import VGACD, VGACTL, wait_for

CLICK = "/api/atx/click?button=power"
HOLD = "/api/relay?relay=power"
TOKEN = "a-token-of-a-good-length"
PRESSED_ONCE = [(0, "closed"), (0, "opened")]


def send(daemon, target, tcp=False):
    connection = daemon.connect(tcp)
    connection.sendall(f"POST {target} HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer {TOKEN}\r\n\r\n".encode())
    return connection


@pytest.fixture
def with_token(tmp_path):
    (tmp_path / "token").write_text(TOKEN)
    return "--token-file", tmp_path / "token"


@pytest.mark.parametrize("tcp", [False, True])
@pytest.mark.parametrize("target, stall", [(HOLD, 0.1), (CLICK, 1.2), (CLICK + "&wait=1", 1.2)])
def test_a_client_that_left_during_a_stall_presses_nothing(start, with_token, target, stall, tcp):
    daemon = start(*with_token)
    daemon.process.send_signal(signal.SIGSTOP)
    os.waitpid(daemon.process.pid, os.WUNTRACED)
    send(daemon, target, tcp).close()
    time.sleep(stall)
    daemon.process.send_signal(signal.SIGCONT)
    wait_for(lambda: "was not pressed" in daemon.log())
    assert not daemon.has_pressed()


def test_a_click_counts_if_its_client_leaves_at_once_or_sits_out_a_stall(start):
    daemon = start()
    send(daemon, CLICK).close()
    wait_for(lambda: daemon.status()["relays"]["last"])
    daemon.process.send_signal(signal.SIGSTOP)
    with send(daemon, CLICK + "&wait=1") as patient:
        time.sleep(1.2)
        daemon.process.send_signal(signal.SIGCONT)
        reply = http.client.HTTPResponse(patient)
        reply.begin()
        assert b"held_seconds" in reply.read()
    daemon.wait_for_relay_edges(PRESSED_ONCE * 2)


@pytest.mark.parametrize("ending", [signal.SIGHUP, signal.SIGQUIT, signal.SIGUSR1])
def test_a_signal_in_mid_press_is_a_clean_stop(start, ending):
    daemon = start()
    with send(daemon, HOLD):
        wait_for(daemon.relay_edges)
        daemon.process.send_signal(signal.SIGTSTP)
        wait_for(lambda: "not suspending" in daemon.log())
        daemon.process.send_signal(ending)
        assert daemon.process.wait(60) == 0
    daemon.wait_for_relay_edges(PRESSED_ONCE)


@pytest.mark.parametrize("has_reader", [False, True])
def test_a_stalled_trace_holds_up_neither_capture_nor_a_release(start, tmp_path, has_reader):
    os.mkfifo(tmp_path / "trace")
    reader = os.open(tmp_path / "trace", os.O_RDONLY | os.O_NONBLOCK) if has_reader else None
    daemon = start("--trace", tmp_path / "trace")
    assert daemon.control("power").returncode == 0
    assert daemon.stop() == 0 and daemon.relay_edges() == PRESSED_ONCE
    if reader is not None:
        os.close(reader)


def test_a_stalled_log_holds_up_no_release_and_no_stop(tmp_path):
    reader, writer = os.pipe()
    os.set_blocking(writer, False)
    with pytest.raises(BlockingIOError):
        while os.write(writer, b"x" * 4096):
            pass
    os.set_blocking(writer, True)
    path = tmp_path / "control.sock"
    with subprocess.Popen([VGACD, "--sim", "--output", "none", "--socket", path], stderr=writer) as daemon:
        wait_for(lambda: subprocess.run([VGACTL, "--socket", path, "power"], timeout=60).returncode == 0)
        daemon.terminate()
        assert daemon.wait(60) == 0
    os.close(reader)
    os.close(writer)


def test_a_pipe_in_place_of_a_stored_file_costs_only_itself(start, tmp_path):
    (tmp_path / "state").mkdir()
    os.mkfifo(tmp_path / "state/port-1-1.json")
    daemon = start("--state-dir", tmp_path / "state")
    daemon.control("reset")
    picture = wait_for(lambda: sorted((tmp_path / "state/history").glob("*press-reset*.png")))[0]
    picture.unlink()
    os.mkfifo(picture)
    assert "no readable file" in daemon.control("history", int(picture.name[:8]), tmp_path / "past.png").stderr
    assert daemon.control("power").returncode == 0


def test_the_watchdog_is_short_for_as_long_as_a_press_lasts(start, tmp_path, monkeypatch):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(str(tmp_path / "notify"))
        systemd.settimeout(60)
        monkeypatch.setenv("NOTIFY_SOCKET", str(tmp_path / "notify"))
        monkeypatch.setenv("WATCHDOG_USEC", "15000000")
        daemon = start()
        with send(daemon, HOLD):
            list(iter(lambda: systemd.recv(99), b"WATCHDOG_USEC=1000000"))
            wait_for(daemon.relay_edges)
        list(iter(lambda: systemd.recv(99), b"WATCHDOG_USEC=15000000"))
    daemon.wait_for_relay_edges(PRESSED_ONCE)


def test_a_crowd_that_never_reads_leaves_room_for_the_token(start, with_token):
    daemon = start(*with_token)
    admin = {"tcp": True, "Authorization": f"Bearer {TOKEN}"}
    with send(daemon, "/api/relay?relay=reset", tcp=True):
        wait_for(daemon.relay_edges)
        viewers = [daemon.open("GET", "/stream", **admin) for _ in range(64)]
        crowd = [daemon.connect(tcp=True) for _ in range(200)]
        for connection in crowd[100:]:
            connection.sendall(b"GET / HTTP/1.1\r\nHost: localhost\r\n\r\n" * 150)
        assert daemon.ask("GET", "/api/screen.png?after=0", **admin).status == 200
        assert daemon.open("GET", "/stream").status == 200
        assert daemon.status()["relays"]["closed"] == "reset", "the crowd has pushed out the hold"
    wait_for(lambda: daemon.ask("POST", CLICK + "&wait=1", **admin).status == 200)
    for client in [*viewers, *crowd]:
        client.close()


def test_guesses_are_slowed_down_and_a_short_token_is_warned_of(start, tmp_path):
    (tmp_path / "token").write_text("short")
    daemon = start("--token-file", tmp_path / "token")
    for guess in range(8):
        assert daemon.ask("GET", "/state", tcp=True, Authorization=f"Bearer {guess}").status == 401
    assert daemon.ask("POST", CLICK, tcp=True, Authorization="Bearer short").status == 200
    wait_for(lambda: "only 5 characters" in daemon.log() and "wrong tokens from 127.0.0.1" in daemon.log())
