"""vgactl select, type --check and run on a PC in QEMU, and vgactl's environment."""
import subprocess

import pcs
from harness import SCREENS, VGACTL, run


def test_run_returns_what_a_command_wrote_and_types_only_at_a_prompt(start_pc, start, tmp_path):
    daemon = start("--keyboard", "qemu", "--sim-board", "analog=typical",
                   source=start_pc("-serial", f"file:{tmp_path}/serial")[1])
    daemon.control("wait", "--text", "^pc#", "--timeout", 180)
    command = "(dmesg | head -n 100; head -c 2000 /dev/urandom) >/f; stty -F /dev/ttyS0 raw; tee /dev/ttyS0 </f; ls /no"
    result = subprocess.run([VGACTL, "--socket", daemon.socket, "run", command], capture_output=True)
    assert (result.returncode, result.stderr) == (1, b"ls: /no: No such file or directory\n")
    assert len(result.stdout) > 5000 and result.stdout == (tmp_path / "serial").read_bytes()

    wrong = daemon.control("run", "--layout", "de", "touch", "/ran")
    assert wrong.returncode == 125 and "Enter was not pressed" in wrong.stderr and "was erased" in wrong.stderr
    late = daemon.control("run", "--timeout", 1, "ls /ran || sleep 1000")
    assert late.returncode == 124 and "ended with Ctrl-C" in late.stderr

    assert daemon.control("type", "--check", "printf 'pc login: '; read name").returncode == 0
    refused = daemon.control("run", "ls")
    assert refused.returncode == 125 and "nothing was typed" in refused.stderr
    assert daemon.control("text").stdout.rstrip().endswith("\npc login:")


def test_in_a_dialog_run_types_nothing_and_select_presses_no_enter_in_vain(start, keyboard, dongle):
    daemon = start(*keyboard, source=SCREENS / "menu-and-warning.png")
    assert daemon.control("run", "ls").returncode == 125 and len(dongle.pc.reports) == 1
    stuck = daemon.control("select", "--enter", "Rescue mode")
    assert stuck.returncode == 1 and "does not answer" in stuck.stderr and dongle.pc.text == ""
    assert daemon.control("text", "--highlight").returncode == 1


def test_run_refuses_input_that_the_command_would_not_get(start, keyboard, dongle, tmp_path):
    daemon = start(*keyboard, source=SCREENS / "linux-shell.png")
    (tmp_path / "file").write_text("data")
    command = f"{VGACTL} --socket {daemon.socket} run 'cat >f'"
    for line in [f"{command} <{tmp_path}/file", f"cat {tmp_path}/file | (sleep 0.5; {command})",
                 f"{command} </proc/version", f"{command} </dev/urandom"]:
        result = run("sh", "-c", line)
        assert result.returncode == 125 and "nothing was typed" in result.stderr and "</dev/null" in result.stderr
    assert dongle.pc.text == ""


def test_select_and_wait_change_the_boot_order_in_ovmf(start, start_pc):
    daemon = start("--keyboard", "qemu", "--sim-board", "analog=typical", source=start_pc(kind=pcs.with_ovmf)[1])
    result = daemon.run_menu_script("ovmf")
    assert result.returncode == 0, result.stderr + daemon.control("text").stdout


def test_the_environment_names_the_target_unless_the_command_line_does(start, keyboard, dongle, tokens, tmp_path):
    daemon = start(*keyboard, *tokens)
    socket, url = f"VGAC_SOCKET={daemon.socket}", f"VGAC_URL=http://127.0.0.1:{daemon.port}"
    assert run("env", socket, VGACTL, "status").returncode == 0
    assert run("env", url, f"VGAC_TOKEN_FILE={tmp_path}/token", VGACTL, "status").returncode == 0
    for variable in (socket, url):
        other = run("env", variable, f"VGAC_TOKEN_FILE={tmp_path}/token", VGACTL, "--board", "nas", "power")
        assert other.returncode == 1 and "named nas" in other.stderr and not daemon.has_pressed()
    both = run("env", socket, "VGAC_BOARD=nas", VGACTL, "power")
    assert both.returncode == 2 and "VGAC_SOCKET and VGAC_BOARD" in both.stderr
    assert run("env", url, "VGAC_BOARD=nas", VGACTL, "--socket", daemon.socket, "status").returncode == 0
    assert "VGAC_" not in run("env", socket, url, VGACTL, "plug", "9-9.9").stderr
    spaced = daemon.control("key", "ctrl + c")
    assert spaced.returncode == 2 and "ctrl+c" in spaced.stderr and len(dongle.pc.reports) == 1
