"""A whole PC in QEMU behind the simulated board."""
import pcs
from harness import BUILD, TOKEN, wait_for


def succeed(daemon, *command):
    result = daemon.control(*command)
    assert result.returncode == 0, result.stderr + daemon.control("text").stdout
    return result.stdout


def test_vgactl_alone_enters_the_boot_menu_boots_linux_and_reads_a_commands_output(start_pc, start):
    daemon = start("--keyboard", "qemu", "--sim-board", "analog=typical", source=start_pc()[1])
    succeed(daemon, "reset", "--tap", "esc", "--until", "Select boot device", "--for", 90)
    succeed(daemon, "key", "1")
    succeed(daemon, "wait", "--text", "^pc#", "--timeout", 180)
    succeed(daemon, "key", "capslock")
    succeed(daemon, "type", "--enter", 'echo "Sum=$((6 * 7))" | tr u U')
    assert succeed(daemon, "wait", "--text", "^SUm=.*", "--timeout", 60) == "SUm=42\n"
    assert "\nSUm=42\n" in succeed(daemon, "text")
    # Linux shuts down at a click.
    assert succeed(daemon, "power", "--wait").endswith("The PC sends no sync.\n")
    assert succeed(daemon, "power", "status") == "unknown\n"
    assert "nothing was pressed" in daemon.control("power", "cycle").stderr
    assert "simulated PC is off" in daemon.control("key", "a").stderr
    assert succeed(daemon, "power", "--wait").endswith("The PC sends sync.\n")
    succeed(daemon, "key", "--resume", "a")


def test_a_cycle_is_a_long_press_and_a_click_and_the_source_outlives_qemu(start_pc, start):
    qemu, source = start_pc()
    daemon = start("--keyboard", "qemu", source=source)
    assert succeed(daemon, "power", "cycle", "--wait").count("Held the power button") == 2
    daemon.wait_for_relay_edges([(0, "closed"), (0, "opened")] * 2)
    qemu.terminate()
    qemu.wait()
    succeed(daemon, "wait", "--no-signal", "--timeout", 90)
    assert daemon.control("power", "--wait", "--timeout", 0.3).returncode == 3
    start_pc()
    succeed(daemon, "wait", "--signal", "--timeout", 90)
    succeed(daemon, "key", "a")


def test_the_page_types_a_command(start_pc, start, tokens, browser, tmp_path):
    daemon = start("--keyboard", "qemu", *tokens, "--state-dir", tmp_path, source=start_pc()[1])
    browser.get(f"http://127.0.0.1:{daemon.port}/")
    wait_for(browser.find_element("id", "token").is_displayed)
    browser.find_element("id", "token").send_keys(TOKEN + "\n")
    succeed(daemon, "wait", "--text", "^pc#", "--timeout", 180)
    wait_for(lambda: "to type" in browser.find_element("id", "typing").text)
    browser.find_element("id", "history").click()
    browser.find_element("id", "monitor").send_keys("echo $((6 * 7)) Apples; uname -sr\n")
    wait_for(lambda: "\n42 Apples\nLinux" in browser.find_element("id", "screen-text").get_attribute("textContent"))
    browser.save_screenshot(str(BUILD / "page-pc.png"))


def test_tapping_leaves_the_boot_menu_open_even_if_the_screen_had_its_text_before(start_pc, start):
    source = start_pc("-boot", "menu=on,splash-time=2500", "-device", "ide-cd,bootindex=1", kind=pcs.bare)[1]
    daemon = start("--keyboard", "qemu", "--sim-board", "analog=typical", source=source)
    for _ in range(5):
        succeed(daemon, "wait", "--text", "No bootable device", "--timeout", 90)
        succeed(daemon, "reset", "--tap", "esc", "--until", "Select boot device", "--for", 90)
        succeed(daemon, "wait", "--still", 1)
        assert "Booting" not in succeed(daemon, "text")
        succeed(daemon, "key", "1")
