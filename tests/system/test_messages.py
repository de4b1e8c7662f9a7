"""That the commands say what they did, and name the cause and the cure of what they could not."""
import os
import subprocess

import pytest
from harness import SCREENS, VGACD, VGACTL, make_certificate, run


def test_status_leads_with_the_picture_the_buttons_and_the_keyboard(start):
    daemon = start("--sim-fault", "no-signal@4+999", "--sim-board", "relays=no", state="no-signal")
    lines = daemon.control("status").stdout.splitlines()
    assert lines[0].startswith("Picture   none (no signal); the last was ")
    assert lines[2:4] == ["Buttons   none: this board has no relays", "Keyboard  none is set up"]


def test_each_command_says_what_it_did_and_the_doctor_wants_no_camera_that_nobody_asked_for(start, tmp_path):
    daemon = start()
    assert daemon.control("status").stdout.startswith("Picture   live")
    assert "Saved as" in daemon.control("snapshot", tmp_path / "a.png").stderr
    for command, words in [(["bias", 99], "fixed at 99"), (["bias", "auto"], "automatic"), (["calibrate"], "anew"),
                           (["power", "on"], "Nothing was pressed"), (["power", "status"], "on\n")]:
        assert words in daemon.control(*command).stdout
    assert daemon.control("doctor").returncode == 0


def test_a_mistyped_command_names_the_nearest():
    for arguments, meant in [(["stauts"], "status"), (["--json", "SNAPSHOT", "a.png"], "snapshot")]:
        result = run(VGACTL, *arguments)
        assert result.returncode == 2 and f"did you mean '{meant}'" in result.stderr


@pytest.mark.parametrize("options, words", [
    ("--token-file nope", "nope"), ("--view-token-file nope", "nope"), ("--listen myhost:8080", "in numbers"),
    ("--listen 192.0.2.123:8080", "this host's addresses"), ("--sim nope.png", "nope.png"),
    ("--sim qemu:nope", "start QEMU"), ("--output nope/a.y4m", "cannot write"), ("--trace nope/a", "cannot write"),
    ("--state-dir kept.y4m/a", "cannot write"), ("--socket " + "a" * 200, "too long"), ("--layout xx", "no keyboard"),
    ("--keyboard qemu", "--sim qemu:"), ("--keyboard ch9329", "ch9329:/dev"), ("--tls-cert cert.pem", "both"),
    ("--tls-cert cert.pem --tls-key other.key", "not the key"), ("--tls-cert kept.y4m --tls-key cert.key", "PEM"),
    ("--token-file kept.y4m --view-token-file kept.y4m", "the same"), ("--embed-origin *", "one origin"),
    ("--output kept.y4m --output new/deep/ --trace new.pcapng --socket run/s --listen 127.0.0.1:1 --state-dir s", ""),
])
def test_check_finds_what_would_fail_and_touches_nothing(tmp_path, options, words):
    (tmp_path / "kept.y4m").write_text("kept")
    make_certificate(tmp_path)
    make_certificate(tmp_path, "other")
    before = sorted(tmp_path.iterdir())
    result = run("env", "-C", tmp_path, VGACD, "--check", "--config", "/dev/null", *options.split())
    assert (result.returncode != 0, words in result.stderr) == (bool(words), True), result.stderr
    assert sorted(tmp_path.iterdir()) == before and (tmp_path / "kept.y4m").read_text() == "kept"


@pytest.mark.parametrize("parts, words", [(200000, "dots"), (10000, "unknown key")])
def test_a_deeply_dotted_key_is_refused(tmp_path, parts, words):
    (tmp_path / "deep.toml").write_text(".".join("a" * parts) + " = 1\n")
    result = run(VGACD, "--check", "--config", tmp_path / "deep.toml")
    assert result.returncode == 2 and words in result.stderr


@pytest.mark.parametrize("gets_a_reader", [False, True])
def test_a_pipe_says_that_it_waits_for_its_reader(tmp_path, gets_a_reader):
    os.mkfifo(tmp_path / "video.y4m")
    with subprocess.Popen([VGACD, "--sim", "--output", tmp_path / "video.y4m"], stderr=subprocess.PIPE) as daemon:
        assert b"waits for its reader" in daemon.stderr.readline()
        if gets_a_reader:
            with (tmp_path / "video.y4m").open("rb") as video:
                assert video.readline().startswith(b"YUV4MPEG2") and video.readline() == b"FRAME\n"
        daemon.terminate()
        assert daemon.wait() == 0


@pytest.mark.parametrize("kilobytes", [60000, 90000, 150000])
def test_too_little_memory_is_explained(kilobytes):
    # Such as __asan_init, which is there whether the sanitizer is a shared library or is linked in.
    if b"san_init" in VGACD.read_bytes():
        pytest.skip("a sanitizer cannot start under such a limit")
    result = run("sh", "-c", f'ulimit -v {kilobytes}; exec "$@" >/dev/null', "sh", VGACD, "--sim",
                 SCREENS / "ovmf-splash.png", "--size", "4096x4096", "--output", "-", "--duration", 1)
    assert result.returncode == 1 and "not enough memory" in result.stderr, result.stderr
