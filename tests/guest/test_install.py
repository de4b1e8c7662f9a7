"""The other ways in: the library's package, and meson install from a clone."""
import subprocess

from harness import BUILD, ROOT, SCREENS, run
from machine import Machine

BIOS = SCREENS / "seabios-no-boot-device.png"


def test_the_example_builds_against_an_installed_library(tmp_path):
    for package in (BUILD / "package").glob("lib*.deb"):
        run("dpkg", "-x", package, tmp_path)
    flags = run("env", f"PKG_CONFIG_SYSROOT_DIR={tmp_path}", "pkg-config", "--keep-system-cflags", "--keep-system-libs",
                "--cflags", "--libs", next(tmp_path.rglob("libvgac.pc"))).stdout.split()
    built = run("c++", "-std=c++20", ROOT / "libvgac/examples/snapshot.cpp", "-o", tmp_path / "snapshot", *flags)
    assert built.returncode == 0, built.stderr


def test_a_clone_installs_as_the_manual_says_and_serves_a_board(tmp_path):
    clone = tmp_path / "clone"
    # A whole build can outlast the limit that the harness sets for one command.
    for command in [("git", "clone", ROOT.as_uri(), clone), ("meson", "setup", "-Dtests=false", clone / "build", clone),
                    ("ninja", "-C", clone / "build")]:
        subprocess.run(command, check=True)
    guest = Machine(tmp_path / "guest", systemd=True)
    try:
        guest.plug(1, BIOS)
        guest.wait_until("test -e /sys/bus/usb/devices/1-1")
        guest.run(f"""meson install --no-rebuild -C {clone}/build; rm -r {clone}
            ldconfig -X; systemd-sysusers; systemctl daemon-reload; udevadm control --reload; vgactl plug
            vgacd --sim --sim-fast --duration 2 --output none""")
        guest.wait_for_snapshot("board1", BIOS)
        guest.wait_until("vgactl status | grep 'Camera */dev/video' && test -e /dev/v4l/by-id/vgaC")
    finally:
        guest.close()
