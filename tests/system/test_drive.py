"""The virtual drive, on a PC in QEMU."""
import gzip
import hashlib
import json
import os
import re
import resource
import sys

import pcs
import pytest
import sushy
from harness import BUILD, TOKEN, VGACTL, VIEW_TOKEN, make_certificate, run, wait_for
from images import random_disk, rescue_iso


@pytest.fixture
def start_with_drive(start, start_pc, tmp_path):
    source = start_pc("-device", "qemu-xhci", kind=pcs.bare)[1]
    return lambda *options: start("--keyboard", "qemu", "--state-dir", tmp_path / "state", *options, source=source)


def stored_files(daemon):
    return sorted(path.name for path in daemon.socket.parent.glob("state/images/*"))


def inserted(daemon):
    return daemon.status()["drive"]["inserted"]


def begin_upload(daemon, name, size, *headers):
    connection = daemon.connect()
    connection.sendall("\r\n".join([f"POST /api/msd/write?image={name} HTTP/1.1", "Host: localhost",
                                    f"Content-Length: {size}", *headers, "", ""]).encode())
    return connection


def test_an_image_is_sent_once_outlasts_the_daemon_and_is_named_at_each_press(start_with_drive, tmp_path):
    daemon = start_with_drive()
    iso = rescue_iso(tmp_path).rename(tmp_path / "Rescue & Repair 1+ü.ISO")
    assert daemon.control("media", "insert", iso).stdout == f"The drive holds {iso.name} as a CD.\n"
    assert (tmp_path / "state/images" / iso.name).read_bytes() == iso.read_bytes()
    assert hashlib.sha256(iso.read_bytes()).hexdigest()[:16] in daemon.control("media", "list").stdout
    assert daemon.stop() == 0
    daemon = start_with_drive()
    assert f"Drive     holds {iso.name} as a CD" in daemon.control("status").stdout
    for press in [["reset"], ["power"], ["reset", "--tap", "F1", "--for", 1]]:
        assert f"holds {iso.name} as a CD, which the PC may boot" in daemon.control(*press).stdout
    for refused in [["remove", iso.name], ["insert", random_disk(tmp_path / "other.img")], ["insert", "--disk", iso]]:
        result = daemon.control("media", *refused)
        assert result.returncode == 1 and "eject it first" in result.stderr
    assert daemon.control("media", "eject").stdout == f"Ejected {iso.name}.\n"
    result = daemon.control("--json", "media", "insert", "--disk", iso.rename(tmp_path / "copy.iso"))
    assert json.loads(result.stdout) == {
        "inserted": {"name": iso.name, "medium": "disk"}, "needs_restart": False, "uploaded": False}
    for command in [["eject"], ["insert", iso.name], ["eject"], ["eject"], ["remove", iso.name]]:
        assert daemon.control("media", *command).returncode == 0
    assert not stored_files(daemon) and "drive" not in daemon.control("reset").stdout


def test_a_stored_name_changes_its_meaning_only_if_the_user_says_so(start_with_drive, tmp_path):
    def insert(name, content, *options):
        (tmp_path / name).write_bytes(content * 512)
        daemon.control("media", "eject")
        result = daemon.control("media", "insert", tmp_path / name, *options)
        return result.stdout + result.stderr

    daemon = start_with_drive()
    assert "replaced" not in insert("a.img", b"1") + insert("b.img", b"2")
    assert "--replace" in insert("a.img", b"3") and inserted(daemon) is None
    assert daemon.ask("POST", "/api/msd/write?image=a.img", body="3" * 512).status == 409
    assert daemon.ask("POST", "/api/msd/write?image=a.img&replace=1", body="<html>" + " " * 506).status == 400
    form = run("curl", "-s", "--unix-socket", daemon.socket, "-F", f"image=@{tmp_path}/a.img",
               "http://localhost/api/msd/write?image=a.img&replace=1")
    assert "send the file itself" in form.stdout and (tmp_path / "state/images/a.img").read_bytes() == b"1" * 512
    assert "It has replaced the stored image" in insert("a.img", b"3", "--replace")
    assert "holds b.img as a disk. The stored a.img may be another image." in insert("a.img", b"2")
    assert "download the image" in daemon.control("media", "insert", "http://127.0.0.1/a.iso").stderr


def test_a_second_image_is_stored_while_one_is_in_use_and_a_hard_link_hides_neither(start_with_drive, tmp_path):
    daemon = start_with_drive()
    daemon.control("media", "insert", random_disk(tmp_path / "a.img"))
    assert daemon.control("media", "upload", random_disk(tmp_path / "b.img")).stdout == "Stored b.img.\n"
    assert "no need" in daemon.control("media", "upload", tmp_path / "b.img").stdout
    os.link(tmp_path / "state/images/a.img", tmp_path / "backup")
    assert re.search(r"a.img  \(inserted as a disk\)\n.*b.img\n", daemon.control("media", "list").stdout)


def test_ansible_inserts_again_after_any_eject(start_with_drive, tokens, tmp_path):
    daemon = start_with_drive(*tokens, *make_certificate(tmp_path))
    daemon.control("media", "insert", rescue_iso(tmp_path))
    daemon.control("media", "eject")
    arguments = {"category": "Manager", "command": "VirtualMediaInsert", "baseuri": f"127.0.0.1:{daemon.port}",
                 "username": "admin", "password": TOKEN,
                 "virtual_media": {"image_url": "rescue.iso", "media_types": ["CD"]}}
    (tmp_path / "play.yml").write_text(json.dumps([{
        "hosts": "localhost", "gather_facts": False, "tasks": [{"community.general.redfish_command": arguments}]}]))
    result = run("env", "no_proxy=127.0.0.1", "LC_ALL=C.UTF-8", f"HOME={tmp_path}", "ansible-playbook", "-e",
                 f"ansible_python_interpreter={sys.executable}", tmp_path / "play.yml")
    assert inserted(daemon) == {"name": "rescue.iso", "medium": "CD"}, result.stdout


def test_what_is_no_image_is_refused_with_the_cure(start_with_drive, tmp_path):
    daemon = start_with_drive("--images-size", 2)
    (tmp_path / "packed.iso").write_bytes(gzip.compress(bytes(1 << 20)))
    (tmp_path / "empty.iso").touch()
    os.mkfifo(tmp_path / "pipe")
    # It takes no room on the disk, but its sum would take many minutes.
    os.truncate(random_disk(tmp_path / "large.img"), 1 << 40)
    random_disk(tmp_path / "cut.img", 100_000)
    for name, cure in [("packed.iso", "unpack it with gunzip"), ("empty.iso", "download it"), ("pipe", "no plain file"),
                       ("absent", "No such file"), ("large.img", "images-size"), ("cut.img", "truncate")]:
        result = daemon.control("media", "insert", tmp_path / name)
        assert result.returncode == 1 and cure in result.stderr, name
    for target in ["write?image=../a", "write?image=a&sha256=" + "0" * 64, "insert?image=../../vgacd.log",
                   "write_remote?url=http://127.0.0.1/a", "set_params?rw=1"]:
        assert daemon.ask("POST", f"/api/msd/{target}", body="x" * 512).status == 400, target
    # A client that sends everything before it reads still gets the reason.
    assert daemon.ask("POST", "/api/msd/write?image=a", body="x" * (20 << 20)).status == 507
    assert not stored_files(daemon) and inserted(daemon) is None


def test_with_a_dongle_it_says_that_this_needs_the_gadget(start, keyboard, tmp_path):
    daemon = start(*keyboard)
    for command in [["insert", random_disk(tmp_path / "a.img")], ["eject"], ["list"]]:
        result = daemon.control("media", *command)
        assert result.returncode == 1 and "needs the USB gadget" in result.stderr
    assert daemon.ask("POST", "/api/msd/write?image=a", body="x" * 512).status == 503


def test_a_cut_connection_a_full_disk_and_a_crash_leave_nothing_behind(start_with_drive, tmp_path):
    def is_uploading():
        return daemon.ask("GET", "/api/msd").json()["result"]["storage"]["uploading"]

    daemon = start_with_drive()
    with begin_upload(daemon, "a.img", 1 << 20, "Expect: 100-continue") as connection:
        assert connection.recv(100) == b"HTTP/1.1 100 Continue\r\n\r\n"
        connection.sendall(bytes(1000))
        wait_for(lambda: is_uploading() == {"name": "a.img", "size": 1 << 20, "written": 1000})
        assert daemon.control("reset").returncode == 0 and "no images" in daemon.control("media", "list").stdout
    wait_for(lambda: not is_uploading() and not stored_files(daemon))
    with begin_upload(daemon, "a.img", 1 << 20):
        wait_for(is_uploading)
        daemon.crash()
    daemon = start_with_drive()
    assert not stored_files(daemon)
    # To the daemon, a limit on the size of a file is a disk that fills up in mid-upload.
    resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, (2 << 20, 2 << 20))
    result = daemon.control("media", "insert", random_disk(tmp_path / "a.img", 8 << 20))
    assert result.returncode == 1 and "nothing of it was kept" in result.stderr and not stored_files(daemon)


def test_a_short_token_may_not_work_the_drive_or_the_mouse(start_with_drive, tmp_path):
    (tmp_path / "token").write_text("short")
    daemon = start_with_drive("--token-file", tmp_path / "token")
    routes = [route["path"] for route in daemon.ask("GET", "/api/routes").json()["result"]["routes"]
              if route["method"] == "POST" and re.search("msd|Media|mouse|hid/click", route["path"])]
    assert len(routes) > 12
    for path in routes:
        assert daemon.ask("POST", f"{path}?image=a", True, "x" * 512, Authorization="Bearer short").status == 403


def test_pikvms_routes_and_sushy_insert_and_eject_over_tls(start_with_drive, tokens, tmp_path, monkeypatch):
    daemon = start_with_drive(*tokens, *make_certificate(tmp_path))
    url, iso = f"https://127.0.0.1:{daemon.port}", rescue_iso(tmp_path)

    def post(target, *options, token=TOKEN):
        return json.loads(run("curl", "-s", "--cacert", tmp_path / "cert.pem", "-u", f"admin:{token}", "-X", "POST",
                              *options, f"{url}/api/msd/{target}").stdout)["ok"]

    assert not post("write?image=a.iso", "-T", iso, token=VIEW_TOKEN)
    assert not post("write?image=a.iso", "-T", iso, "-H", "Transfer-Encoding: chunked")
    assert post("write?image=a.iso", "-T", iso) and not post("set_connected?connected=1")
    assert post("set_params?image=a.iso&cdrom=0") and post("set_connected?connected=1")
    drive = daemon.ask("GET", "/api/msd").json()["result"]["drive"]
    assert (drive["image"]["name"], drive["connected"], drive["cdrom"], drive["rw"]) == ("a.iso", True, False, False)
    assert post("reset") and inserted(daemon) is None
    assert run(VGACTL, "--url", url, "--token-file", tmp_path / "token", "--ca-file", tmp_path / "cert.pem",
               "media", "insert", random_disk(tmp_path / "b.img")).returncode == 0

    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(tmp_path / "cert.pem"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    root = sushy.Sushy(f"{url}/redfish/v1", username="admin", password=TOKEN)
    media, = root.get_system().managers[0].virtual_media.get_members()
    assert media.inserted and media.image == "b.img" and sushy.VirtualMediaType.CD in media.media_types
    media.eject_media()
    with pytest.raises(sushy.exceptions.BadRequestError, match="fetches no URL"):
        media.insert_media("http://127.0.0.1/a.iso")
    assert inserted(daemon) is None
    media.insert_media("a.iso")
    assert inserted(daemon) == {"name": "a.iso", "medium": "CD"}


def test_the_page_uploads_inserts_ejects_and_removes(start_with_drive, tokens, open_page, tmp_path):
    daemon = start_with_drive(*tokens)
    page = open_page(daemon, TOKEN)
    wait_for(page["show-drive"].is_displayed)
    page.click("show-drive")
    page["image-file"].send_keys(str(random_disk(tmp_path / "cut.img", 1000)))
    page.wait_for_text("drive-note", "truncate")
    # The daemon keeps it only if the page's own sum of it, which takes two pieces, is right.
    name = "<i>a.img"
    page["image-file"].send_keys(str(random_disk(tmp_path / name, (4 << 20) + 512)))
    page.wait_for_text("drive-state", f"The drive holds {name} as a disk")
    page.wait_for_text("images", name)
    page.browser.save_screenshot(str(BUILD / "page-drive.png"))
    page.click("close-drive")
    page.press("reset")
    page.wait_for_text("notice", "which the PC may boot")
    page.click("show-drive")
    page.click("eject")
    page.wait_for_text("drive-note", "Ejected")
    page["image-file"].send_keys(str(tmp_path / name))
    page.wait_for_text("drive-note", "was there already")
    page.click("eject")
    page.wait_for_text("drive-note", "Ejected")
    page["images"].find_element("xpath", ".//button[.='Remove']").click()
    page.click("proceed")
    page.wait_for_text("drive-note", "Removed")
    assert not stored_files(daemon)


@pytest.fixture
def drive_page(start_with_drive, tokens, open_page):
    daemon = start_with_drive(*tokens)
    page = open_page(daemon, TOKEN)
    wait_for(page["show-drive"].is_displayed)
    page.click("show-drive")
    return daemon, page


def test_the_page_asks_before_it_replaces_an_image(drive_page, tmp_path):
    daemon, page = drive_page
    daemon.ask("POST", "/api/msd/write?image=a.img", body="x" * 512)
    for answer, note, size in [("cancel", "was kept", 512), ("proceed", "Inserted", 1 << 20)]:
        wait_for(page["image-file"].is_enabled)
        page["image-file"].send_keys(str(random_disk(tmp_path / "a.img")))
        page.wait_for_text("question", "A different image is stored as a.img")
        page.photograph("replace")
        page.click(answer)
        page.wait_for_text("drive-note", note)
        assert (tmp_path / "state/images/a.img").stat().st_size == size


@pytest.mark.parametrize("is_late", [False, True])
def test_the_page_tells_truly_what_a_stop_has_left(drive_page, tmp_path, is_late):
    daemon, page = drive_page
    page.network.holds.add(b"msd/write")
    # The small one fits in the network's buffers, and the large one is still being sent.
    page.network.takes_at_most = 1 << 20
    page["image-file"].send_keys(str(random_disk(tmp_path / "a.img", 4096 if is_late else 32 << 20)))
    wait_for(lambda: any(b"msd/write" in request for request in page.network.requests))
    page.wait_for_text("upload-count", "Sending")
    page.click("stop-upload")
    page.network.holds.clear()
    page.wait_for_text("drive-note", "too late: a.img is stored" if is_late else "nothing of it was kept")
    wait_for(lambda: ("a.img" in stored_files(daemon)) if is_late else not stored_files(daemon))
    assert inserted(daemon) is None


def test_the_page_reports_an_upload_that_fails_behind_its_closed_dialog(drive_page, tmp_path):
    daemon, page = drive_page
    page.network.holds.add(b"msd/write")
    page["image-file"].send_keys(str(random_disk(tmp_path / "a.img")))
    wait_for(lambda: any(b"msd/write" in request for request in page.network.requests))
    page.click("close-drive")
    resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, (1 << 19, 1 << 19))
    page.network.holds.clear()
    page.wait_for_text("notice", "nothing of it was kept")
