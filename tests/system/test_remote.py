"""Tokens, TLS, proxies and dashboards."""
import http.server
import re
import shutil
import subprocess
import threading
import time

import pytest
import websocket
from harness import (TOKEN, VGACTL, VIEW_TOKEN, free_port, make_certificate, next_event, next_part, run, tell,
                     wait_for)

# With these, any route or message that can press or type would.
ALL_PARAMETERS = "?button=reset&action=reset_hard&relay=reset&seconds=0.1&key=KeyA&keys=KeyA&timeout=0&signal=1"
ALL_FIELDS = {"key": "KeyA", "state": True, "text": "a", "chords": "a"}


@pytest.mark.parametrize("token", [None, VIEW_TOKEN])
@pytest.mark.parametrize("has_tokens", [False, True])
def test_nothing_presses_or_types_without_the_token(start, tokens, keyboard, dongle, has_tokens, token):
    daemon = start(*keyboard, *tokens * has_tokens)
    listing = daemon.ask("GET", "/api/routes").json()["result"]
    headers = {"Authorization": f"Bearer {token}"} if token else {}
    may_watch = token or not has_tokens
    assert len(listing["routes"]) > 40
    for route in listing["routes"]:
        with daemon.open(route["method"], route["path"] + ALL_PARAMETERS, True, "a", **headers) as answer:
            if not may_watch and route["path"] not in ("/redfish", "/redfish/v1"):
                assert answer.status == 401, route
            elif route["method"] != "GET" and not re.search("/ticket|/Sessions", route["path"]):
                assert answer.status == 403, route
    if may_watch:
        ticket = daemon.ask("POST", "/api/ws/ticket", True, **headers).json()["result"]["ticket"]
        for connection in [daemon.websocket(True, **headers), daemon.websocket(True, f"?ticket={ticket}")]:
            for message in listing["messages"]:
                tell(connection, message["event_type"], **ALL_FIELDS)
                if message["event_type"] not in ("ping", "seen"):
                    assert next_event(connection, "error")["event"]["error"] == "ForbiddenError"
    else:
        with pytest.raises(websocket.WebSocketBadStatusException, match="401"):
            daemon.websocket(True, "?ticket=")
    assert daemon.control("type", "b").returncode == 0
    assert dongle.pc.text == "b" and not daemon.has_pressed()


@pytest.mark.parametrize("tcp", [False, True])
def test_every_route_refuses_another_site(start, tokens, keyboard, dongle, tcp):
    daemon = start(*keyboard, *tokens)
    headers = {"Authorization": f"Bearer {TOKEN}"}
    for route in daemon.ask("GET", "/api/routes").json()["result"]["routes"]:
        target = route["path"] + ALL_PARAMETERS
        assert daemon.ask(route["method"], target, tcp, "a", Origin="http://other.example", **headers).status == 403
    ticket = daemon.ask("POST", "/api/ws/ticket", tcp, **headers).json()["result"]["ticket"]
    for query in ["", f"?ticket={ticket}"]:
        with pytest.raises(websocket.WebSocketBadStatusException, match="403"):
            daemon.websocket(tcp, query, "http://other.example", **headers)
    assert not dongle.pc.text and not daemon.has_pressed()


def test_a_short_token_presses_but_does_not_type(start, keyboard, dongle, tmp_path):
    (tmp_path / "token").write_text("x" * 15)
    daemon = start(*keyboard, "--token-file", tmp_path / "token")
    remote = [VGACTL, "--url", f"http://127.0.0.1:{daemon.port}", "--token-file", tmp_path / "token"]
    for typing in [["type", "a"], ["reset", "--tap", "a"]]:
        assert "at least 16 characters" in run(*remote, *typing).stderr
    assert not daemon.has_pressed() and not dongle.pc.text
    run(*remote, "reset")
    assert daemon.has_pressed()


def test_vgactl_checks_the_certificate_and_types_over_tls(start, tokens, keyboard, dongle, tmp_path):
    daemon = start(*keyboard, *tokens, *make_certificate(tmp_path))
    make_certificate(tmp_path, "other")
    url, token = f"https://127.0.0.1:{daemon.port}", ["--token-file", tmp_path / "token"]
    trust = ["--ca-file", tmp_path / "cert.pem"]
    for wrong in [[url], [url, "--ca-file", tmp_path / "other.pem"], [f"https://localhost:{daemon.port}", *trust]]:
        result = run(VGACTL, "--url", *wrong, *token, "type", "x")
        assert result.returncode == 1 and "certificate verify failed" in result.stderr
    assert "give --token-file" in run(VGACTL, "--url", url, *trust, "text").stderr
    assert run(VGACTL, "--url", url.replace("https", "http"), *token, "text").returncode == 1
    assert run(VGACTL, "--url", url, *trust, *token, "type", "a").returncode == 0
    assert run(VGACTL, "--url", url, *trust, *token, "wait", "--text", "No bootable").returncode == 0
    connection = websocket.create_connection(url.replace("https", "wss") + "/api/ws", header={"X-KVMD-Passwd": TOKEN},
                                             sslopt={"ca_certs": str(tmp_path / "cert.pem")}, suppress_origin=True,
                                             http_no_proxy=["127.0.0.1"])
    tell(connection, "key", key="KeyB", state=True, finish=True)
    wait_for(lambda: dongle.pc.text == "ab")


def test_a_renewed_certificate_is_served_without_a_restart_and_can_be_trusted_by_itself(start, tmp_path):
    def trusts(name):
        return run(VGACTL, "--url", f"https://127.0.0.1:{daemon.port}", "--ca-file", tmp_path / name, "status")

    daemon = start(*make_certificate(tmp_path))
    shutil.copy(tmp_path / "cert.pem", tmp_path / "first.pem")
    make_certificate(tmp_path, "authority")
    make_certificate(tmp_path, "renewed", "-CA", tmp_path / "authority.pem", "-CAkey", tmp_path / "authority.key")
    shutil.copy(tmp_path / "renewed.pem", tmp_path / "cert.pem")
    wait_for(lambda: "the earlier certificate stays in use" in daemon.log())
    assert trusts("first.pem").returncode == 0
    shutil.copy(tmp_path / "renewed.key", tmp_path / "cert.key")
    wait_for(lambda: "certificate verify failed" in trusts("first.pem").stderr)
    assert trusts("authority.pem").returncode == trusts("renewed.pem").returncode == 0


def test_only_a_listed_dashboard_can_show_the_stream(start, tokens, browser, tmp_path):
    class Dashboard(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.send_header("Content-Type", "text/html")
            self.end_headers()
            self.wfile.write(f'<img onerror="document.title = `refused`" onload="document.title = this.naturalWidth" '
                             f'src="http://127.0.0.1:{daemon.port}/stream?token={VIEW_TOKEN}">'.encode())

    listed, other = (http.server.ThreadingHTTPServer(("127.0.0.1", 0), Dashboard) for _ in range(2))
    origin = f"http://127.0.0.1:{listed.server_port}"
    daemon = start(*tokens, "--embed-origin", origin + "/")
    for server, title in [(listed, "720"), (other, "refused")]:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        browser.get(f"http://127.0.0.1:{server.server_port}/")
        assert wait_for(lambda: browser.title) == title
        server.shutdown()
    assert daemon.ask("POST", "/api/atx/click?button=reset", Origin=origin).status == 403
    assert daemon.ask("GET", f"/state?token={TOKEN}", True).status == 401


@pytest.fixture
def nginx(tmp_path):
    """Starts a real nginx, as docs/remote.md sets it up, in front of a port. Returns its own."""
    started = []

    def start_nginx(behind):
        port = free_port()
        kinds = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"]
        paths = "".join(f"{kind}_temp_path {tmp_path}/{kind};" for kind in kinds)
        (tmp_path / "nginx.conf").write_text(f"""daemon off; master_process off; pid nginx.pid; events {{}}
            http {{ access_log off; {paths} server {{ listen 127.0.0.1:{port};
              location /kvm/ {{
                proxy_pass http://127.0.0.1:{behind}/;
                proxy_http_version 1.1;
                proxy_set_header Host $host;
                proxy_set_header Upgrade $http_upgrade;
                proxy_set_header Connection $http_connection;
                client_max_body_size 0;
                proxy_request_buffering off;
              }} }} }}""")
        started.append(subprocess.Popen(["/usr/sbin/nginx", "-p", tmp_path, "-c", "nginx.conf", "-e", "stderr"]))
        wait_for((tmp_path / "nginx.pid").exists)
        return port

    yield start_nginx
    for process in started:
        process.terminate()
        process.wait()


def test_behind_nginx_the_page_presses_and_types_and_the_stream_is_not_late(start, tokens, keyboard, dongle, nginx,
                                                                            browser):
    daemon = start(*tokens, *keyboard)
    daemon.port = nginx(daemon.port)
    with daemon.open("GET", f"/kvm/stream?token={VIEW_TOKEN}&fps=1", True) as stream:
        # A proxy that buffers holds back each part until the next one comes, which is a second later.
        assert min(time.time() - float(next_part(stream)[0]["X-Timestamp"]) for _ in range(4)) < 0.9
    browser.get(f"http://127.0.0.1:{daemon.port}/kvm/")
    part = lambda name: browser.find_element("id", name)  # noqa: E731
    wait_for(part("token").is_displayed)
    part("token").send_keys(TOKEN + "\n")
    wait_for(lambda: "to type" in part("typing").text)
    part("monitor").send_keys("a")
    wait_for(lambda: dongle.pc.text == "a" and part("reset").is_enabled())
    part("reset").click()
    part("proceed").click()
    wait_for(lambda: len(daemon.relay_edges()) == 2)


def test_a_recording_of_the_stream_plays_at_its_true_speed(start, tmp_path):
    daemon = start()
    run("ffmpeg", "-nostdin", "-i", f"http://127.0.0.1:{daemon.port}/stream", "-t", 1, "-c", "copy", tmp_path / "a.avi")
    rate = run("ffprobe", "-show_entries", "stream=r_frame_rate", "-of", "csv=p=0", tmp_path / "a.avi").stdout
    assert rate == "25/1\n"
    with daemon.open("GET", "/stream", True, User_Agent="Lavf/59") as stream:
        times = [float(next_part(stream)[0]["X-Timestamp"]) for _ in range(76)]
    assert times[-1] - times[0] == pytest.approx(3, abs=1)
