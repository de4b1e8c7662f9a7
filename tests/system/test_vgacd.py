"""The daemon's command line and its outputs."""
import json
import re
import signal
import socket
import struct
import subprocess
import zlib

import numpy as np
import pytest
from harness import SCREENS, VGACD, Daemon, is_right, pixels, run, shows, simulate, wait_for
from PIL import Image

BIOS = SCREENS / "seabios-no-boot-device.png"
CLASSIC = [path for path in sorted([*SCREENS.glob("*.png"), *SCREENS.glob("bios-modes/*.png")])
           if Image.open(path).size in [(720, 400), (640, 480)]]


def last_picture(folder):
    return pixels(max(folder.glob("*.png")))


def video_frames(path, *filters):
    command = ["ffmpeg", "-v", "error", "-i", str(path), *filters, "-f", "rawvideo", "-pix_fmt", "rgb24", "-"]
    raw = subprocess.run(command, check=True, capture_output=True).stdout
    return np.frombuffer(raw, np.uint8).reshape(-1, 960, 1280, 3).astype(np.int16)


@pytest.mark.parametrize("screen", CLASSIC, ids=[path.stem for path in CLASSIC])
def test_the_last_png_is_the_screen(screen, tmp_path):
    status = simulate(screen, 10, "--output", f"{tmp_path}/")
    assert is_right(last_picture(tmp_path), pixels(screen))
    assert (status["state"], status["mode"]["width"]) == ("capturing", Image.open(screen).width)
    assert status["sweeps_per_second"] > 0 and status["link_bytes_per_second"] > 0


@pytest.mark.parametrize("pack", [1, 2, 8])
def test_a_fixed_packing_gives_its_picture(pack, tmp_path):
    lit = pixels(SCREENS / "text-attributes.png") > 42
    simulate(SCREENS / "text-attributes.png", 3, "--pack", pack, "--output", f"{tmp_path}/")
    assert (last_picture(tmp_path) == 255 * (lit.any(2, keepdims=True) if pack == 8 else lit)).all()


def test_virtual_time_is_repeatable_and_takes_its_keys_from_a_file(tmp_path):
    for name in "ab":
        config = tmp_path / f"{name}.toml"
        config.write_text(f'output = ["{tmp_path}/{name}/"]\nsim-fault = ["unplug@1"]\nsim-board = "identity=other"\n')
        simulate("", 5, "--config", config)
    first, second = ({path.name: path.read_bytes() for path in (tmp_path / name).iterdir()} for name in "ab")
    assert first == second and len(first) > 5
    assert all(re.fullmatch(r"\d{6}\.png", name) and not "001000.png" < name < "002000.png" for name in first)


def test_standard_output_plays_in_ffmpeg_with_a_card_first(tmp_path):
    screen = SCREENS / "dialog-installer.png"
    with (tmp_path / "piped.y4m").open("wb") as video:
        subprocess.run([VGACD, "--sim", screen, *"--sim-fast --duration 5 --fps 2 --output -".split()], stdout=video)
    frames = video_frames(tmp_path / "piped.y4m")
    assert len(frames) == 10
    assert shows(frames[-1], screen) and not shows(frames[0], screen) and frames[0].max() > 200


@pytest.mark.parametrize("style", ["card", "hold", "black"])
def test_what_stands_in_for_a_lost_signal(style, tmp_path):
    video = tmp_path / "video.y4m"
    status = simulate(BIOS, 4, "--sim-fault", "no-signal@2+9", "--no-signal", style, "--fps", 1, "--output", video)
    frame = video_frames(video)[-1]
    assert status["state"] == "no-signal"
    assert (shows(frame, BIOS), frame.max() == 0) == (style == "hold", style == "black")


@pytest.mark.parametrize("mode", ["1", "L", "LA", "I;16", "RGB", "RGBA"])
def test_a_png_of_any_colour_type_is_a_source(mode, tmp_path):
    lit = pixels(BIOS).max(2) > 0
    white = Image.fromarray((lit * 65535).astype(np.uint16)) if mode == "I;16" else Image.fromarray(lit).convert(mode)
    white.save(tmp_path / "source.png")
    simulate(tmp_path / "source.png", 3, "--output", f"{tmp_path}/out/")
    assert (last_picture(tmp_path / "out") == 255 * lit[..., None]).all()


def test_a_running_qemu_is_a_source(tmp_path):
    monitor = tmp_path / "qmp.sock"
    machine = subprocess.Popen(["qemu-system-x86_64", "-display", "none", "-nic", "none",
                                "-qmp", f"unix:{monitor},server=on,wait=off"])
    try:
        wait_for(monitor.exists)
        daemon = Daemon(tmp_path, f"qemu:{monitor}")
        banner = pixels(BIOS)[:16, :63]
        wait_for(lambda: is_right(pixels(daemon.ask("GET", "/api/screen.png").body)[:16, :63], banner))
    finally:
        machine.terminate()
        machine.wait()
    daemon.wait_for_state("no-signal")
    assert daemon.stop() == 0


def test_a_png_that_claims_to_be_huge_is_refused(tmp_path):
    header = b"IHDR" + struct.pack(">IIBBBBB", 60000, 60000, 8, 2, 0, 0, 0)
    (tmp_path / "huge.png").write_bytes(b"\x89PNG\r\n\x1a\n\0\0\0\x0d" + header + struct.pack(">I", zlib.crc32(header)))
    result = run(VGACD, "--sim", tmp_path / "huge.png")
    assert result.returncode == 1 and "limit of 4096" in result.stderr


@pytest.mark.parametrize("arguments, status, advice", [
    ("--nonsense", 2, "--help"),
    ("--sim --size 1281x960", 2, "the width even"),
    ("--sim --output video.mp4", 2, "FILE.y4m"),
    ("--sim --sim-board bufer=8k", 2, "did you mean 'buffer'"),
    ("--sim --sim-fault stall", 2, "stall@2.5"),
    ("--sim --sim-timing 800x601", 2, "800x600@72"),
    ("--sim missing.png", 1, "check the path"),
    ("--sim --output /dev/video999", 1, "modprobe v4l2loopback"),
    ("--sim --output /dev/null", 1, "not a v4l2loopback device"),
])
def test_a_mistake_is_explained(arguments, status, advice):
    result = run(VGACD, *arguments.split())
    assert result.returncode == status and advice in result.stderr


def test_a_full_disk_is_reported_and_keeps_whole_frames(tmp_path):
    video = tmp_path / "video.y4m"
    result = run("prlimit", "--fsize=6000000", VGACD, "--sim", "--sim-fast", "--duration", 5, "--output", video)
    assert result.returncode == 1 and "the frames so far are kept" in result.stderr
    assert len(video_frames(video)) == 2
    (tmp_path / "full.y4m").symlink_to("/dev/full")
    assert "free some space" in run(VGACD, "--sim", "--output", tmp_path / "full.y4m").stderr


@pytest.mark.parametrize("ending", ["closed pipe", signal.SIGINT, signal.SIGTERM])
def test_it_stops_cleanly_behind_a_stalled_reader_and_a_hung_board(ending):
    command = [str(VGACD), "--sim", "--sim-fault", "timeout@0.3+600", "--output", "-", "--duration", "600"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as daemon:
        assert daemon.stdout and daemon.stderr
        assert any(b"USB fault" in line for line in daemon.stderr)
        daemon.stdout.close() if ending == "closed pipe" else daemon.send_signal(ending)
        assert daemon.wait(60) == 0
        assert "state" in json.loads(daemon.stderr.read().splitlines()[-1])


def test_tshark_dissects_the_trace_as_mass_storage(tmp_path):
    trace = tmp_path / "usb.pcapng"
    simulate(BIOS, 0.5, "--output", "none", "--trace", trace)
    dissected = run("tshark", "-r", trace).stdout
    assert re.search("SCSI:? Inquiry", dissected) and "Request Sense" in dissected and "USBMS" in dissected
    assert len(run("tshark", "-r", trace, "-Y", "usbms.dCSWStatus == 0").stdout.splitlines()) > 50


def test_systemd_hears_of_readiness_and_progress_without_a_signal(tmp_path):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(str(tmp_path / "notify"))
        systemd.settimeout(60)
        environment = {"NOTIFY_SOCKET": str(tmp_path / "notify"), "WATCHDOG_USEC": "15000000"}
        command = [str(VGACD), *"--sim --sim-fault no-signal@0+99 --output none --duration 1".split()]
        with subprocess.Popen(command, env=environment, stderr=subprocess.DEVNULL):
            heard = list(iter(lambda: systemd.recv(99), b"STOPPING=1"))
    assert b"READY=1" in heard and heard.count(b"WATCHDOG=1") >= 2
