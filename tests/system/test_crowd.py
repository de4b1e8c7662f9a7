"""That those who only watch use up nothing that the token's holder needs."""
import os
import subprocess
import sys
import time

from figures import report
from harness import ROOT, TOKEN, VGACTL, VIEW_TOKEN, make_certificate, next_event, run, tell, wait_for

# scripts/bench crowd sets these, and the time that each press and key may take.
VIEWERS = int(os.environ.get("VGAC_VIEWERS", 300))
ROUNDS = int(os.environ.get("VGAC_ROUNDS", 10))
LIMIT = float(os.environ.get("VGAC_SECONDS", "inf"))
AS_VIEWER = {"tcp": True, "Authorization": f"Bearer {VIEW_TOKEN}"}
AS_HOLDER = {"tcp": True, "Authorization": f"Bearer {TOKEN}"}


def test_presses_and_keys_get_through_a_crowd_that_keeps_reconnecting(start, tokens, keyboard, dongle, tmp_path):
    daemon = start(*tokens, *keyboard, *make_certificate(tmp_path))
    remote = [VGACTL, "--url", f"https://127.0.0.1:{daemon.port}", "--ca-file", tmp_path / "cert.pem",
              "--token-file", tmp_path / "token"]
    times = []
    with subprocess.Popen([sys.executable, ROOT / "tests/support/viewers.py", str(daemon.port), tmp_path / "cert.pem",
                           str(VIEWERS), "300"]) as crowd:
        try:
            wait_for(lambda: daemon.ask("GET", "/state").json()["result"]["stream"]["clients"] > 20)
            for command in [["reset"], ["key", "a"]] * ROUNDS:
                began = time.monotonic()
                result = run(*remote, *command)
                assert result.returncode == 0, result.stderr
                times.append(time.monotonic() - began)
            assert crowd.poll() is None
        finally:
            crowd.kill()
    report(f"crowd/{VIEWERS} viewers/a press or key, median", sorted(times)[ROUNDS], "s")
    report(f"crowd/{VIEWERS} viewers/a press or key, worst", max(times), "s", f"<= {LIMIT}")
    daemon.wait_for_relay_edges([(1, "closed"), (1, "opened")] * ROUNDS)
    assert dongle.pc.text == "a" * ROUNDS and max(times) < LIMIT


def test_a_viewers_long_message_is_not_parsed_and_costs_it_only_that_message(start, tokens):
    viewer = start(*tokens).websocket(**AS_VIEWER)
    tell(viewer, "ping", padding=[[0]] * 40_000)
    tell(viewer, "ping")
    assert "over 4096 bytes" in next_event(viewer, "error", "pong")["event"]["error_msg"]
    assert next_event(viewer, "error", "pong")["event_type"] == "pong"


def fill(daemon, target, count, token):
    """Opens that many requests, and returns when one more has been turned away."""
    connections = [daemon.connect(tcp=True) for _ in range(count)]
    for connection in connections:
        connection.sendall(
            f"GET {target} HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer {token}\r\n\r\n".encode())
    wait_for(lambda: daemon.ask("GET", target + "&timeout=0", True, Authorization=f"Bearer {token}").status == 503)
    return connections


def test_a_tap_that_could_not_watch_for_its_text_is_refused_before_the_press(start, tokens, keyboard):
    daemon = start(*tokens, *keyboard)
    tap = "/api/hid/tap?after=reset&seconds=60&until=SeaBIOS"
    waits = fill(daemon, "/api/wait?text=never", 40, VIEW_TOKEN)
    assert daemon.ask("POST", tap, body="F2", **AS_HOLDER).json()["result"]["matched"]
    waits += fill(daemon, "/api/wait?text=never", 40, TOKEN)
    assert daemon.ask("POST", tap, body="F2", **AS_HOLDER).status == 503 and daemon.status()["relays"]["presses"] == 1
    for connection in waits:
        connection.close()
    wait_for(lambda: daemon.ask("GET", "/api/wait?signal=1", **AS_HOLDER).status == 200)


def test_viewers_take_neither_the_holders_streams_and_events_nor_its_ticket(start, tokens):
    daemon = start(*tokens)
    ticket = daemon.ask("POST", "/api/ws/ticket", **AS_HOLDER).json()["result"]["ticket"]
    for _ in range(300):
        daemon.ask("POST", "/api/ws/ticket", **AS_VIEWER)
    daemon.websocket(True, f"?ticket={ticket}").close()
    for route, most in [("/stream", 64), ("/api/events", 48)]:
        viewers = [daemon.open("GET", route, **AS_VIEWER) for _ in range(most)]
        assert daemon.ask("GET", route, **AS_VIEWER).headers["Retry-After"]
        with daemon.open("GET", route, **AS_HOLDER) as answer:
            assert answer.status == 200
        for viewer in viewers:
            viewer.close()
