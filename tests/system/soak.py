"""Long runs, for scripts/bench soak: memory and descriptors must stay flat, and timestamps rise."""
import itertools
import subprocess
import threading
import time
from pathlib import Path

from figures import report
from harness import SCREENS, VGACD, next_part

FAULTS = ("unplug reboot stall timeout short babble bad-tag bad-status phase-error overflow garbage no-signal no-vsync "
          "sync-glitch").split()


def usage(pid):
    """Resident megabytes, and open descriptors."""
    process = Path(f"/proc/{pid}")
    return int((process / "statm").read_text().split()[1]) * 4096 / 1e6, len(list((process / "fd").iterdir()))


def bad_day(folder, seconds):
    """A source that changes every 4 s through three modes, and a fault every 17 s."""
    (folder / "source").mkdir()
    boot = itertools.cycle(sorted((SCREENS / "sequences/boot").iterdir()))
    for second in range(0, seconds, 4):
        (folder / "source" / f"{second * 1000:06}.png").symlink_to(next(boot))
    return [f"--sim-fault={kind}@{second}" for kind, second in zip(itertools.cycle(FAULTS), range(17, seconds, 17))]


def assert_flat(name, samples):
    quarter = len(samples) // 4
    early, late = (list(map(max, zip(*part))) for part in (samples[quarter:2 * quarter], samples[-quarter:]))
    for when, (megabytes, descriptors) in [("second", early), ("last", late)]:
        report(f"soak/{name}/memory in the {when} quarter", megabytes, "MB")
        report(f"soak/{name}/descriptors in the {when} quarter", descriptors, "files")
    assert late[0] <= early[0] * 1.1 and late[1] <= early[1] + 2


def test_a_virtual_hour(tmp_path):
    command = [VGACD, *bad_day(tmp_path, 3600), "--sim", tmp_path / "source", "--state-dir", tmp_path,
               *"--history-size 2 --sim-fast --duration 3600 --size 64x64 --fps 30 --output -".split()]
    samples = []
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as daemon:
        assert daemon.stdout and daemon.stdout.readline().startswith(b"YUV4MPEG2")
        for frame in range(3600 * 30):
            assert daemon.stdout.read(6 + 64 * 64 * 2).startswith(b"FRAME\n")
            if frame % 300 == 0:
                samples.append(usage(daemon.pid))
        assert daemon.stdout.read() == b"" and daemon.wait() == 0
    assert_flat("virtual hour", samples)


def test_ten_minutes_with_fifty_viewers(start, tmp_path):
    daemon = start(*bad_day(tmp_path, 600), source=tmp_path / "source")
    end = time.monotonic() + 600
    gaps = []

    def view():
        with daemon.open("GET", "/stream", tcp=True) as stream:
            stamps = [float(next_part(stream)[0]["X-Timestamp"]) for _ in iter(lambda: time.monotonic() < end, False)]
        gaps.append([later - earlier for earlier, later in itertools.pairwise(stamps)])

    viewers = [threading.Thread(target=view) for _ in range(40)]
    for viewer in viewers:
        viewer.start()
    samples = []
    while time.monotonic() < end:
        stalled = [daemon.open("GET", "/stream", tcp=True) for _ in range(10)]
        for _ in range(15):
            time.sleep(2)
            samples.append(usage(daemon.process.pid))
        for stream in stalled:
            stream.close()
    for viewer in viewers:
        viewer.join()
    assert_flat("ten minutes", samples)
    report("soak/ten minutes/longest time between frames", max(map(max, gaps)), "s", "<= 2")
    assert len(gaps) == 40 and min(map(min, gaps)) > 0 and max(map(max, gaps)) < 2
