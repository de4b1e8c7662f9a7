"""The commands of docs/tasks.md, as they stand there, on the simulated PC."""
import os
import re

from harness import ROOT, VGACTL, make_certificate, run


def test_the_page_of_tasks_works_from_top_to_bottom(start_pc, start, tokens, tmp_path):
    daemon = start("--keyboard", "qemu", "--trust-sync", "--state-dir", tmp_path, *tokens, *make_certificate(tmp_path),
                   source=start_pc()[1])
    (tmp_path / "vgactl").write_text(f'#!/bin/sh\nexec {VGACTL} --socket {daemon.socket} "$@"\n')
    (tmp_path / "vgactl").chmod(0o755)
    environment = [f"PATH={tmp_path}:{os.environ['PATH']}:/usr/sbin", f"REQUESTS_CA_BUNDLE={tmp_path}/cert.pem",
                   "no_proxy=127.0.0.1,localhost"]
    manual = (ROOT / "docs/tasks.md").read_text()
    for theirs, ours in [("/run/vgac/board1/control.sock", daemon.socket), ("kvm.example", "127.0.0.1"),
                         ("8443", daemon.port), ("/etc/vgac", tmp_path)]:
        manual = manual.replace(theirs, str(ours))
    daemon.control("wait", "--text", "SeaBIOS", "--timeout", 90)
    expected = ["SeaBIOS", "Sent 1 chord", "result=255", "mount: mounting /dev/sda1", "vgac_screen_unchanged_seconds ",
                "Success: Powered OFF\nHeld the power button"]
    for commands, words in zip(re.findall(r"```sh\n(.*?)```", manual, re.DOTALL), expected, strict=True):
        result = run("env", "-C", tmp_path, *environment, "bash", "-e", "-o", "pipefail", "-c", commands)
        assert result.returncode == 0 and words in result.stdout, commands + result.stdout + result.stderr
