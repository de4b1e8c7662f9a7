"""Measures how quick and how frugal vgactl console is, and whether run and select do their jobs, in real time."""
import math
import os
import pty
import random
import select
import statistics
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path
from typing import Callable

import pcs
from figures import report
from harness import BUILD, VGACTL, Daemon, wait_for
from network import Network
from pane import Pane
from vga_memory import VgaMemory

LETTERS = "abcdefgijknopqstuvwxyz" * 3


def read_for(terminal: int, seconds: float, wanted: bytes = b"") -> tuple[int, float]:
    """The bytes that the terminal gets in that time, and the seconds until `wanted` is among them."""
    start, count, delay = time.monotonic(), 0, float("inf")
    while (left := start + seconds - time.monotonic()) > 0 and select.select([terminal], [], [], left)[0]:
        data = os.read(terminal, 65536)
        count += len(data)
        if wanted in data:
            delay = min(delay, time.monotonic() - start)
    return count, delay


def own_delay(guest: VgaMemory, letter: str) -> float:
    """From a key at QEMU's keyboard to its character in the VGA card's memory."""
    before = guest.memory()
    start = time.monotonic()
    guest.press(letter)
    while guest.memory() == before:
        time.sleep(0.001)
    delay = time.monotonic() - start
    time.sleep(0.2)
    return delay


def echo(daemon: Daemon) -> None:
    guest = VgaMemory(daemon.socket.parent / "truth")
    own = statistics.median(own_delay(guest, letter) for letter in LETTERS)
    daemon.control("type", "--enter", "\nclear")
    terminal, far_end = pty.openpty()
    console = subprocess.Popen(["env", "TERM=xterm-256color", "LINES=26", "COLUMNS=80", VGACTL,
                                "--socket", daemon.socket, "console"], stdin=far_end, stdout=far_end)
    read_for(terminal, 10)
    still = read_for(terminal, 20)[0] / 20
    echoes = []
    for letter in LETTERS:
        os.write(terminal, letter.encode())
        echoes.append(read_for(terminal, random.uniform(0.25, 0.45), letter.encode()))
    os.write(terminal, b"\x03\x1dq")
    console.wait()
    size = statistics.median(count for count, _ in echoes)
    delay = statistics.median(seconds for _, seconds in echoes)
    # The PC's own time is left out.
    report("console/echo/delay", (delay - own) * 1000, "ms", "<= 40")
    report("console/echo/to the terminal", size, "bytes", "<= 100")
    report("console/still/terminal", still, "B/s", "<= 100")


def slow_link(daemon: Daemon) -> None:
    folder = daemon.socket.parent
    with closing(Network(daemon.port)) as network, closing(Pane(folder / "tmux")) as pane:
        network.round_trip, network.bits_per_second = 1, 20_000
        pane.open_console("--url", f"http://127.0.0.1:{network.port}", "--token-file", folder / "token", "console")
        pane.wait_until_live()
        time.sleep(3)
        before = network.bytes_carried
        time.sleep(20)
        still = (network.bytes_carried - before) / 20
        report("console/still/network", still, "B/s", "<= 100")
        for character in "dmesg; echo $((6 * 7)) done\r":
            pane.type(character)
            time.sleep(0.15)
        start = time.monotonic()
        was_live = True
        while "42 done" not in (lines := pane.lines()) and time.monotonic() < start + 60:
            was_live &= lines[-1].startswith(" LIVE")
            time.sleep(0.1)
        report("console/slow link/end of dmesg, live throughout",
               time.monotonic() - start if was_live and "42 done" in lines else math.inf, "s")
        pane.type("\x1dq")


def copies(daemon: Daemon, mode: str, limit: float) -> None:
    serial = daemon.socket.parent / "serial"
    set_up = daemon.control(
        "run", "stty -F /dev/ttyS0 raw; head -c 16384 /dev/urandom >/binary; "
               "while [ $(dmesg | wc -l) -lt 400 ]; do echo $RANDOM at $(cat /proc/uptime) >/dev/kmsg; done")
    assert set_up.returncode == 0, set_up.stderr
    for what, command in [("dmesg", "dmesg"), ("16 kB of random bytes", "cat /binary")]:
        start = time.monotonic()
        copy = subprocess.run([VGACTL, "--socket", daemon.socket, "run", command], stdout=subprocess.PIPE).stdout
        seconds = time.monotonic() - start
        known = serial.stat().st_size
        # The truth must not depend on `run`, which may refuse.
        daemon.control("type", "--enter", f"({command}; echo sent) >/dev/ttyS0; clear")
        wait_for(lambda: serial.read_bytes()[known:].endswith(b"sent\n"))
        is_exact = len(copy) > 16000 and copy + b"sent\n" == serial.read_bytes()[known:]
        daemon.control("wait", "--text", "^pc#", "--settled", "--timeout", 60)
        report(f"console/run/{mode}/{what}", seconds if is_exact else math.inf, "s", f"<= {limit}")


def shell(mode: str, kernel_option: str, limit: float) -> None:
    with pcs.behind_typical_board(lambda folder: pcs.with_shell(
            folder, "-serial", f"file:{folder}/serial", "-qmp", f"unix:{folder}/truth,server=on,wait=off",
            "-append", f"quiet nomodeset printk.devkmsg=on {kernel_option}")) as daemon:
        daemon.control("wait", "--text", "^pc#", "--settled", "--timeout", 180)
        if not kernel_option:
            echo(daemon)
            slow_link(daemon)
        copies(daemon, mode, limit)


def menu(name: str, start_pc: Callable[[Path], pcs.Pc], runs: int) -> None:
    times = []
    for _ in range(runs):
        with pcs.behind_typical_board(start_pc) as daemon:
            start = time.monotonic()
            if (result := daemon.run_menu_script(name)).returncode == 0:
                times.append(time.monotonic() - start)
            else:
                print(result.stderr, daemon.control("text").stdout, file=sys.stderr)
    report(f"console/{name}/worked", 100 * len(times) / runs, "%", ">= 100")
    report(f"console/{name}/longest time", max(times, default=math.inf), "s")


if __name__ == "__main__":
    RUNS = int(os.environ.get("VGAC_RUNS", 10))
    PARTS: dict[str, Callable[[], None]] = {
        "text": lambda: shell("720x400", "", 30),
        "framebuffer": lambda: shell("1024x768", "vga=791", 90),
        "ovmf": lambda: menu("ovmf", pcs.with_ovmf, RUNS),
        "installer": lambda: menu("installer", lambda folder: pcs.with_installer(folder, BUILD / "installer"), RUNS)}
    # The argument is empty, or such as /ovmf.
    for part in [sys.argv[1][1:]] if sys.argv[1] else PARTS:
        PARTS[part]()
