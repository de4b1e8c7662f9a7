"""Boots real software in QEMU, and saves each screen beside the text that the guest says it holds."""
import base64
import gzip
import json
import shutil
import select
import socket
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any

import pyte
from harness import BUILD, ROOT, SCREENS, Argument, wait_for
from PIL import Image

SAMPLE = """\
!"#$%&'()*+,-./0123456789:;<=>?@ABCDEFGHIJKLMNOPQRSTUVWXYZ[\\]^_`
abcdefghijklmnopqrstuvwxyz{|}~ Il1| O0o B8 S5 Z2 rn m
error: no such device: 3f0e8c1b-7d4a-4c95-b6e2-10a9f8d5c7e3.
"""


class Guest:
    def __init__(self, folder: Path, *options: Argument) -> None:
        self.folder = folder
        command = ("qemu-system-x86_64 -accel tcg -m 512 -display none -nic none -vga std "
                   "-qmp unix:qmp,server=on,wait=off -serial unix:serial,server=on").split()
        self.process = subprocess.Popen([*command, *map(str, options)], cwd=folder)
        self.serial = self._connect("serial")
        self.monitor = self._connect("qmp").makefile("rw")
        self.output = b""
        self.call("qmp_capabilities")

    def _connect(self, name: str) -> socket.socket:
        connection = socket.socket(socket.AF_UNIX)
        wait_for(lambda: connection.connect_ex(str(self.folder / name)) == 0)
        return connection

    def call(self, command: str, **arguments: Any) -> None:
        print(json.dumps({"execute": command, "arguments": arguments}), file=self.monitor, flush=True)
        while "return" not in json.loads(self.monitor.readline()):
            pass

    def wait_for_output(self, text: bytes) -> bytes:
        start = len(self.output)
        while text not in self.output[start:]:
            self.output += self.serial.recv(65536)
        return self.output[start:]

    def terminal(self, columns: int, rows: int) -> list[str]:
        """The firmware writes to its serial port what it writes to the screen."""
        screen = pyte.Screen(columns, rows)
        pyte.ByteStream(screen).feed(self.output)
        return list(screen.display)

    def save(self, name: str, lines: list[str]) -> None:
        time.sleep(1)
        self.call("screendump", filename="screen.ppm")
        self.process.kill()
        self.process.wait()
        Image.open(self.folder / "screen.ppm").save(SCREENS / f"text/{name}.png", optimize=True)
        text = "\n".join(line.rstrip() for line in lines).rstrip()
        (SCREENS / f"text/{name}.txt").write_text(text + "\n")


def record_linux(folder: Path, name: str, kernel_options: str, font: str = "") -> None:
    root = folder / name
    (root / "bin").mkdir(parents=True)
    shutil.copy("/bin/busybox", root / "bin")
    shutil.copy(ROOT / "tests/guest/show-text", root / "init")
    (root / "sample.txt").write_text(SAMPLE)
    if font:
        (root / "font.psf").write_bytes(gzip.decompress(Path(f"/usr/share/consolefonts/{font}.psf.gz").read_bytes()))
    subprocess.run("find . | cpio --quiet -o -H newc > ../initrd", shell=True, cwd=root, check=True)
    guest = Guest(folder, "-kernel", BUILD / "guest/vmlinuz", "-initrd", "initrd", "-append", kernel_options)
    _, columns, encoded, _ = guest.wait_for_output(b" END").split()
    text, width = base64.b64decode(encoded).decode("utf-32-le"), int(columns)
    guest.save(name, [text[at:at + width] for at in range(0, len(text), width)])


def record_grub(folder: Path) -> None:
    (folder / "sample.txt").write_text(SAMPLE)
    (folder / "grub.cfg").write_text("insmod vbe; loadfont /unicode.pf2; set gfxmode=640x480; serial\n"
                                     "terminal_output gfxterm serial; clear; lsmmap; lspci; cat /sample.txt\n"
                                     "linux /vmlinuz; echo END; sleep 1000\n")
    subprocess.run(["grub-mkstandalone", "-O", "i386-pc", "-o", "core.img", "--locales=", "--fonts=", "--themes=",
                    "--install-modules=normal vbe gfxterm serial lsmmap lspci cat linux echo sleep",
                    "boot/grub/grub.cfg=grub.cfg", "sample.txt=sample.txt", "unicode.pf2=/usr/share/grub/ascii.pf2"],
                   cwd=folder, check=True)
    loader = Path("/usr/lib/grub/i386-pc/lnxboot.img").read_bytes()
    (folder / "grub").write_bytes(loader + (folder / "core.img").read_bytes())
    guest = Guest(folder, "-kernel", "grub")
    guest.wait_for_output(b"END")
    guest.save("grub-unifont", guest.terminal(80, 30))


def record_uefi(folder: Path, name: str, command: str) -> None:
    guest = Guest(folder, "-bios", "/usr/share/ovmf/OVMF.fd")
    guest.wait_for_output(b"Shell> ")
    guest.serial.sendall(command.encode() + b"\r")
    # A command's output may itself hold a prompt, so only silence shows its end.
    while select.select([guest.serial], [], [], 3)[0]:
        guest.output += guest.serial.recv(65536)
    guest.save(name, guest.terminal(100, 31))


def main() -> None:
    (SCREENS / "text").mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        record_linux(folder, "linux-vga-9x16", "")
        record_linux(folder, "linux-vga-9x8", "vga=0xf01")
        record_linux(folder, "linux-fb-8x16", "vga=0x318")
        record_linux(folder, "kernel-16x32", "vga=0x318 fbcon=font:TER16x32")
        record_linux(folder, "linux-fb-terminus", "vga=0x315", font="Uni3-Terminus16")
        record_grub(folder)
        record_uefi(folder, "uefi-memmap", "memmap")
        record_uefi(folder, "uefi-help", "help dmem")
        record_uefi(folder, "uefi-start", "ver")


if __name__ == "__main__":
    main()
