"""The screen as text, through vgactl and the API."""
import json
import shutil
import subprocess

from harness import SCREENS, VGACTL, is_right, pixels, run, wait_for

LINUX = SCREENS / "text/linux-vga-9x16.png"
TRUTH = LINUX.with_suffix(".txt").read_text()


def test_a_file_is_read_without_a_daemon_and_a_font_can_be_taught(tmp_path):
    assert run(VGACTL, "text", LINUX).stdout == TRUTH
    assert run(VGACTL, "text", tmp_path / "none.png").returncode == 1
    uefi, fonts = SCREENS / "text/uefi-help.png", ["--font-dir", tmp_path]
    without_tesseract = ["env", "PATH=/nowhere", VGACTL]
    assert "\ufffd" in run(*without_tesseract, "text", uefi, *fonts).stdout
    saved_on_windows = tmp_path / "true.txt"
    saved_on_windows.write_text(uefi.with_suffix(".txt").read_text(), encoding="utf-16", newline="\r\n")
    assert "Learnt" in run(VGACTL, "font", "learn", uefi, saved_on_windows, *fonts).stdout
    assert run(*without_tesseract, "text", uefi, *fonts).stdout == uefi.with_suffix(".txt").read_text()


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
    assert daemon.control("log", "--since", "soon").returncode == 2
    with daemon.open("GET", "/api/events") as events:
        lines = [events.readline() for _ in range(5)]
    assert events.headers["Content-Type"] == "text/event-stream" and lines[3] == b"event: screen\n"
    assert json.loads(lines[4].removeprefix(b"data: "))["text"] == TRUTH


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
