"""The camera on each real v4l2loopback that Debian ships. They differ in nearly every call that we make."""
import itertools
import re
import shutil

import pytest
from harness import BUILD, SCREENS, is_card
from machine import Machine

BIOS = SCREENS / "seabios-no-boot-device.png"
MENU = SCREENS / "grub-text-menu.png"
CAMERA = "/dev/video1"
SUITES = [pytest.param("bookworm"),
          *(pytest.param(suite, marks=pytest.mark.later_module) for suite in ("bookworm-backports", "trixie"))]


@pytest.fixture(scope="module", params=SUITES)
def machine(request, tmp_path_factory):
    guest = Machine(tmp_path_factory.mktemp("guest"))
    try:
        guest.copy_programs()
        if request.param != "bookworm":
            shutil.copy(BUILD / "guest/loopback" / request.param / "v4l2loopback.ko", guest.share)
            guest.run("busybox mount --bind v4l2loopback.ko $(modinfo -n v4l2loopback)")
        guest.run("modprobe xhci_pci")
        yield guest
    finally:
        guest.close()


@pytest.fixture
def guest(machine):
    machine.run("vgactl setup-camera")
    yield machine
    machine.unplug_all()
    machine.stop(signal="KILL")
    machine.run("rmmod v4l2loopback")


def publish(guest, screen, size="1280x960"):
    guest.plug(1, screen)
    guest.start("vgacd", f"vgacd --size {size} --fps 5")
    guest.wait_until(f"vgactl status | grep -cE 'capturing|Camera +{CAMERA}$' | grep 2")


def test_the_doctor_names_the_version(guest):
    assert re.search(r"v4l2loopback 0\.1\d.* is loaded", guest.attempt("vgactl doctor")[1])


def test_a_still_screen_comes_in_whole_frames_with_rising_timestamps(guest):
    # No whole number of pages, so that a rounded-up size would show.
    publish(guest, BIOS, "720x400")
    assert "Video Output" not in guest.run(f"v4l2-ctl -d {CAMERA} --info"), "a browser would not list it"
    listing = guest.run(f"v4l2-ctl -d {CAMERA} --verbose --stream-mmap=8 --stream-count=20")
    sizes, stamps = zip(*re.findall(r"cap dqbuf.* bytesused: (\d+) ts: ([\d.]+)", listing))
    assert sizes == ("576000",) * 20
    assert all(float(later) > float(earlier) for earlier, later in itertools.pairwise(stamps))


@pytest.mark.parametrize("signal", ["TERM", "KILL"])
def test_a_reader_lives_through_a_restart(guest, signal):
    publish(guest, BIOS)
    guest.record(CAMERA)
    guest.wait_for_recorded(BIOS)
    guest.stop("vgacd", signal)
    guest.boards[-1].unplug()
    publish(guest, MENU)
    guest.wait_for_recorded(MENU)


def test_a_format_that_a_reader_holds_is_kept(guest):
    guest.start("vgacd", "vgacd --fps 2")
    guest.wait_until(f"vgactl status | grep 'Camera *{CAMERA}$'")
    guest.record(CAMERA)
    guest.wait_for_frame(is_card)
    guest.stop("vgacd")
    publish(guest, BIOS, "640x480")
    assert "at 1280x960" in guest.run("cat /run/vgacd.log")
    guest.wait_for_recorded(BIOS)


def test_a_second_daemon_is_refused_and_a_later_one_sets_its_own_format(guest):
    publish(guest, BIOS)
    assert "is busy" in guest.attempt("vgacd --sim --duration 1")[1]
    guest.stop("vgacd", "KILL")
    assert "at 640x480" in guest.run("vgacd --size 640x480 --duration 2")


def test_a_virtual_camera_in_use_is_left_alone(guest):
    guest.run("rmmod v4l2loopback; modprobe v4l2loopback exclusive_caps=1 'card_label=OBS Virtual Camera'")
    guest.start("obs", "ffmpeg -nostdin -re -f lavfi -i color=s=64x48:r=2 -pix_fmt yuyv422 -f v4l2 /dev/video0")
    guest.wait_until("v4l2-ctl -d /dev/video0 --info | grep 'Video Capture'")
    status, output = guest.attempt("vgactl setup-camera")
    assert "64/48" in guest.run("v4l2-ctl -d /dev/video0 --get-fmt-video --stream-mmap --stream-count=2")
    if guest.attempt("test -e /dev/v4l2loopback")[0] != 0:  # Before 0.13.
        assert status == 1 and "it is in use" in output
        guest.stop("obs")
        output = guest.run("vgactl setup-camera")
    assert output.startswith("/dev/video0  OBS Virtual Camera\n/dev/video1  vgaC\n")
    publish(guest, BIOS)
    assert "Video Output" not in guest.run(f"v4l2-ctl -d {CAMERA} --info")
    assert guest.run("cat /sys/class/video4linux/video1/buffers") == "8\n"
