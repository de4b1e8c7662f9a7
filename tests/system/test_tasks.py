"""That the commands of docs/tasks.md are right. `scripts/bench jobs` measures how often they work on the UEFI PC."""
import re

import pcs
from harness import make_certificate, wait_for
from images import rescue_iso
from recipes import follow, recipes_for


def output_of(commands, daemon):
    result = follow(commands, daemon)
    assert result.returncode == 0, commands + result.stdout + result.stderr
    return result.stdout


def test_the_tasks_that_need_no_uefi_work_one_after_another(start_pc, start, tokens, tmp_path):
    daemon = start("--keyboard", "qemu", "--trust-sync", "--state-dir", tmp_path, *tokens, *make_certificate(tmp_path),
                   source=start_pc()[1])
    recipes = recipes_for(daemon)
    daemon.control("wait", "--text", "SeaBIOS", "--timeout", 90)
    for task, words in [("Script an install", "result=255"), ("See why it won't boot", "simulated PC"),
                        ("Copy an error", "mount: mounting /dev/sda1"),
                        ("Alert on a hang", "vgac_screen_unchanged_seconds "),
                        ("Fence a node", "Success: Powered OFF\nHeld the power button")]:
        assert words in output_of(recipes[task], daemon)


def test_a_bios_pc_with_no_bootable_device_boots_a_rescue_image(start_pc, start, tmp_path):
    # The strict boot order has only an empty drive, so the image boots only if it is picked in the menu.
    _, source = start_pc("-boot", "menu=on,splash-time=4000,strict=on", "-device", "ide-cd,bootindex=1", kind=pcs.bare)
    daemon = start("--keyboard", "qemu", "--sim-board", "analog=typical", "--state-dir", tmp_path, source=source)
    assert daemon.control("wait", "--text", "No bootable device", "--timeout", 90).returncode == 0
    rescue_iso(tmp_path)
    assert "This is the rescue image.\nboot:" in output_of("""vgactl media insert rescue.iso
        vgactl reset --tap esc --until 'Select boot device' --for 60
        vgactl key "$(vgactl wait --text 'USB MSC' | cut -d. -f1)"
        vgactl wait --text '^boot:' --timeout 120
        vgactl text""", daemon)


def test_the_uefi_pc_fails_as_a_server_does_and_its_panic_is_read(start_pc, start, tmp_path):
    daemon = start("--sim-board", "analog=typical", source=start_pc("--fail", kind=pcs.server)[1])
    wait_for(lambda: "end Kernel panic" in "".join(pcs.serial_lines(tmp_path)), 400)
    printed = [line for line in pcs.serial_lines(tmp_path) if re.match(r"\[(  OK  |FAILED)\]", line)]
    failures = [index for index, line in enumerate(printed) if "FAILED" in line]
    assert len(set(printed)) > 100 and len(failures) == 1 and len(printed) - failures[0] > 64
    assert daemon.control("wait", "--text", "Kernel panic - not syncing", "--timeout", 200).returncode == 0
    assert daemon.status()["mode"]["name"] == "1024x768@60"
