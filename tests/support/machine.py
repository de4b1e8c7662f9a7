"""A QEMU guest that runs Debian's kernel on the host's own files, with sockets for simulated boards."""
import re
import shutil
import socket
import subprocess
from pathlib import Path
from typing import Callable

from harness import BUILD, ROOT, VGACD, VGACTL, Argument, Pixels, is_right, pixels, shows, wait_for


class Board:
    """The simulated board, on one of the guest's USB ports until it is unplugged."""

    def __init__(self, port: Path, *arguments: Argument) -> None:
        self.log = port.with_suffix(".relays")
        with self.log.open("w") as log:
            command = [BUILD / "sim/vgac-sim", port, *arguments]
            self.process = subprocess.Popen([str(part) for part in command], stdout=log)

    def relay_edges(self) -> list[tuple[int, str, float]]:
        found = re.findall(r"relay (\d) (\w+) at ([\d.]+)", self.log.read_text())
        return [(int(relay), edge, float(time)) for relay, edge, time in found]

    def unplug(self) -> None:
        self.process.terminate()
        self.process.wait()


class Machine:
    PORTS = 3

    def __init__(self, folder: Path, systemd: bool = False) -> None:
        self.folder = folder
        self.share = folder / "share"
        (self.share / "bin").mkdir(parents=True)
        shutil.copy(ROOT / "tests/guest/agent", self.share)
        self.jobs = 0
        self.boards: list[Board] = []
        self.process = subprocess.Popen(self._command(systemd), stdin=subprocess.DEVNULL, cwd=folder)
        wait_for((folder / "agent.sock").exists)
        self.channel = socket.socket(socket.AF_UNIX)
        self.channel.settimeout(300)
        wait_for(lambda: self.channel.connect_ex(str(folder / "agent.sock")) == 0)
        self.lines = self.channel.makefile()
        assert self.lines.readline() == "ready\n", (folder / "console.log").read_text()

    def _command(self, systemd: bool) -> list[str]:
        guest = BUILD / "guest"
        kernel_options = "console=ttyS0 quiet panic=-1"
        if systemd:
            kernel_options += " systemd.unit=agent.service"
            for unit in ["systemd-tmpfiles-setup.service", "ldconfig.service", "systemd-firstboot.service",
                         "timers.target"]:
                kernel_options += f" systemd.mask={unit}"
        command = ("qemu-system-x86_64 -accel tcg -cpu max -smp 2 -m 2048 -nodefaults -display none -nic none "
                   "-no-reboot -serial file:console.log -serial unix:agent.sock,server=on -device qemu-xhci").split()
        command += ["-kernel", f"{guest}/vmlinuz", "-initrd", f"{guest}/initrd", "-append", kernel_options]
        for tag, path, access in [("root", "/", ",readonly=on"), ("share", "share", ""),
                                  ("modules", f"{guest}/root/lib/modules", ",readonly=on")]:
            command += ["-virtfs", f"local,path={path},mount_tag={tag},security_model=none,multidevs=remap{access}"]
        for port in range(1, self.PORTS + 1):
            command += ["-chardev", f"socket,id=u{port},path=usb{port}.sock,server=on,wait=off",
                        "-device", f"usb-redir,chardev=u{port},port={port}"]
        return command

    def attempt(self, script: str) -> tuple[int, str]:
        """Runs a shell script in the guest, in /share, and returns its exit status and output."""
        self.jobs += 1
        (self.share / f"{self.jobs}.sh").write_text(script)
        self.channel.sendall(f"{self.jobs}\n".encode())
        return int(self.lines.readline()), (self.share / f"{self.jobs}.out").read_text(errors="replace")

    def run(self, script: str) -> str:
        status, output = self.attempt("set -e\n" + script)
        assert status == 0, f"{script}\n{output}"
        return output

    def wait_until(self, script: str) -> None:
        wait_for(lambda: self.attempt(script)[0] == 0, 180)

    def start(self, name: str, command: str) -> None:
        """Runs a command in the background, with its id in /run/NAME.pid and its output in /run/NAME.log."""
        self.run(f"{command} >/run/{name}.log 2>&1 & echo $! >/run/{name}.pid")

    def stop(self, name: str = "*", signal: str = "TERM") -> None:
        """Ends what `start` began, and waits until it has closed its files."""
        self.run(f"""for job in /run/{name}.pid; do
            test -e $job || continue
            kill -{signal} $(cat $job) || true
            while test -e /proc/$(cat $job)/fd/0; do sleep 0.1; done
            rm $job
        done""")

    def record(self, camera: str) -> None:
        """Starts an ffmpeg that saves one of the camera's frames each second."""
        self.run("rm -rf frames; mkdir frames")
        self.start("ffmpeg", f"ffmpeg -nostdin -f v4l2 -i {camera} -vf fps=1 -atomic_writing 1 frames/%04d.bmp")

    def wait_for_frame(self, matches: Callable[[Pixels], bool]) -> None:
        """Waits for the ffmpeg of `record` to save such a frame from now on, and to live."""
        earlier = set(self.share.glob("frames/*.bmp"))

        def look() -> bool:
            frames = list(self.share.glob("frames/*.bmp"))
            found = any(matches(pixels(frame)) for frame in frames if frame not in earlier)
            for frame in frames:
                frame.unlink()
            return found

        wait_for(look, 180)
        self.run("kill -0 $(cat /run/ffmpeg.pid)")

    def wait_for_recorded(self, screen: Path) -> None:
        self.wait_for_frame(lambda frame: shows(frame, screen))

    def wait_for_snapshot(self, board: str, screen: Path) -> None:
        def matches() -> bool:
            taken = self.attempt(f"vgactl --board {board} snapshot shot.png")[0] == 0
            return taken and is_right(pixels(self.share / "shot.png"), pixels(screen))

        wait_for(matches, 180)

    def plug(self, port: int, *arguments: Argument) -> Board:
        self.boards.append(Board(self.folder / f"usb{port}.sock", *arguments))
        return self.boards[-1]

    def unplug_all(self) -> None:
        for board in self.boards:
            board.unplug()

    def copy_programs(self) -> None:
        """Puts the built vgacd and vgactl on the guest's path."""
        for program in (VGACD, VGACTL):
            shutil.copy(program, self.share / "bin")

    def close(self) -> None:
        self.unplug_all()
        self.process.kill()
        self.process.wait()
