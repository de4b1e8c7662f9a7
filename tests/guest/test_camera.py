"""A real kernel, libusb and v4l2loopback between the simulated board and ffmpeg."""
import json

import pytest
from harness import SCREENS, firmware_image, is_card
from machine import Machine
from PIL import Image, ImageChops

BIOS = SCREENS / "seabios-no-boot-device.png"
LOADER = SCREENS / "grub-gfx-menu.png"


@pytest.fixture(scope="module")
def machine(tmp_path_factory):
    guest = Machine(tmp_path_factory.mktemp("guest"))
    try:
        guest.copy_programs()
        guest.run("modprobe -a xhci_pci usb_storage sg")
        yield guest
    finally:
        guest.close()


@pytest.fixture
def guest(machine):
    yield machine
    machine.unplug_all()
    machine.stop()
    machine.wait_until("! test -e /sys/bus/usb/devices/1-1")


def test_sg_tools_get_right_answers(guest):
    guest.plug(1, BIOS)
    guest.wait_until("test -e /dev/sg0")
    assert "Product identification: vgaC" in guest.run("sg_inq /dev/sg0")
    guest.run("sg_raw -r 32 -o registers /dev/sg0 c0 0 0 0 0 0 0 0 20 0")
    registers = (guest.share / "registers").read_bytes()
    assert int.from_bytes(registers[0x0E:0x10], "big") == 448
    assert int.from_bytes(registers[0x0A:0x0C], "big") in (307, 308)
    assert int.from_bytes(registers[0x1C:0x1E], "big") == 8192
    # Two lines of four dots in the blanking, a byte each.
    guest.run("sg_raw -r 10 -o capture /dev/sg0 c3 0 0 0 0 4 0 2 0 0")
    assert (guest.share / "capture").read_bytes() == b"\xff\x80\x80\x80\x80" * 2
    assert "Invalid command operation code" in guest.attempt("sg_raw -r 8 /dev/sg0 25 0 0 0 0 0 0 0 0 0")[1]


def test_a_missing_module_is_explained(guest):
    status, output = guest.attempt("vgacd --duration 1")
    assert status == 1 and "modprobe v4l2loopback" in output
    assert "fix: sudo vgactl setup-camera" in guest.attempt("vgactl doctor")[1]


def test_ffmpeg_records_the_screen_across_a_mode_change(guest, tmp_path):
    # The guest's processor is emulated, and needs many seconds for the arithmetic of a new screen.
    for step in range(14):
        (tmp_path / f"{step * 30000:06}.png").symlink_to([LOADER, BIOS][step % 2])
    assert "/dev/video1  vgaC\n" in guest.run("vgactl setup-camera")
    guest.start("vgacd", "vgacd --fps 5")
    guest.wait_until("vgactl status | grep 'Camera.*/dev/video1'")
    description = guest.run("v4l2-ctl -d /dev/video1 --all")
    for expected in ["1280/960", "'YUYV'", "sRGB", "ITU-R 601", "Limited Range", "5.000 (5/1)"]:
        assert expected in description

    guest.record("/dev/video1")
    guest.wait_for_frame(is_card)
    guest.plug(1, tmp_path)
    for screen in (LOADER, BIOS):
        guest.wait_for_recorded(screen)
    assert "another program holds it" in guest.run("vgacd --output none --socket /run/second.sock --duration 1")


@pytest.mark.parametrize("log", ["steady", "bursts"])
def test_ffmpeg_records_a_scrolling_log_to_its_last_line(guest, tmp_path, log):
    if log == "steady":
        frames = {int(path.stem): Image.open(path) for path in (SCREENS / "sequences/scrolling").iterdir()}
    else:
        page = Image.open(SCREENS / "linux-fb-640x480.png")
        frames = {line // 5 * 1500 + line % 5 * 60: ImageChops.offset(page, 0, -16 * line) for line in range(25)}
    # The log starts once the guest has had the time to set the board up.
    for time, frame in frames.items():
        frame.save(tmp_path / f"{time and time + 8000:06}.png")
    guest.run("vgactl setup-camera")
    guest.start("vgacd", "vgacd --fps 2")
    guest.wait_until("vgactl status | grep 'Camera.*/dev/video1'")
    guest.record("/dev/video1")
    # With a black margin, no driver can tell a delay of the colour from a picture that lies a pixel aside.
    guest.plug(1, tmp_path, "--sim-board", "analog=typical", "--sim-board", "delay-within=0",
               *["--sim-board", "clock=100"] * (log == "steady"))
    guest.wait_for_recorded(max(tmp_path.glob("*.png")))


def test_a_damaged_list_of_boards_does_not_stop_a_press(guest):
    board = guest.plug(1, BIOS)
    guest.start("vgacd", "vgacd --output none")
    guest.wait_until("vgactl status | grep capturing")
    output = guest.run("""mkdir -p /var/lib/vgac; echo '{"format":' >/var/lib/vgac/boards.json
        vgactl power || true; rm /var/lib/vgac/boards.json""")
    assert "is damaged" in output and [edge for _, edge, _ in board.relay_edges()] == ["closed", "opened"]


@pytest.mark.parametrize("habits", ["short=stall-early too-little=phase-error", "sense=fixed unknown=status"],
                         ids=["lpcusb", "keil"])
def test_a_board_with_a_usual_usb_stack_is_taken_from_usb_storage_and_read_exactly(guest, habits):
    guest.plug(1, LOADER, *(word for habit in habits.split() for word in ("--sim-board", habit)))
    guest.wait_until("test -e /dev/sg0")
    guest.run("vgactl setup-camera")
    guest.start("vgacd", "vgacd --fps 2")
    guest.wait_until("vgactl status | grep 'Camera.*/dev/video1'")
    guest.record("/dev/video1")
    guest.wait_for_recorded(LOADER)
    assert "plain captures" not in guest.run("vgactl status")


def test_a_killed_daemon_leaves_board_and_camera_usable(guest):
    guest.plug(1, BIOS, "--sim-board", "short=stall")
    guest.run("vgactl setup-camera")
    for _ in range(2):
        guest.start("vgacd", "vgacd --fps 2")
        guest.wait_until("vgactl status | grep -cE 'capturing|Camera +/dev/video1$' | grep 2")
        guest.stop("vgacd", "KILL")


def test_an_unknown_board_is_used_only_if_named(guest):
    guest.plug(1, BIOS, "--sim-board", "identity=other", "--sim-board", "endian=little")
    guest.wait_until("vgactl list | grep 'a candidate'")
    assert "no board is plugged in" in guest.attempt("vgactl selftest")[1]
    assert json.loads(guest.run("vgactl selftest --json --device 0x1209:0x0002"))["passed"]
    (guest.share / "image.bin").write_bytes(firmware_image())
    assert "All 2000 bytes were acknowledged" in guest.run("vgactl firmware --yes --device 1-1 image.bin")
    guest.wait_until("vgactl selftest --device 1-1")


def test_a_stranger_that_is_not_ready_needs_force_and_a_failed_probe_is_reported_raw(guest):
    guest.plug(1, BIOS, "--sim-board", "identity=other", "--sim-board", "sense=fixed", "--sim-board", "arm-buffer=64")
    guest.wait_until("vgactl list | grep 'a candidate'")
    assert "add --force" in guest.attempt("vgactl adopt")[1]
    guest.attempt("vgactl doctor --device 1-1 --force --report report.json")
    assert json.loads((guest.share / "report.json").read_text())["board"]["exchanges"][-1]["data"].endswith("00 40")
    assert "is now the board" in guest.attempt("vgactl adopt --force")[1]
    guest.run("vgactl release; rm /var/lib/vgac/boards.json")
    status, output = guest.attempt("unshare -m sh -c 'busybox mount -t tmpfs none /sys && vgactl release'")
    assert status == 1 and "may still be closed" in output
