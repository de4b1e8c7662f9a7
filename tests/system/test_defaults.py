"""That under default settings nothing leaks, and that a purge leaves nothing of it behind."""
import contextlib
import json
import re
import shutil
import socket
import ssl
import stat
import subprocess
import urllib.error
import urllib.request
from pathlib import Path

import pcs
import pytest
from harness import (ROOT, SCREENS, TOKEN, VGACD, VGACTL, VIEW_TOKEN, firmware_image, make_certificate, run, simulate,
                     wait_for)
from images import random_disk

LOOPBACK = ["--listen", "127.0.0.1:0"]
EVERYWHERE = ["--listen", "0.0.0.0:0"]


def file_named_in_the_log(daemon, name):
    return Path(re.search(rf"(/\S*/{name})", daemon.log())[1])


@pytest.mark.parametrize("has_a_folder", [True, False])
def test_with_no_token_configured_it_makes_one_that_can_only_watch(start, tmp_path, has_a_folder):
    options = [*LOOPBACK, *["--state-dir", tmp_path / "state"] * has_a_folder]
    daemon = start(*options)
    file = file_named_in_the_log(daemon, "view-token")
    token = file.read_text().strip()
    assert len(token) == 32 and token not in daemon.log() and stat.S_IMODE(file.stat().st_mode) == 0o600
    # The text is read on a thread of its own, so it comes a little after the picture.
    daemon.control("wait", "--text", ".")
    for route in ["/snapshot", "/api/log", "/api/history", "/api/screen.txt"]:
        assert daemon.ask("GET", route, True).status == 401
        assert daemon.ask("GET", route, True, Authorization=f"Bearer {token}").status == 200
    assert daemon.ask("POST", "/api/atx/click?button=reset", True, Authorization=f"Bearer {token}").status == 403
    assert daemon.stop() == 0 and file.exists() == has_a_folder
    assert start(*options).ask("GET", "/state", True, Authorization=f"Bearer {token}").status == (
        200 if has_a_folder else 401)


def test_where_anybody_may_watch_the_token_still_counts(start, tokens, keyboard, open_page):
    daemon = start(*tokens, *keyboard, "--anonymous-view")
    assert daemon.ask("GET", "/state", True, Authorization="Bearer wrong").status == 401
    page = open_page(daemon)
    page.wait_for_text("typing", "You cannot type")
    page.click("other-token")
    page["token"].send_keys(TOKEN + "\n")
    wait_for(lambda: "to type" in page.browser.execute_script("return document.body?.innerText ?? ''"))


def test_off_the_loopback_address_it_makes_a_certificate_and_keeps_it(start, tokens, tmp_path):
    def restart(*more):
        assert daemon.stop() == 0
        return start(*options, *more)

    options = [*EVERYWHERE, *tokens, "--state-dir", tmp_path / "state", "--allowed-host", "KVM.example:8443"]
    daemon = start(*options)
    certificate = file_named_in_the_log(daemon, "tls-cert.pem")
    first = certificate.read_text()
    assert stat.S_IMODE(certificate.with_name("tls-key.pem").stat().st_mode) == 0o600
    assert run("openssl", "x509", "-in", certificate, "-noout", "-fingerprint", "-sha256").stdout.split("=")[1] in (
        daemon.log())
    addresses = [address for address in run("hostname", "-I").stdout.split() if not address.startswith("fe80")]
    for name in ["kvm.example", socket.gethostname(), "localhost", *addresses]:
        ssl.create_default_context(cafile=certificate).wrap_socket(daemon.connect(True), server_hostname=name).close()
    remote = ["--token-file", tmp_path / "token", "--ca-file", certificate, "status"]
    assert run(VGACTL, "--url", f"https://127.0.0.1:{daemon.port}", *remote).returncode == 0
    plain = run(VGACTL, "--url", f"http://127.0.0.1:{daemon.port}", *remote)
    assert plain.returncode == 1 and "https://" in plain.stderr and "plain-http" in plain.stderr
    assert daemon.ask("POST", "/api/msd/write?image=a", True, "x" * (1 << 20)).status == 400

    daemon = restart()
    assert certificate.read_text() == first
    daemon = restart("--allowed-host", "other.example")
    assert certificate.read_text() != first and "made anew" in daemon.log()
    certificate.write_text("damaged")
    daemon = restart()
    assert run(VGACTL, "--url", f"https://127.0.0.1:{daemon.port}", *remote).returncode == 0
    daemon = restart("--plain-http")
    assert daemon.ask("GET", "/state", True, Authorization=f"Bearer {VIEW_TOKEN}").status == 200


def test_a_check_makes_neither(tmp_path):
    assert run(VGACD, "--check", "--sim", "builtin:pattern", *EVERYWHERE, "--state-dir", tmp_path).returncode == 0
    assert not list(tmp_path.iterdir())


@contextlib.contextmanager
def page_served_by(*target):
    with subprocess.Popen([VGACTL, *target, "page"], stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process, process.stdout.readline().strip()
        finally:
            process.kill()


def fetch(url, body=None):
    try:
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url, body) as answer:
            return answer.status, answer.read()
    except urllib.error.HTTPError as refusal:
        return refusal.code, refusal.read()


def test_vgactl_page_serves_only_the_holder_of_its_secret_and_only_while_it_runs(start, keyboard, dongle, browser):
    daemon = start(*keyboard)
    with page_served_by("--socket", daemon.socket) as (process, url):
        root, port = re.fullmatch(r"(http://127.0.0.1:(\d+)/)[0-9a-f]{32}/", url).groups()
        silent = [socket.create_connection(("127.0.0.1", port)) for _ in range(200)]
        for wrong in [root, root + "0" * 32 + "/", url[:-1]]:
            assert fetch(wrong)[0] == fetch(wrong + "api/hid/print", b"x")[0] == 403
        assert fetch(url + "api/firmware", firmware_image())[0] == 403
        with socket.create_connection(("127.0.0.1", port)) as connection:
            connection.sendall(f"GET /{url.removeprefix(root)}state HTTP/1.1\r\nHost: x\r\n\r\n"
                               "POST /api/hid/print HTTP/1.1\r\nContent-Length: 1\r\n\r\nx".encode())
            assert connection.makefile("rb").read().count(b"HTTP/1.1") == 1
        browser.get(url)
        wait_for(lambda: "to type" in browser.find_element("id", "typing").text)
        browser.find_element("id", "monitor").send_keys("a")
        wait_for(lambda: dongle.pc.text == "a")
        assert daemon.stop() == 0 and fetch(url + "api/status")[0] == 502
        start(*keyboard)
        assert fetch(url + "api/status")[0] == 200
        # As it does when an ssh without a terminal ends.
        process.stdout.close()
        assert process.wait(60) == 0
        with pytest.raises(urllib.error.URLError, match="refused"):
            fetch(url)
        for connection in silent:
            connection.close()


def test_vgactl_page_has_the_rights_of_its_token_on_another_host(start, tokens, tmp_path):
    daemon = start(*tokens, *make_certificate(tmp_path))
    with page_served_by("--url", f"https://127.0.0.1:{daemon.port}", "--ca-file", tmp_path / "cert.pem",
                        "--token-file", tmp_path / "view-token") as (_, url):
        assert json.loads(fetch(url + "api/status")[1])["may_control"] is False


def test_a_purge_deletes_all_that_a_service_has_written_and_no_other_file(start, start_pc, tmp_path):
    state = tmp_path / "root/var/lib/vgac/board1"
    for screen in ["text/uefi-help.png", "linux-boot-log.png"]:
        simulate(SCREENS / screen, 8, "--output", "none", "--state-dir", state, "--log-size", 0.002)
    daemon = start(*EVERYWHERE, "--keyboard", "qemu", "--state-dir", state, source=start_pc(kind=pcs.bare)[1])
    assert daemon.control("media", "upload", random_disk(tmp_path / "a [1].img")).returncode == 0
    daemon.control("reset")
    assert daemon.stop() == 0
    for kind in ["port-*.json", "history/*.png", "history/*.txt", "screen.log.1", "fonts/named-*",
                 "images/a*", "tls-*"]:
        assert list(state.glob(kind)), kind
    shutil.copy(tmp_path / "a [1].img", state / "images/mine.img")
    assert run("env", f"DPKG_ROOT={tmp_path}/root", "sh", ROOT / "debian/vgac.postrm", "purge").returncode == 0
    assert [path for path in state.parent.rglob("*") if path.is_file()] == [state / "images/mine.img"]


@pytest.mark.parametrize("saved, meaning", [
    (b"drive=yes\n", "DRIVE=yes MOUSE=no"),
    (b"\xef\xbb\xbfDRIVE=Always\r\nMouse = 'Relative'\r\n", "DRIVE=always MOUSE=relative"),
    ("DRIVE=yes\rMOUSE=yes # both".encode("utf-16"), "DRIVE=yes MOUSE=yes"),
    (b'# DRIVE=yes\nexport MOUSE="yes"', "DRIVE=no MOUSE=yes"),
    (b"DRIVE=maybe", "give yes, always or no"), (b"DRIVES=yes", "'drives', which is no setting"),
    ((ROOT / "systemd/gadget.conf").read_bytes(), "DRIVE=yes MOUSE=yes")], ids=range(7))
def test_the_gadgets_settings_are_read_as_people_save_them(tmp_path, saved, meaning):
    (tmp_path / "gadget.conf").write_bytes(saved)
    result = run(ROOT / "systemd/vgac-gadget", "check", tmp_path / "gadget.conf")
    assert meaning in result.stdout + result.stderr
