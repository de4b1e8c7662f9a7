"""A real USB gadget on dummy_hcd, so that one guest is both the KVM host and the PC."""
import os
import struct

import pytest
from dongle import sample_text
from harness import ROOT, wait_for
from machine import Machine

LENGTH = int(os.environ.get("VGAC_TYPED_LENGTH", 500))
CONTROL = "vgactl --socket /run/control.sock"
USB_DEVICE = "/sys/bus/usb/devices/1-1"
# Linux's key codes, from 1 on.
PLAIN = "\x1b1234567890-=\b\tqwertyuiop[]\n\0asdfghjkl;'`\0\\zxcvbnm,./\0\0\0 "
SHIFTED = '\x1b!@#$%^&*()_+\b\tQWERTYUIOP{}\n\0ASDFGHJKL:"~\0|ZXCVBNM<>?\0\0\0 '
LEFT_SHIFT = 42


@pytest.fixture(scope="module")
def guest(tmp_path_factory):
    machine = Machine(tmp_path_factory.mktemp("guest"))
    try:
        machine.copy_programs()
        machine.run(f"""modprobe -a dummy_hcd usbhid hid_generic evdev configfs
            mount -t configfs none /sys/kernel/config
            grep -q ^vgac: /etc/group || echo vgac:x:4242: >>/etc/group; {ROOT}/systemd/vgac-gadget start""")
        machine.start("vgacd", "vgacd --sim --sim-fault unplug@0+99999 --output none --socket /run/control.sock "
                               "--keyboard gadget")
        yield machine
    finally:
        machine.close()


def record_keys(guest):
    guest.wait_until(f"{CONTROL} status | grep 'Keyboard  ready' && ls {USB_DEVICE}/*/*/input/*/event*")
    guest.start("keys", f"dd bs=2400 of=/run/keys if=/dev/input/$(basename {USB_DEVICE}/*/*/input/*/event*)")
    guest.wait_until("ls -l /proc/$(cat /run/keys.pid)/fd | grep /run/keys$")


def recorded_text(guest):
    guest.run("cp /run/keys keys")
    text, shifted = "", False
    for kind, code, value in struct.iter_unpack("16xHHi", (guest.share / "keys").read_bytes()):
        if kind == 1 and code == LEFT_SHIFT:
            shifted = value != 0
        elif kind == 1 and value == 1 and code <= len(PLAIN):
            text += (SHIFTED if shifted else PLAIN)[code - 1]
    return text


def test_a_long_text_arrives_whole(guest):
    record_keys(guest)
    text = sample_text(LENGTH)
    (guest.share / "text").write_text(text)
    guest.channel.settimeout(300 + LENGTH / 10)
    guest.run(f"{CONTROL} type --delay 0 - <text")
    wait_for(lambda: len(recorded_text(guest)) >= LENGTH)
    assert recorded_text(guest) == text
    guest.stop("keys")


def test_the_pcs_caps_lock_is_seen_and_put_back(guest):
    guest.run(f"{CONTROL} key capslock")
    guest.wait_until(f"{CONTROL} status | grep 'Caps Lock on'")
    guest.run(f"{CONTROL} type a; {CONTROL} status | grep 'Caps Lock on'; {CONTROL} key capslock")


def test_the_light_is_forgotten_when_the_pc_enumerates_the_gadget_anew(guest):
    guest.run(f"{CONTROL} key capslock")
    guest.wait_until(f"{CONTROL} status | grep 'Caps Lock on'")
    # Without a driver the PC sets no lights, as SeaBIOS does not.
    guest.run(f"""echo 0 >{USB_DEVICE}/bConfigurationValue; echo 0 >/sys/bus/usb/drivers_autoprobe
        echo 1 >{USB_DEVICE}/bConfigurationValue""")
    guest.wait_until(f"! {CONTROL} --json status | grep '\"caps\": *true'")
    guest.run("echo 1 >/sys/bus/usb/drivers_autoprobe; echo 1-1:1.0 >/sys/bus/usb/drivers_probe")
    guest.wait_until(f"{CONTROL} status | grep 'Keyboard  ready.*Caps Lock on'")
    guest.run(f"{CONTROL} key --resume capslock")


def test_a_pause_in_the_pcs_polling_costs_no_key_and_the_gadget_stays_on_the_bus(guest):
    number = guest.run(f"cat {USB_DEVICE}/devnum")
    guest.run(f"""echo 1-1:1.0 >/sys/bus/usb/drivers/usbhid/unbind
        (sleep 2; echo 1-1:1.0 >/sys/bus/usb/drivers/usbhid/bind) &
        {CONTROL} key --resume F9""")
    assert guest.run(f"cat {USB_DEVICE}/devnum") == number


def test_a_key_that_the_pc_did_not_fetch_never_arrives_and_the_keyboard_comes_back(guest):
    record_keys(guest)
    # Without its driver the PC stops fetching, as one does that hangs or sleeps.
    status, output = guest.attempt(f"""echo 0 >/sys/bus/usb/drivers_autoprobe
        (until [ -s /run/keys ]; do sleep 0.2; done; echo 1-1:1.0 >/sys/bus/usb/drivers/usbhid/unbind) &
        {CONTROL} type --delay 0.3 {"x" * 200}""")
    assert status == 1 and "of 200 characters were sent" in output and "leaving the USB bus" in output
    guest.run("""modprobe usbmon; mount -t debugfs none /sys/kernel/debug; echo 1 >/sys/bus/usb/drivers_autoprobe""")
    guest.start("bus", "cat /sys/kernel/debug/usb/usbmon/1u")
    guest.wait_until("echo 1-1 >/sys/bus/usb/drivers_probe; echo 1-1:1.0 >/sys/bus/usb/drivers_probe")
    record_keys(guest)
    guest.run(f"{CONTROL} type --resume y")
    wait_for(lambda: recorded_text(guest) == "y")
    traffic = guest.run("cat /run/bus.log")
    assert "= 00001c00 00000000" in traffic and "= 00001b00 00000000" not in traffic
    guest.stop("keys")


def test_japanese_keys_arrive_and_are_refused_whole_by_a_gadget_of_the_last_release(guest):
    def keys_down():
        guest.run("cp /run/keys keys")
        events = struct.iter_unpack("16xHHi", (guest.share / "keys").read_bytes())
        return [code for kind, code, value in events if kind == 1 and value == 1]

    record_keys(guest)
    guest.run(f"{CONTROL} type --layout jp a_b")
    wait_for(lambda: keys_down()[-4:] == [30, LEFT_SHIFT, 89, 48])
    guest.stop("keys")
    script = (ROOT / "systemd/vgac-gadget").read_text()
    (guest.share / "old-gadget").write_text(script.replace(r"\051\377\046\377\000", r"\051\145\045\145"))
    guest.run("sh old-gadget start")
    # The daemon's "ready" is of the last gadget until it has looked again.
    guest.wait_until(f"{CONTROL} key --resume shift")
    record_keys(guest)
    status, output = guest.attempt(f"{CONTROL} type --resume --layout jp a_b")
    assert status == 2 and "lacks the key IntlRo" in output
    guest.run(f"{CONTROL} type z")
    wait_for(lambda: recorded_text(guest) == "z")
