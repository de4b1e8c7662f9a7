"""The gadget's drive and mice under the real units and their sandbox. With dummy_hcd the guest is its own PC."""
import hashlib
import struct

import pytest
from harness import BUILD, SCREENS, wait_for
from images import random_disk, rescue_iso
from machine import Machine

BIOS = SCREENS / "seabios-no-boot-device.png"
GADGET = "$(dirname $(grep -l 'vgaC keyboard' /sys/bus/usb/devices/*/product))"
KEYBOARD, ABSOLUTE_MOUSE, RELATIVE_MOUSE = range(3)
WITHOUT_A_DRIVE = 3
# Linux's numbers for kinds of events, for the key A and for the left button.
KEY, STEP, PLACE = 1, 2, 3
KEY_A, LEFT_BUTTON = 30, 0x110


@pytest.fixture(scope="module")
def guest(tmp_path_factory):
    machine = Machine(tmp_path_factory.mktemp("guest"), systemd=True)
    try:
        machine.run(f"""meson install --quiet --no-rebuild -C {BUILD}
            printf 'keyboard = "gadget"\\noutput = ["none"]\\n' >>/etc/vgac/vgacd.toml
            ldconfig -X; systemd-sysusers; systemctl daemon-reload; udevadm control --reload
            modprobe -a dummy_hcd usbhid hid_generic evdev usb_storage sd_mod sr_mod; systemctl start vgac-gadget""")
        machine.plug(1, BIOS)
        machine.wait_for_snapshot("board1", BIOS)
        machine.wait_until("vgactl status | grep 'Keyboard  ready'")
        yield machine
        print(machine.attempt("journalctl -u 'vgac*' | tail -n 60")[1])
    finally:
        machine.close()


def record(guest, interface):
    """Returns a function that gives the events of that interface so far."""
    node = f"/dev/input/$(basename {GADGET}/*:1.{interface}/*/input/*/event*)"
    guest.wait_until(f"test -e {node}")
    guest.stop("events")
    guest.start("events", f"dd bs=2400 of=/run/events if={node}")
    guest.wait_until("ls -l /proc/$(cat /run/events.pid)/fd | grep /run/events$")

    def events():
        guest.run("cp /run/events events")
        return [event for event in struct.iter_unpack("16xHHi", (guest.share / "events").read_bytes()) if event[0]]

    return events


def interfaces(guest):
    return int(guest.run(f"cat {GADGET}/bNumInterfaces"))


def restart_the_daemon(guest):
    guest.run("systemctl restart vgacd@board1")
    guest.wait_until("vgactl status | grep 'Keyboard  ready'")


@pytest.mark.parametrize("medium, node", [("CD", "/dev/sr0"), ("disk", "/dev/sda")])
def test_the_pc_reads_an_image_whole_while_keys_are_typed_and_the_daemon_restarts(guest, medium, node):
    image = rescue_iso(guest.share) if medium == "CD" else random_disk(guest.share / "disk.img", 4 << 20)
    assert interfaces(guest) == WITHOUT_A_DRIVE
    said = guest.run(f"vgactl media insert {image.name}")
    assert f"holds {image.name} as a {medium}" in said and "interrupted to add the drive" in said
    guest.wait_until(f"dd if={node} count=1 of=/dev/null && vgactl key --resume shift")
    number = guest.run(f"cat {GADGET}/devnum")
    events = record(guest, KEYBOARD)
    guest.start("sums", f"bash -c 'while true; do dd if={node} bs=64k iflag=direct status=none | sha256sum; done'")
    for _ in range(2):
        guest.run("vgactl type --resume " + "a" * 40)
        restart_the_daemon(guest)
    guest.wait_until("test $(wc -l </run/sums.log) -ge 3")
    guest.stop("sums")
    assert set(guest.run("cat /run/sums.log").splitlines()) == {f"{hashlib.sha256(image.read_bytes()).hexdigest()}  -"}
    assert events().count((KEY, KEY_A, 1)) == 80 and guest.run(f"cat {GADGET}/devnum") == number
    assert f"holds {image.name}" in guest.run("vgactl status")
    assert guest.attempt(f"dd if=/dev/zero of={node} bs=2048 count=1 oflag=direct")[0] != 0

    # That is SCSI's command to lock the tray. While the drive is open, nothing unlocks it again.
    guest.run(f"""exec 3<{node}; sg_raw --readonly {node} 1e 00 00 00 01 00
        ! sh -c 'echo >/sys/kernel/config/usb_gadget/vgac/functions/mass_storage.drive/lun.0/file' || exit 1
        vgactl media eject""")
    guest.wait_until(f"! dd if={node} bs=2048 count=1 iflag=direct of=/dev/null")
    guest.wait_until("vgactl key --resume shift")
    assert interfaces(guest) == WITHOUT_A_DRIVE


def test_a_drive_that_the_pc_empties_goes_unless_it_is_wanted_always(guest):
    def restart_with(setting):
        guest.run(f"printf '\\357\\273\\277drive={setting}\\nmouse=yes' >/etc/vgac/gadget.conf")
        guest.run("systemctl restart vgac-gadget")
        restart_the_daemon(guest)

    random_disk(guest.share / "disk.img", 4 << 20)
    guest.run("vgactl media insert disk.img")
    node = f"/dev/$(ls {GADGET}/*/host*/target*/*/block)"
    guest.wait_until(f"dd if={node} count=1 of=/dev/null")
    # Those are SCSI's commands to unlock the tray, which opening the drive has locked, and to eject.
    guest.run(f"""(exec 3<{node}; sg_raw --readonly {node} 1e 00 00 00 00 00
        sg_raw --readonly {node} 1b 00 00 00 02 00)""")
    guest.wait_until(f"test $(cat {GADGET}/bNumInterfaces) = {WITHOUT_A_DRIVE}")
    restart_with("always")
    number = guest.run(f"cat {GADGET}/devnum")
    assert interfaces(guest) == WITHOUT_A_DRIVE + 1
    assert "interrupted" not in guest.run("vgactl media insert disk.img; vgactl media eject")
    assert guest.run(f"cat {GADGET}/devnum") == number
    # An upgrade meets a running gadget like this one, whose settings say yes.
    guest.run("sed -i s/always/yes/ /etc/vgac/gadget.conf; systemctl reload vgac-gadget")
    guest.wait_until(f"test $(cat {GADGET}/bNumInterfaces) = {WITHOUT_A_DRIVE}")
    guest.wait_until("vgactl key --resume shift")
    restart_with("yes")


def test_a_click_arrives_within_a_pixel_and_a_crash_leaves_no_button_down(guest):
    guest.wait_for_snapshot("board1", BIOS)
    events = record(guest, ABSOLUTE_MOUSE)
    pixels = [(719, 399), (0, 0), (123, 321)]
    for x, y in pixels:
        guest.run(f"vgactl click {x} {y}")
    wait_for(lambda: events().count((KEY, LEFT_BUTTON, 0)) == len(pixels))
    place, clicks = {}, []
    for kind, code, value in events():
        if kind == PLACE:
            place[code] = value
        elif (kind, code, value) == (KEY, LEFT_BUTTON, 1):
            clicks.append((place[0] * 720 // 32768, place[1] * 400 // 32768))
    assert clicks == pixels
    guest.run("""daemon=$(systemctl show -P MainPID vgacd@board1)
        curl -sf -X POST --unix-socket /run/vgac/board1/control.sock \
            'http://localhost/api/hid/events/send_mouse_button?button=left&state=1'
        kill -9 $daemon""")
    wait_for(lambda: events().count((KEY, LEFT_BUTTON, 0)) == len(pixels) + 1)
    assert "held key was released" not in guest.run("journalctl -u vgacd@board1")


def test_the_relative_mouse_moves_by_steps(guest):
    guest.wait_until("vgactl status | grep 'Keyboard  ready'")
    events = record(guest, RELATIVE_MOUSE)
    guest.run("""curl -sf -X POST --unix-socket /run/vgac/board1/control.sock \
        'http://localhost/api/hid/events/send_mouse_relative?delta_x=-7&delta_y=100'""")
    wait_for(lambda: events() == [(STEP, 0, -7), (STEP, 1, 100)])


def test_a_gadget_without_its_settings_is_a_keyboard_and_says_how_to_add_the_rest(guest):
    guest.run("rm /etc/vgac/gadget.conf; systemctl restart vgac-gadget")
    restart_the_daemon(guest)
    guest.wait_for_snapshot("board1", BIOS)
    assert interfaces(guest) == 1
    random_disk(guest.share / "disk.img")
    for command, cure in [("media insert disk.img", "DRIVE=yes"), ("click 1 1", "MOUSE=")]:
        status, output = guest.attempt(f"vgactl {command}")
        assert status != 0 and cure in output
    guest.run("vgactl key --resume shift")
