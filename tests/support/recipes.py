"""The commands of docs/tasks.md, as they stand there."""
import os
import re
import subprocess

from harness import ROOT, VGACTL, Daemon, run


def recipes_for(daemon: Daemon) -> dict[str, str]:
    """The commands under each heading, with this daemon's addresses in place of the examples."""
    manual = (ROOT / "docs/tasks.md").read_text()
    for theirs, ours in [("/run/vgac/board1/control.sock", daemon.socket), ("kvm.example", "127.0.0.1"),
                         ("8443", daemon.port), ("/etc/vgac", daemon.socket.parent)]:
        manual = manual.replace(theirs, str(ours))
    return dict(re.findall(r"## ([^\n]*).*?```sh\n(.*?)```", manual, re.DOTALL))


def follow(commands: str, daemon: Daemon, seconds: int = 590) -> "subprocess.CompletedProcess[str]":
    """Runs them in the daemon's folder, and stops at the first that fails."""
    folder = daemon.socket.parent
    return run("env", "-C", folder, f"PATH={VGACTL.parent}:{os.environ['PATH']}:/usr/sbin",
               f"VGAC_SOCKET={daemon.socket}", f"REQUESTS_CA_BUNDLE={folder}/cert.pem", "no_proxy=127.0.0.1,localhost",
               "timeout", seconds, "bash", "-e", "-o", "pipefail", "-c", commands)
