"""The screen as text, through vgactl and the API."""
import json
import re
import shutil
import subprocess

import pytest
import rom_fonts
from harness import SCREENS, VGACTL, is_right, pixels, run, simulate, wait_for
from PIL import Image, ImageDraw, ImageFont

LINUX = SCREENS / "text/linux-vga-9x16.png"
TRUTH = LINUX.with_suffix(".txt").read_text()


def test_a_file_is_read_without_a_daemon_and_a_font_can_be_taught(tmp_path):
    assert run(VGACTL, "text", LINUX).stdout == TRUTH
    assert run(VGACTL, "text", tmp_path / "none.png").returncode == 1
    uefi, fonts = SCREENS / "text/uefi-help.png", ["--font-dir", tmp_path]
    without_tesseract = ["env", "PATH=/nowhere", VGACTL]
    # What the user says overrules what the reader makes of a glyph.
    taught = uefi.with_suffix(".txt").read_text().replace("e", "é")
    saved_on_windows = tmp_path / "true.txt"
    saved_on_windows.write_text(taught, encoding="utf-16", newline="\r\n")
    assert "Learnt" in run(VGACTL, "font", "learn", uefi, saved_on_windows, *fonts).stdout
    assert run(*without_tesseract, "text", uefi, *fonts).stdout == taught


@pytest.mark.parametrize("name", ["ATI_9x16", "AMI_BIOS", "CompaqThin_8x16", "Verite_8x14"])
def test_the_font_of_a_real_card_is_read_and_can_be_taught(tmp_path, name):
    lines = rom_fonts.page(rom_fonts.seed_for(name))
    rom_fonts.draw(name, lines).save(tmp_path / "page.png")
    found = rom_fonts.mistakes_in(run(VGACTL, "text", tmp_path / "page.png").stdout, lines)
    assert found.wrong == 0 and found.unread <= 0.01 * found.characters
    taught = run(VGACTL, "font", "learn", tmp_path / "page.png", "-", "--font-dir", tmp_path / "fonts",
                 stdin="\n".join(lines))
    assert taught.returncode == 0, taught.stderr


def test_what_is_no_bitmap_font_is_marked_and_ends_a_wait_only_if_that_is_asked_for(start, tmp_path):
    picture = Image.new("RGB", (640, 480), "#0078d7")
    font = ImageFont.truetype("/usr/share/fonts/truetype/dejavu/DejaVuSans.ttf", 20)
    message = "Your device ran into a problem\nand needs to restart"
    ImageDraw.Draw(picture).text((40, 150), message, "white", font, spacing=14)
    picture.save(tmp_path / "error.png")
    read = run(VGACTL, "text", tmp_path / "error.png")
    assert read.stdout == "≈ Your device ran into a problem\n≈ and needs to restart\n"
    assert "may have wrong" in read.stderr
    daemon = start(source=tmp_path / "error.png")
    assert daemon.control("wait", "--text", "needs to restart", "--approximate", "--timeout", 90).returncode == 0
    refused = daemon.control("wait", "--text", "needs to restart", "--timeout", 0.2)
    assert refused.returncode == 3 and "--approximate" in refused.stderr


def test_a_logo_gives_no_text_and_a_scaled_console_says_what_it_is(tmp_path):
    assert run(VGACTL, "text", SCREENS / "ovmf-splash.png").stdout == "≈ Start boot option\n"
    assert run(VGACTL, "text", SCREENS / "cases/uefi-logo/006000.png").stdout == ""
    console = Image.open(SCREENS / "linux-boot-log.png").convert("RGB")
    console.resize((1024, 640), Image.BILINEAR).save(tmp_path / "scaled.png")
    read = run(VGACTL, "text", tmp_path / "scaled.png")
    assert "scaled" in read.stderr and not re.search(r"(?m)^[^≈\n]*[a-z]{2}", read.stdout)


def test_cells_colours_the_highlight_and_wrapped_lines(start, tmp_path):
    menu = SCREENS / "grub-text-menu.png"
    daemon = start(source=menu)
    assert daemon.control("wait", "--highlight", "^GNU/Linux$", "--timeout", 60).stdout == "GNU/Linux\n"
    late = daemon.control("wait", "--highlight", "recovery", "--timeout", 0.2)
    assert late.returncode == 3 and "'GNU/Linux' is highlighted" in late.stderr and "signal stayed" in late.stderr
    assert daemon.control("text", "--settled", "--highlight").stdout == run(VGACTL, "text", menu, "--highlight").stdout
    document = json.loads(daemon.control("--json", "text").stdout)
    entry = document["highlight"]
    assert [(cells["sure"], cells["ink"]) for cells in document["cells"][entry["row"]]
            if "GNU/Linux" in cells["text"]] == [(True, "#000000")]
    coloured = run(VGACTL, "text", menu, "--color").stdout
    assert "38;2;0;0;0;48;2;168;168;168m" in coloured
    assert [line.rstrip() for line in re.sub("\x1b[^m]*m", "", coloured).splitlines()] == document["text"].splitlines()
    assert run(VGACTL, "text", LINUX, "--highlight").returncode == 1
    line = "The quick brown fox jumps over the lazy dog, and so on. " * 2
    rom_fonts.draw("IBM_VGA9", [line[:80], line[80:]]).save(tmp_path / "wrapped.png")
    assert run(VGACTL, "text", tmp_path / "wrapped.png", "--join").stdout == line.strip() + "\n"


def test_waits_end_with_the_contracts_exit_statuses(start, tmp_path):
    daemon = start(source=LINUX)
    met = daemon.control("wait", "--text", "no such device: [0-9a-f-]+")
    assert (met.returncode, met.stdout) == (0, "error: no such device: 3f0e8c1b-7d4a-4c95-b6e2-10a9f8d5c7e3.\n")
    for arguments, status in [(["--text", "login:", "--fail", "FAILED"], 1), (["--text", "("], 2), ([], 2),
                              (["--text", "nothing", "--timeout", 0.2], 3), (["--no-signal", "--timeout", 0], 3),
                              (["--text", "(.*.*)*=$", "--timeout", 0.2], 3), (["--text", "(a{999}){999}"], 2),
                              (["--still", 0.5], 0), (["--signal"], 0)]:
        assert daemon.control("wait", *arguments).returncode == status, arguments
    assert daemon.control("snapshot", "--settled", tmp_path / "shot.png").returncode == 0
    assert is_right(pixels(tmp_path / "shot.png"), pixels(LINUX))
    assert daemon.control("text").stdout == daemon.ask("GET", "/api/screen.txt").body.decode() == TRUTH
    assert "\nvgac_screen_unchanged_seconds " in daemon.ask("GET", "/metrics").body.decode()
    assert "no such device" not in daemon.log()


def test_a_card_is_no_text_and_ends_no_wait(start):
    daemon = start("--sim-fault", "no-signal@0+999", state="no-signal")
    assert daemon.control("wait", "--text", "(?i)signal", "--timeout", 0.5).returncode == 3
    assert daemon.control("text").returncode == 1


def test_the_log_and_the_events_follow_the_screen(start):
    daemon = start(source=LINUX)
    with subprocess.Popen([VGACTL, "--socket", daemon.socket, "log", "--follow"], stdout=subprocess.PIPE) as follower:
        assert any(b"login:" in line for line in follower.stdout)
        follower.kill()
    assert daemon.control("log", "--since", "1h").stdout.count("no such device") == 1
    assert daemon.control("log", "--since", "2999-01-01").stdout == ""
    assert daemon.control("log", "-n", 2).stdout.splitlines() == daemon.control("log").stdout.splitlines()[-2:]
    assert daemon.control("log", "--since", "soon").returncode == 2
    with daemon.open("GET", "/api/events") as events:
        lines = [events.readline() for _ in range(5)]
    assert events.headers["Content-Type"] == "text/event-stream" and lines[3] == b"event: screen\n"
    assert json.loads(lines[4].removeprefix(b"data: "))["text"] == TRUTH


def test_a_listener_that_comes_back_with_an_events_id_gets_the_lines_after_it(start):
    def lines_and_ids(count, **headers):
        found = []
        with daemon.open("GET", "/api/events?since=1h", Accept="text/event-stream", **headers) as events:
            while len(found) < count:
                event = dict(line.decode().rstrip().split(": ", 1) for line in iter(events.readline, b"\n")
                             if not line.startswith(b":"))
                if event.get("event") == "line":
                    found.append((json.loads(event["data"])["text"], event["id"]))
        return found

    daemon = start(source=LINUX)
    first = lines_and_ids(6)
    assert lines_and_ids(3, Last_Event_ID=first[2][1]) == first[3:]
    assert daemon.ask("GET", "/api/events", Last_Event_ID="7").status == 400


def test_the_history_of_0_2_is_searched_and_a_damaged_entry_costs_only_itself(start, tmp_path):
    (tmp_path / "history").mkdir()
    shutil.copy(LINUX, tmp_path / "history/00000001_1700000000000_changed.png")
    (tmp_path / "history/00000002_1700000001000_signal-lost.png").write_bytes(b"damaged")
    daemon = start("--state-dir", tmp_path, "--sim-fault", "no-signal@0+999", state="no-signal")
    found = daemon.control("history", "--grep", "no such device")
    assert "3f0e8c1b" in found.stdout and "past screen 2" in found.stderr
    assert daemon.control("text", "--history", 1).stdout == TRUTH
    assert "No past screen matches" in daemon.control("history", "--since", "1h").stdout
    shutil.rmtree(tmp_path / "history")
    wait_for(lambda: "deleted" in daemon.control("text", "--history", 1).stderr)


def test_a_screen_of_repeating_lines_is_captured_read_and_logged(tmp_path):
    status = simulate(SCREENS / "repeating-lines.png", 4, "--output", "none", "--state-dir", tmp_path)
    assert status["faults"] == [] and "mdadm: No arrays found" in (tmp_path / "screen.log").read_text()


def test_a_search_of_the_history_fails_if_nothing_matches(start, one_past_screen):
    daemon = start(*one_past_screen)
    for options in [[], ["--json"]]:
        assert daemon.control(*options, "history", "--grep", "no such device").returncode == 0
        assert daemon.control(*options, "history", "--grep", "never shown").returncode == 1


def test_tesseract_does_not_outlive_vgactl(tmp_path):
    (tmp_path / "tesseract").write_text(f"#!/bin/sh\necho $$ >{tmp_path}/new; mv {tmp_path}/new {tmp_path}/id\n"
                                        "exec sleep 100")
    (tmp_path / "tesseract").chmod(0o755)
    picture = Image.new("RGB", (640, 480), "white")
    ImageDraw.Draw(picture).text((50, 50), "Graphical set-up", "black", ImageFont.truetype("DejaVuSerif.ttf", 40))
    picture.save(tmp_path / "set-up.png")
    with subprocess.Popen(["env", f"PATH={tmp_path}:/usr/bin:/bin", VGACTL, "text", tmp_path / "set-up.png"]) as vgactl:
        wait_for((tmp_path / "id").exists)
        vgactl.kill()
    command_line = f"/proc/{(tmp_path / 'id').read_text().strip()}/cmdline"
    wait_for(lambda: not run("cat", command_line).stdout, 30)
