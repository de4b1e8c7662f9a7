"""Measures what the upload of a large image costs the daemon in memory, and whether it delays a press."""
import re
import subprocess
import tempfile
import time
from contextlib import closing
from pathlib import Path

import pcs
from figures import report
from harness import BUILD, VGACTL, Daemon, wait_for

SIZE = 3 << 30
PRESS_TIME = 0.2


def megabytes(daemon: Daemon, field: str) -> float:
    status = Path(f"/proc/{daemon.process.pid}/status").read_text()
    return int(re.findall(rf"{field}:\s*(\d+)", status)[0]) * 1.024e-3


def lateness_of_a_press(daemon: Daemon) -> float:
    """How much longer than the press itself it takes from the request to the news that the relay is open again."""
    time.sleep(0.3)
    start = time.monotonic()
    assert daemon.ask("POST", "/api/atx/click?button=power&wait=1").status == 200
    return time.monotonic() - start - PRESS_TIME


def measure(daemon: Daemon, image: Path) -> None:
    daemon.control("wait", "--settled", "--text", "No bootable device")
    quiet = [lateness_of_a_press(daemon) for _ in range(20)]
    before = megabytes(daemon, "VmRSS")
    # This resets the peak to what is resident now.
    Path(f"/proc/{daemon.process.pid}/clear_refs").write_text("5")
    upload = subprocess.Popen([VGACTL, "--socket", daemon.socket, "media", "insert", image], stdout=subprocess.DEVNULL)
    wait_for(lambda: daemon.ask("GET", "/api/msd").json()["result"]["busy"])
    start, busy = time.monotonic(), []
    while upload.poll() is None:
        busy.append(lateness_of_a_press(daemon))
    added = megabytes(daemon, "VmHWM") - before
    assert upload.returncode == 0
    report("upload/3 GiB/time", time.monotonic() - start, "s")
    report("upload/3 GiB/memory added", added, "MB", "<= 20")
    for name, delays in [("before it", quiet), ("during it", busy)]:
        report(f"upload/3 GiB/latest press {name}", max(delays) * 1000, "ms")


if __name__ == "__main__":
    # The system's temporary folder may be in memory, which would hide the disk's delays.
    with tempfile.TemporaryDirectory(dir=BUILD) as name, closing(pcs.bare(folder := Path(name))) as pc:
        with (folder / "large.img").open("wb") as file:
            file.truncate(SIZE)
        served = Daemon(folder, pc.source, "--keyboard", "qemu", "--state-dir", folder / "state")
        try:
            served.wait_for_state("capturing")
            measure(served, folder / "large.img")
        finally:
            served.stop()
