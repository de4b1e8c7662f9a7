"""What those who only watch can cost: the daemon's memory for a long log, and the delay of the owner's keys."""
import contextlib
import json
import multiprocessing
import subprocess
import tempfile
import threading
import time
from pathlib import Path

from dongle import Dongle
from figures import report
from harness import SCREENS, TOKEN, VGACTL, VIEW_TOKEN, Daemon, next_event, tell, wait_for

AS_VIEWER = {"Authorization": f"Bearer {VIEW_TOKEN}"}


def measure_the_log(folder: Path, mebibytes: int) -> None:
    line = "2026-01-31T09:30:00.250Z [  OK  ] Started a unit.\n"
    with (folder / "screen.log").open("w") as log:
        log.writelines(line for _ in range((mebibytes << 20) // (len(line) + 1)))
    daemon = Daemon(folder, SCREENS / "linux-shell.png", "--state-dir", folder, "--log-size", 64)
    daemon.control("wait", "--settled")
    # This sets the peak back to the present size, since loading the log has taken more than keeping it does.
    Path(f"/proc/{daemon.process.pid}/clear_refs").write_text("5")
    before, began = daemon.peak_megabytes(), time.monotonic()
    client = subprocess.Popen([VGACTL, "--socket", daemon.socket, "log"], stdout=subprocess.DEVNULL)
    peak = "0"
    while client.poll() is None:
        with contextlib.suppress(OSError, IndexError):
            peak = Path(f"/proc/{client.pid}/status").read_text().split("VmHWM:")[1].split()[0]
        time.sleep(0.01)
    seconds, after_one = time.monotonic() - began, daemon.peak_megabytes()
    stalled = [daemon.open("GET", route) for route in ["/api/log", "/api/events?since=@0"] * 6]
    time.sleep(2)
    name = f"watchers/log of {mebibytes:02} MiB"
    report(f"{name}/time of vgactl log", seconds, "s")
    report(f"{name}/memory of vgactl log", int(peak) / 1000, "MB")
    report(f"{name}/daemon's growth", after_one - before, "MB", "<= 10")
    report(f"{name}/growth with {len(stalled)} stalled readers", daemon.peak_megabytes() - before, "MB", "<= 10")
    daemon.stop()


def keep_asking(daemon: Daemon, kind: str) -> None:
    """Sixty viewers, each of which asks again as soon as it is answered."""
    ping = json.dumps({"event_type": "ping", "event": {"padding": [[0]] * (50_000 if kind == "large pings" else 700)}})

    def ask() -> None:
        with contextlib.suppress(Exception):
            connection = daemon.websocket(True, "", None, **AS_VIEWER)
            while kind.endswith("pings"):
                connection.send(ping)
                next_event(connection, "pong", "error")
            while True:
                daemon.ask("GET", kind, True, "", **AS_VIEWER)

    for _ in range(60):
        threading.Thread(target=ask).start()


def measure_keys(folder: Path, kind: str) -> None:
    (folder / "token").write_text(TOKEN)
    (folder / "view-token").write_text(VIEW_TOKEN)
    dongle = Dongle(folder / "tty")
    daemon = Daemon(folder, SCREENS / "text/linux-fb-8x16.png", "--keyboard", f"ch9329:{dongle.path}",
                    "--token-file", folder / "token", "--view-token-file", folder / "view-token")
    daemon.control("wait", "--text", ".")
    crowd = multiprocessing.get_context("fork").Process(target=keep_asking, args=(daemon, kind))
    crowd.start()
    time.sleep(2)
    owner = daemon.websocket(True, Authorization=f"Bearer {TOKEN}")
    delays = []
    for count in range(1, 41):
        began = time.monotonic()
        tell(owner, "key", key="KeyA", state=True, finish=True)
        while len(dongle.pc.text) < count and time.monotonic() - began < 10:
            time.sleep(0.001)
        delays.append(time.monotonic() - began)
        wait_for(lambda: not dongle.pc.has_keys_down())
    name = f"watchers/60 viewers, {kind if kind.endswith('pings') else 'fetching the screen'}"
    report(f"{name}/a key, median", 1000 * sorted(delays)[20], "ms")
    report(f"{name}/a key, worst", 1000 * max(delays), "ms", "<= 200")
    crowd.kill()
    daemon.stop()
    dongle.unplug()


if __name__ == "__main__":
    for size in [2, 20, 60]:
        with tempfile.TemporaryDirectory() as name:
            measure_the_log(Path(name), size)
    for work in ["large pings", "small pings", "/api/screen.json?cells=1"]:
        with tempfile.TemporaryDirectory() as name:
            measure_keys(Path(name), work)
