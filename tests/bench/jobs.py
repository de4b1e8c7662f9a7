"""Does the jobs of docs/tasks.md on the UEFI PC behind the typical board, in real time. Usage: jobs.py [RUNS]

A job has worked only if its commands succeed and the PC's serial port, which vgaC does not see, agrees.
"""
import math
import statistics
import sys
import time
from collections import defaultdict
from typing import Callable

import pcs
from figures import report
from harness import ROOT, Daemon, wait_for
from images import uefi_rescue_iso
from recipes import follow, recipes_for

LONGEST_JOB = 240
MOUNT_ERROR = "mount: mounting /dev/sda1 on /mnt failed: No such file or directory"

# For each job and each run, the seconds that it took. They are infinite if it has not worked.
times: dict[str, list[float]] = defaultdict(list)


def serial(daemon: Daemon) -> list[str]:
    return pcs.serial_lines(daemon.socket.parent)


def do(job: str, daemon: Daemon, is_right: Callable[[str, str], bool]) -> None:
    """`is_right` gets the commands' output, and what the serial port has received meanwhile."""
    known = len("\n".join(serial(daemon)))
    start = time.monotonic()
    result = follow(recipes_for(daemon)[job], daemon, LONGEST_JOB)
    seconds = time.monotonic() - start
    has_worked = result.returncode == 0 and is_right(result.stdout, "\n".join(serial(daemon))[known:])
    times[job].append(seconds if has_worked else math.inf)
    failure = result.stderr.strip()[-300:] if result.returncode else "the commands succeeded, but the result is wrong"
    print(f"{job}: {seconds:.0f} s, {'worked' if has_worked else f'status {result.returncode}, {failure}'}",
          file=sys.stderr)


def on_a_pc_that_fails() -> None:
    with pcs.behind_typical_board(lambda folder: pcs.server(folder, "--fail")) as daemon:
        wait_for(lambda: "end Kernel panic" in "".join(serial(daemon)), 400)
        cause, panic = (next(line for line in serial(daemon) if words in line) for words in ["FAILED", "Kernel panic"])
        do("See why it won't boot", daemon, lambda output, _: cause in output and panic in output)


def is_whole_copy_of_dmesg(daemon: Daemon) -> bool:
    known = len(serial(daemon))
    daemon.control("type", "--enter", "(dmesg; echo sent) >/dev/ttyS0")
    wait_for(lambda: serial(daemon)[-1] == "sent")
    copy = (daemon.socket.parent / "dmesg.txt").read_text().splitlines()
    # Linux may have added a line since the copy was made.
    return len(copy) > 200 and [line.rstrip() for line in copy] == serial(daemon)[known:][:len(copy)]


def on_a_pc_that_boots() -> None:
    with pcs.behind_typical_board(pcs.server) as daemon:
        do("Script an install", daemon, lambda output, _: "result=255\n" in output and "result=0\n" in output)
        if math.isinf(times["Script an install"][-1]):
            daemon.control("type", "--enter", "\nmount /dev/sda1 /mnt")
            time.sleep(5)
        do("Alert on a hang", daemon, lambda output, _: output.startswith("pc#"))
        do("Copy an error", daemon, lambda output, _: MOUNT_ERROR in output and is_whole_copy_of_dmesg(daemon))
        do("Pick another entry in GRUB", daemon, lambda _, sent: "recovery.target" in sent)
        do("Enter the firmware's set-up", daemon, lambda _, sent: "Boot Manager Menu" in sent)
        uefi_rescue_iso(daemon.socket.parent, ROOT / "build/pc/grub.efi")
        do("Boot a rescue image", daemon, lambda output, sent: "grub>" in output and "This is the rescue image" in sent)


if __name__ == "__main__":
    for _ in range(int(sys.argv[1]) if len(sys.argv) > 1 else 10):
        on_a_pc_that_fails()
        on_a_pc_that_boots()
    for name, runs in times.items():
        worked = [seconds for seconds in runs if math.isfinite(seconds)]
        report(f"jobs/{name}/worked", 100 * len(worked) / len(runs), "%", ">= 100")
        report(f"jobs/{name}/median time", statistics.median(worked or runs), "s")
        report(f"jobs/{name}/longest time", max(worked or runs), "s")
