"""The packages in a guest with real systemd and udev. The tests run in order, like an administrator's day."""
import json
import re
import shutil

import pytest
from harness import BUILD, SCREENS, is_card, pixels, shows, wait_for
from machine import Machine

BIOS = SCREENS / "seabios-no-boot-device.png"
MENU = SCREENS / "grub-text-menu.png"
CAMERA = "/dev/v4l/by-id/vgaC"


@pytest.fixture(scope="module")
def guest(tmp_path_factory):
    machine = Machine(tmp_path_factory.mktemp("guest"), systemd=True)
    try:
        for package in (BUILD / "package").glob("*.deb"):
            shutil.copy(package, machine.share)
        machine.run("dpkg --no-triggers -i *.deb; ldconfig -X\n"
                    "printf 'fps = 5\\nlong-press-time = 30\\n' >>/etc/vgac/vgacd.toml")
        yield machine
        print(machine.attempt("journalctl -u 'vgac*' | tail -n 80")[1])
    finally:
        machine.close()


def test_without_the_module_the_service_starts_on_plug_in_and_attaches_it_later(guest):
    guest.run("mkdir -p /etc/modprobe.d; echo 'install v4l2loopback /bin/false' >/etc/modprobe.d/absent.conf")
    guest.plug(1, BIOS)
    guest.wait_for_snapshot("board1", BIOS)
    assert "setup-camera" in json.loads(guest.run("vgactl status --json"))["camera"]["problem"]
    guest.run("rm /etc/modprobe.d/absent.conf")
    guest.wait_until(f"vgactl status | grep \"Camera *$(readlink -e {CAMERA})$\"")
    assert guest.run("cat /sys/class/video4linux/video0/name") == "OBS Virtual Camera\n"


def test_the_unit_is_sandboxed(guest):
    assert guest.run("stat -c %U /proc/$(systemctl show -P MainPID vgacd@board1)") == "vgac\n"
    exposure = re.findall(r"level for .*: ([\d.]+)", guest.run("systemd-analyze security vgacd@board1"))
    print("exposure", exposure)
    assert float(exposure[0]) <= 2.0


def test_gstreamer_and_ustreamer_read_the_camera(guest):
    guest.run(f"gst-launch-1.0 -q v4l2src device={CAMERA} num-buffers=1 ! videoconvert ! pngenc "
              "! filesink location=g.png")
    assert shows(pixels(guest.share / "g.png"), BIOS)
    guest.start("ustreamer", f"ustreamer -d {CAMERA} -r 1280x960 --workers=1 -q 95 -U /run/us.sock")
    ask = "curl -sf --unix-socket /run/us.sock http://localhost"

    def serves_the_screen():
        taken = guest.attempt(f"{ask}/snapshot -o u.jpg")[0] == 0
        # µStreamer passes limited range through as it is.
        return taken and shows((pixels(guest.share / "u.jpg") - 16) * 1.164, BIOS)

    # It calls itself online a moment before it drops its own placeholder.
    wait_for(serves_the_screen, 180)
    theirs = json.loads(guest.run(f"{ask}/state"))["result"]
    assert theirs["source"]["online"]
    ours = json.loads(guest.run(ask.replace("us.sock", "vgac/board1/control.sock") + "/state"))["result"]
    for section in ["encoder", "source", "stream"]:
        assert theirs[section].keys() == ours[section].keys()
    assert "ERROR" not in guest.run("cat /run/ustreamer.log")
    guest.stop("ustreamer")


def test_pipewire_finds_a_camera_that_began_after_it_and_reads_it(guest):
    session = "env XDG_RUNTIME_DIR=/run/desk DBUS_SESSION_BUS_ADDRESS=unix:path=/run/desk/bus"
    guest.run(f"cp -r --remove-destination {BUILD}/guest/pipewire/usr /")
    # WirePlumber expects the folders of logind, which the guest does not run.
    guest.run("mkdir -p /run/systemd/{seats,sessions,users}")
    # A device that nobody has written to yet, as at boot.
    guest.run("mkdir /run/desk; systemctl stop vgacd@board1; rmmod v4l2loopback; vgactl setup-camera; udevadm settle")
    guest.start("dbus", "dbus-daemon --session --address=unix:path=/run/desk/bus")
    guest.start("pipewire", f"{session} pipewire")
    guest.wait_until("test -e /run/desk/pipewire-0")
    guest.start("wireplumber", f"{session} wireplumber")
    guest.wait_until(f"{session} pw-cli ls Device | grep vgaC")
    assert "vgaC" not in guest.run(f"{session} pw-cli ls Node")
    guest.run("systemctl start vgacd@board1")
    guest.wait_until(f"{session} pw-cli ls Node | grep vgaC")
    guest.wait_for_snapshot("board1", BIOS)
    guest.run(f"{session} timeout 100 gst-launch-1.0 -q pipewiresrc num-buffers=3 ! videoconvert ! pngenc "
              "! multifilesink location=p.png")
    assert shows(pixels(guest.share / "p.png"), BIOS)
    for name in ["wireplumber", "pipewire", "dbus"]:
        guest.stop(name)


def test_the_sandbox_lets_the_service_type_through_the_gadget(guest):
    guest.run("""modprobe dummy_hcd; systemctl start vgac-gadget; echo 'keyboard = "gadget"' >>/etc/vgac/vgacd.toml
        systemctl restart vgacd@board1""")
    guest.wait_until("vgactl status | grep 'Keyboard  ready'")
    guest.run("vgactl key capslock")
    guest.wait_until("vgactl status | grep 'Caps Lock on'")
    # When the PC stops fetching, the daemon takes its last key back by leaving the bus.
    _, output = guest.attempt(f"""(sleep 3; cd /sys/bus/usb/drivers/usbhid; echo *:1.0 >unbind) &
        vgactl type --delay 0.3 {"x" * 200}""")
    assert "took it back by leaving the USB bus" in output
    guest.wait_until("vgactl status | grep 'Keyboard  ready'")
    guest.run("sed -i /^keyboard/d /etc/vgac/vgacd.toml; systemctl restart vgacd@board1; systemctl stop vgac-gadget")
    guest.wait_for_snapshot("board1", BIOS)


def test_the_page_is_reached_through_ssh(guest):
    guest.run(f"cp -r --remove-destination {BUILD}/guest/sshd/usr /; id sshd || useradd --system sshd")
    guest.run("""ip link set lo up; mkdir -p /run/sshd /etc/keys; cd /etc/keys; ssh-keygen -q -t ed25519 -N '' -f key
        /usr/sbin/sshd -f /dev/null -h $PWD/key -o ListenAddress=127.0.0.1 -o AuthorizedKeysFile=$PWD/key.pub \
            -o UsePAM=yes
        echo "127.0.0.1 $(cat key.pub)" >known""")
    # Both ends are on one host here, so they need a port each.
    guest.start("ssh", "ssh -F /dev/null -i /etc/keys/key -o BatchMode=yes -o UserKnownHostsFile=/etc/keys/known "
                       "-o ExitOnForwardFailure=yes -L 8080:127.0.0.1:8642 127.0.0.1 vgactl page --port 8642")
    guest.wait_until("grep ^http /run/ssh.log")
    url = guest.run("grep ^http /run/ssh.log").strip().replace("8642", "8080", 1)
    assert "<title>vgaC</title>" in guest.run(f"curl -sf {url}")
    assert guest.attempt("curl -sf http://127.0.0.1:8080/api/status")[0] == 22
    guest.stop("ssh")
    guest.wait_until("! curl -s http://127.0.0.1:8642/")


def test_a_press_lasts_its_time_and_a_crash_in_mid_press_leaves_the_relay_open(guest):
    board = guest.boards[0]
    guest.attempt("vgactl power")
    (relay, _, closed), (_, _, opened) = board.relay_edges()
    print(f"held for {opened - closed:.3f} s")
    assert relay == 0 and opened - closed == pytest.approx(0.2, abs=0.1)
    # Without a restart, only ExecStopPost can open it.
    guest.run("""mkdir -p /run/systemd/system/vgacd@board1.service.d
        printf '[Service]\\nRestart=no\\n' >/run/systemd/system/vgacd@board1.service.d/once.conf
        systemctl daemon-reload
        vgactl power --long >/dev/null 2>&1 &""")
    wait_for(lambda: len(board.relay_edges()) == 3)
    guest.run("kill -9 $(systemctl show -P MainPID vgacd@board1)")
    wait_for(lambda: len(board.relay_edges()) == 4)
    assert board.relay_edges()[3][2] - board.relay_edges()[2][2] < 29
    guest.run("rm -r /run/systemd/system/vgacd@*; systemctl daemon-reload; systemctl start vgacd@board1")


def test_a_daemon_that_freezes_in_mid_press_has_its_relay_opened_within_three_seconds(guest):
    board = guest.boards[0]
    guest.wait_for_snapshot("board1", BIOS)
    guest.run("""daemon=$(systemctl show -P MainPID vgacd@board1)
        curl -sf -X POST --unix-socket /run/vgac/board1/control.sock 'http://localhost/api/atx/click?button=power_long'
        sleep 0.1; kill -STOP $daemon""")
    wait_for(lambda: len(board.relay_edges()) == 6)
    held = board.relay_edges()[5][2] - board.relay_edges()[4][2]
    print(f"frozen, held for {held:.3f} s")
    assert held < 3


def test_one_ffmpeg_lives_through_a_replug_a_restart_and_an_upgrade(guest):
    guest.wait_until("vgactl status | grep 'Camera */dev/video'")
    guest.record(CAMERA)
    guest.wait_for_recorded(BIOS)
    guest.boards[0].unplug()
    guest.wait_for_frame(is_card)
    board = guest.plug(1, MENU)
    guest.wait_for_recorded(MENU)
    before = guest.run("systemctl show -P MainPID vgacd@board1")
    guest.run("dpkg --no-triggers -i vgac_*.deb; grep 'fps = 5' /etc/vgac/vgacd.toml")
    assert guest.run("systemctl show -P MainPID vgacd@board1") not in (before, "0\n")
    guest.wait_for_recorded(MENU)
    assert not board.relay_edges() and "press-power" in guest.run("vgactl history")
    guest.stop("ffmpeg")


def test_two_identical_boards_stay_apart(guest):
    guest.plug(2, BIOS)
    guest.wait_for_snapshot("board2", BIOS)
    guest.unplug_all()
    guest.wait_until("vgactl list | grep -c 'not plugged in' | grep 2")
    second = guest.plug(2, BIOS)
    guest.wait_for_snapshot("board2", BIOS)
    assert guest.attempt("vgactl reset")[0] == 2
    first = guest.plug(1, MENU)
    guest.wait_for_snapshot("board1", MENU)
    guest.attempt("vgactl reset --board board2")
    assert (len(first.relay_edges()), len(second.relay_edges())) == (0, 2)
    guest.run(f"ffmpeg -nostdin -f v4l2 -i {CAMERA}_2 -frames 1 second.bmp")
    assert shows(pixels(guest.share / "second.bmp"), BIOS)
    guest.unplug_all()


def test_a_stranger_is_adopted_without_a_replug(guest):
    guest.plug(3, BIOS, "--sim-board", "identity=other")
    guest.wait_until("vgactl list | grep 'a candidate'")
    guest.run("vgactl adopt --name nas")
    guest.wait_for_snapshot("nas", BIOS)
    guest.run("vgactl adopt --undo --name nas; ! systemctl is-active vgacd@nas; vgactl list | grep 'a candidate'")


def test_removal_stops_the_service_and_a_purge_deletes_only_ours(guest):
    guest.run("vgacd --sim --sim-fast --duration 2 --output none; touch /var/lib/vgac/board1/mine")
    guest.run("dpkg --no-triggers -r vgac; test -e /var/lib/vgac/boards.json")
    assert guest.attempt("grep -sx vgacd /proc/*/comm")[1] == ""
    guest.run("dpkg --no-triggers -P vgac; ! test -e /etc/vgac")
    assert guest.run("find /var/lib/vgac -type f") == "/var/lib/vgac/board1/mine\n"
