"""PCs in QEMU for `vgacd --sim qemu:SOCKET`."""
import re
import subprocess
import tempfile
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Callable, Iterator

from harness import ROOT, TOKEN, Argument, Daemon, wait_for


class Pc:
    def __init__(self, socket: Path, *command: Argument) -> None:
        self.source = f"qemu:{socket}"
        self.process = subprocess.Popen([str(part) for part in command], stdin=subprocess.DEVNULL)
        wait_for(socket.exists, 600)

    def close(self) -> None:
        self.process.terminate()
        self.process.wait()


def with_shell(folder: Path, *options: Argument) -> Pc:
    """The demonstration's quick PC."""
    return Pc(folder / "qmp", ROOT / "scripts/pc", "--bios", folder / "qmp", *options)


def server(folder: Path, *variant: Argument) -> Pc:
    """The demonstration's UEFI PC. `variant` has options of scripts/pc."""
    return Pc(folder / "qmp", ROOT / "scripts/pc", *variant, folder / "qmp", "-device", "qemu-xhci")


@contextmanager
def behind_typical_board(start_pc: Callable[[Path], Pc]) -> Iterator[Daemon]:
    """A daemon that captures this PC and types on it. Both keep their files in one temporary folder."""
    with tempfile.TemporaryDirectory() as name, closing(start_pc(Path(name))) as pc:
        token = Path(name) / "token"
        token.write_text(TOKEN)
        daemon = Daemon(Path(name), pc.source, "--keyboard", "qemu", "--sim-board", "analog=typical",
                        "--token-file", token, "--state-dir", name)
        try:
            daemon.wait_for_state("capturing")
            yield daemon
        finally:
            daemon.stop()


def serial_lines(folder: Path) -> list[str]:
    """What that PC has sent to its serial port, without colours and empty lines."""
    sent = re.sub(r"\x1b\[[0-9;=?]*[A-Za-z]", "", (folder / "qmp.serial").read_text(errors="replace"))
    return [line.rstrip() for line in sent.splitlines() if line.strip()]


def bare(folder: Path, *options: Argument) -> Pc:
    return Pc(folder / "qmp", *"qemu-system-x86_64 -accel tcg -nodefaults -vga std -display none -no-shutdown".split(),
              "-qmp", f"unix:{folder}/qmp,server=on,wait=off", *options)


def with_ovmf(folder: Path) -> Pc:
    """Its boot order is two blank disks, and then the UEFI shell."""
    # Debian 12's OVMF draws its set-up at 640x480, and Debian 13's in the size that the display prefers.
    return bare(folder, "-bios", "/usr/share/ovmf/OVMF.fd", "-boot", "menu=on,splash-time=3000",
                "-global", "VGA.xres=640", "-global", "VGA.yres=480",
                *["-drive", "if=ide,driver=null-co,read-zeroes=on"] * 2)


def with_installer(folder: Path, unpacked_package: Path) -> Pc:
    files = unpacked_package / "usr/lib/debian-installer/images/12/amd64/text/debian-installer/amd64"
    # Without nomodeset, the driver for QEMU's card would choose a mode of its own.
    return bare(folder, "-m", 1024, "-kernel", files / "linux", "-initrd", files / "initrd.gz",
                "-append", "vga=788 nomodeset quiet")
