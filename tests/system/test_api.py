"""The control API and vgactl, against a daemon in real time."""
import base64
import json
import stat
import subprocess
import time

import pytest
import yaml
from harness import ROOT, SCREENS, TOKEN, VGACD, VGACTL, firmware_image, is_right, next_part, pixels, run, wait_for
from PIL import Image

BIOS = SCREENS / "seabios-no-boot-device.png"
CLICK = "/api/atx/click?button=power"
NO_SYNC = ("--sim-fault", "no-signal@0+999")


def test_snapshots_streams_and_state_have_ustreamers_shapes(start):
    daemon = start()
    wait_for(lambda: is_right(pixels(daemon.ask("GET", "/api/snapshot.png").body), pixels(BIOS)))
    for route in ["/snapshot", "/?action=snapshot", "/api/snapshot.jpg"]:
        answer = daemon.ask("GET", route, tcp=True)
        assert answer.headers["Content-Type"] == "image/jpeg" and is_right(pixels(answer.body), pixels(BIOS))
    for route in ["/stream", "/?action=stream"]:
        with daemon.open("GET", route, tcp=True) as stream:
            assert stream.headers["Content-Type"] == "multipart/x-mixed-replace;boundary=boundarydonotcross"
            (first, picture), (second, _) = next_part(stream), next_part(stream)
        assert is_right(pixels(picture), pixels(BIOS)) and float(second["X-Timestamp"]) > float(first["X-Timestamp"])
    source = daemon.ask("GET", "/state").json()["result"]["source"]
    assert source["online"] and source["resolution"] == {"width": 720, "height": 400}
    assert 'vgac_state{state="capturing"} 1' in daemon.ask("GET", "/metrics").body.decode()


def test_the_openapi_file_lists_the_routes_that_there_are(start):
    paths = yaml.safe_load((ROOT / "docs/openapi.yaml").read_text())["paths"]
    daemon = start()
    assert yaml.safe_load(daemon.ask("GET", "/openapi.yaml").body)["paths"] == paths
    routes = daemon.ask("GET", "/api/routes").json()["result"]["routes"]
    listed = {(path, method.upper()) for path in paths for method in paths[path] if method != "parameters"}
    assert {(route["path"], route["method"]) for route in routes} == listed
    assert daemon.ask("PUT", "/state").headers["Allow"] == "GET"
    assert daemon.ask("GET", "/nothing").status == 404


def test_a_press_is_answered_at_once_and_blocks_another(start):
    daemon = start("--power-relay", 1, "--long-press-time", 30)
    assert daemon.ask("POST", "/api/atx/click?button=power_long").json() == {"ok": True, "result": {}}
    busy = daemon.ask("POST", "/api/atx/click?button=reset")
    assert (busy.status, busy.json()["result"]["error"]) == (409, "AtxIsBusyError")
    assert daemon.ask("GET", "/api/atx").json()["result"]["acts"] == {"power": True, "reset": False}
    wait_for(daemon.relay_edges)
    assert daemon.stop() == 0
    daemon.wait_for_relay_edges([(1, "closed"), (1, "opened")])


def test_power_actions_press_only_when_the_state_calls_for_it(start):
    daemon = start()
    assert daemon.ask("POST", "/api/atx/power?action=on").status == 200 and not daemon.has_pressed()
    for action in ["off", "reset_hard"]:
        daemon.ask("POST", f"/api/atx/power?action={action}&wait=1")
    daemon.wait_for_relay_edges([(0, "closed"), (0, "opened"), (1, "closed"), (1, "opened")])
    for wrong in ["/api/atx/power?action=up", "/api/atx/click", CLICK + "&button=reset", CLICK + "&wait=%zz"]:
        assert daemon.ask("POST", wrong).status == 400


@pytest.mark.parametrize("trusted", [False, True])
def test_no_sync_is_not_off_unless_trusted(start, trusted):
    daemon = start(*NO_SYNC, *["--trust-sync"] * trusted, state="no-signal")
    assert daemon.ask("GET", "/api/atx").json()["result"]["leds"]["power"] is (False if trusted else None)
    assert daemon.ask("POST", "/api/atx/power?action=off").status == (200 if trusted else 400)
    assert not daemon.has_pressed()
    daemon.ask("POST", "/api/atx/power?action=on&wait=1")
    assert daemon.status()["relays"]["presses"] == trusted
    daemon.control("power")
    wait_for(lambda: len(daemon.relay_edges()) == 2 * trusted + 2)
    assert "no live picture" in daemon.control("snapshot", "-").stderr


def test_a_raw_hold_ends_when_its_client_dies(start):
    daemon = start()
    with subprocess.Popen([VGACTL, "--socket", daemon.socket, "relay", "reset"]) as holder:
        wait_for(daemon.relay_edges)
        holder.kill()
    assert wait_for(lambda: daemon.status()["relays"]["last"])["held_seconds"] < 29
    daemon.wait_for_relay_edges([(1, "closed"), (1, "opened")])


def test_a_board_without_relays_says_so(start):
    result = start("--sim-board", "relays=no").control("reset")
    assert result.returncode == 1 and "no relays" in result.stderr


def test_tcp_is_view_only_without_a_token(start):
    daemon = start()
    assert daemon.ask("POST", CLICK, tcp=True).status == 403 and not daemon.has_pressed()
    assert stat.S_IMODE(daemon.socket.stat().st_mode) == 0o660


def test_the_token_is_taken_in_each_usual_form_and_no_other(start, tmp_path):
    (tmp_path / "token").write_bytes(b"\xef\xbb\xbfs3cret\r\n")
    daemon = start("--token-file", tmp_path / "token")
    assert daemon.ask("GET", "/state", tcp=True).status == 401
    for wrong in ["Bearer", "Bearer s3cre", "Bearer s3crets3cret", "Basic ===", "s3cret"]:
        assert daemon.ask("POST", CLICK, tcp=True, Authorization=wrong).status == 401
    basic = "Basic " + base64.b64encode(b"a:s3cret").decode()
    assert daemon.ask("GET", "/state", tcp=True, Authorization=basic).status == 200
    assert daemon.ask("POST", "/api/firmware", tcp=True, Authorization="Bearer s3cret").status == 403
    assert daemon.ask("POST", CLICK, tcp=True, Authorization="bearer s3cret").status == 200


@pytest.mark.parametrize("tcp", [False, True])
def test_another_site_can_neither_press_nor_look(start, tcp):
    daemon = start("--allowed-host", "KVM.example")
    for headers in [{"Origin": "http://other.example"}, {"Origin": "null"}, {"Origin": "http://127.0.0.1:1"},
                    {"Host": "other.example"}, {"Sec_Fetch_Site": "cross-site"}]:
        assert daemon.ask("GET", "/snapshot", tcp, **headers).status == 403
        assert daemon.ask("POST", CLICK, tcp, **headers).status == 403
    for headers in [{"Origin": f"http://127.0.0.1:{daemon.port}"}, {"Host": "kvm.example:443"},
                    {"Origin": "https://kvm.example"}]:
        assert daemon.ask("GET", "/snapshot", tcp, **headers).status == 200
    assert not daemon.has_pressed()


def test_requests_and_clients_are_bounded_and_the_buttons_stay_reachable(start):
    daemon = start(source="builtin:plasma")
    assert daemon.ask("GET", "/state", tcp=True, Padding="x" * 9000).status == 431
    assert daemon.ask("POST", CLICK, tcp=True, Content_Length="999999").status == 413
    stalled = [daemon.open("GET", "/stream", tcp=True) for _ in range(63)]
    with daemon.open("GET", "/stream", tcp=True) as viewer:
        assert daemon.ask("GET", "/stream", tcp=True).status == 503
        silent = [daemon.connect(tcp=True) for _ in range(150)]
        assert len({next_part(viewer)[1] for _ in range(30)}) > 10
        assert daemon.ask("GET", "/api/atx", tcp=True).status == 200
    assert daemon.ask("POST", CLICK).status == 200
    for client in [*stalled, *silent]:
        client.close()


def test_a_connection_serves_several_requests(start):
    with start().connect(tcp=True) as connection:
        connection.sendall(b"GET /state HTTP/1.1\r\nHost: localhost\r\n\r\n" * 2 + b"HEAD /snapshot HTTP/1.0\r\n\r\n")
        assert connection.makefile("rb").read().count(b"HTTP/1.1 200") == 3


def test_a_second_daemon_leaves_the_first_alone(start):
    daemon = start()
    second = run(VGACD, "--sim", "--socket", daemon.socket)
    assert second.returncode == 1 and "another daemon" in second.stderr
    assert daemon.status()["state"] == "capturing"


def test_vgactl_reports_and_adjusts(start, tmp_path):
    daemon = start()
    assert "720x400@70" in daemon.control("status").stdout
    assert json.loads(daemon.control("status", "--json").stdout)["mode"]["height"] == 400
    assert json.loads(daemon.control("selftest", "--json").stdout)["wrong_bytes"] == 0
    for bias, levels in [("100", 2), ("auto", 16)]:
        daemon.control("bias", bias)
        wait_for(lambda: daemon.status()["colour"]["levels"] == levels)
        assert daemon.control("bias").stdout == bias + "\n"
    before = daemon.status()["counters"]["calibrations"]
    daemon.control("calibrate")
    wait_for(lambda: daemon.status()["counters"]["calibrations"] > before)
    wait_for(lambda: daemon.control("snapshot", tmp_path / "shot.jpg").returncode == 0)
    assert (tmp_path / "shot.jpg").read_bytes().startswith(b"\xff\xd8")
    assert [daemon.control(*wrong).returncode for wrong in [["bias", "300"], ["snapshot"], ["dance"]]] == [2, 2, 2]
    assert run(VGACTL, "status", "--socket", tmp_path / "none").returncode == 1


def test_the_doctors_report_has_the_probes_and_no_screen(start, tmp_path):
    daemon = start("--sim-board", "endian=little")
    findings = daemon.control("doctor", "--report", tmp_path / "report.json").stdout
    assert "ok    signal       720x400@70" in findings and "ok    bias         thresholds reach from" in findings
    report = json.loads((tmp_path / "report.json").read_text())
    assert report["holds_screen_content"] is False and report["board"]["profile"]["byte_order"] == "little"
    assert report["board"]["device"]["descriptors"].startswith("1201") and len(report["board"]["registers"]) == 8


def test_the_report_of_a_board_that_fails_its_probes_has_the_raw_exchanges(start, tmp_path):
    daemon = start("--sim-board", "arm-buffer=64", state="no-device")
    wait_for(lambda: "no usable capture buffer" in daemon.status()["detail"])

    def exchanges():
        daemon.control("doctor", "--report", tmp_path / "report.json")
        return json.loads((tmp_path / "report.json").read_text())["board"].get("exchanges")

    assert wait_for(exchanges)[-1]["data"].endswith("20 00 00 40")


def test_firmware_asks_first_and_capture_resumes(start, tmp_path):
    daemon = start()
    image = tmp_path / "image.bin"
    image.write_bytes(firmware_image(40000))
    assert daemon.control("firmware", image, stdin="no\n").returncode == 1
    result = daemon.control("firmware", image, stdin="yes\n")
    assert result.returncode == 0 and "Written" in result.stderr
    wait_for(lambda: daemon.status()["counters"]["calibrations"] == 2)
    image.write_bytes(b"\1" + firmware_image()[1:])
    assert "vector checksum" in daemon.control("firmware", "--yes", image).stderr
    assert "not met real hardware" in run(VGACTL, "firmware", "--help").stdout


def test_the_history_outlives_a_restart_and_can_be_off(start, tmp_path):
    state = ("--state-dir", tmp_path / "state")
    first = start(*state)
    wait_for(lambda: first.status()["settled"])
    first.control("reset")
    first.stop()
    second = start(*state, *NO_SYNC, state="no-signal")
    assert "press-reset" in second.control("history").stdout
    second.control("history", "last", tmp_path / "past.png")
    assert is_right(pixels(tmp_path / "past.png"), pixels(BIOS))
    second.stop()
    assert "history is off" in start(*state, "--history-size", 0).control("history").stdout


def test_a_query_may_have_unescaped_signs_and_a_password_may_lack_its_padding(start, tokens):
    daemon = start(*tokens)
    answer = daemon.ask("GET", "/api/wait?&text=^No+bootable%20[a-z]{6}|x=y%2B&timeout=60").json()
    assert answer["result"]["line"].startswith("No bootable device")
    for user in ["a", "ab", "abc"]:
        digits = base64.b64encode(f"{user}:{TOKEN}".encode()).decode()
        for offered in [digits, digits.rstrip("=")]:
            assert daemon.ask("GET", "/api/status", tcp=True, Authorization=f"Basic {offered}").status == 200


def test_searches_of_a_changing_screen_write_one_draft_a_second(start, tmp_path):
    # A page fills at 50 characters a second. No line is lost, so each new entry is a draft.
    page, frames = pixels(SCREENS / "linux-boot-log.png").astype("uint8"), tmp_path / "frames"
    frames.mkdir()
    for step in range(120):
        row, column = divmod(160 + 5 * step, 80)
        frame = page.copy()
        frame[16 * (row + 1):] = frame[16 * row:, 9 * column:] = 0
        Image.fromarray(frame).save(frames / f"{100 * step:06}.png")
    daemon = start("--state-dir", tmp_path / "state", source=frames)

    def newest_ids():
        return [entry["id"] for entry in daemon.ask("GET", "/api/history?grep=.&last=1").json()["result"]["entries"]]

    ids, began = set(wait_for(newest_ids)), time.monotonic()
    while time.monotonic() < began + 6:
        ids.update(newest_ids())
    # The recorder writes up to one a second by itself. A slow host only makes them fewer.
    assert len(ids) <= 2 * (time.monotonic() - began) + 3
