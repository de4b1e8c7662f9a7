"""From the real packages of each release to today's."""
import hashlib
import json
import shutil

import pytest
from harness import BUILD, SCREENS, is_right, pixels, run, wait_for
from images import rescue_iso
from machine import Machine

NEW = BUILD / "package"
BIOS = SCREENS / "seabios-no-boot-device.png"
MENU = SCREENS / "grub-text-menu.png"
UEFI = SCREENS / "text/uefi-help.png"


def unpack(packages, folder):
    for package in packages.glob("*.deb"):
        run("dpkg", "-x", package, folder)
    return folder


def build_the_example(source, root, program):
    """Against the headers and the library that are unpacked there."""
    built = run("c++", "-std=c++20", source, "-o", program, "-I", root / "usr/include",
                "-L", next(root.rglob("libvgac.so")).parent, "-lvgac", "-lfmt")
    assert built.returncode == 0, built.stderr


def store_fonts(guest, old_root):
    """One that the user teaches, and one that the daemon learns. That takes too long in the guest, so it runs here."""
    shutil.copy(UEFI, guest.share)
    shutil.copy(UEFI.with_suffix(".txt"), guest.share)
    guest.run("vgactl font learn uefi-help.png uefi-help.txt")
    run(old_root / "usr/bin/vgacd", "--sim", UEFI, "--sim-fast", "--duration", 20, "--output", "none",
        "--state-dir", guest.share / "learning")
    guest.run("install -D -o vgac -t /var/lib/vgac/nas/fonts learning/fonts/*")


def test_each_installed_header_compiles_by_itself(tmp_path):
    headers = unpack(NEW, tmp_path) / "usr/include"
    result = run("xargs", "-P", 2, "-n", 1, "c++", "-std=c++20", "-fsyntax-only", "-w", "-I", headers,
                 stdin="\n".join(map(str, headers.rglob("*.hpp"))))
    assert result.returncode == 0 and len(list(headers.rglob("*.hpp"))) == 15, result.stderr


@pytest.mark.parametrize("version, commit", [("0.2.0", "1c1eab8"), ("0.3.0", "0951d77"), ("0.4.0", "5d412e6")])
def test_an_upgrade_keeps_all_that_was_stored_and_old_programs_work(tmp_path, version, commit):
    old = BUILD / f"package-{commit}"
    old_root, new_root = unpack(old, tmp_path / "old"), unpack(NEW, tmp_path / "new")
    has_text = version != "0.2.0"
    guest = Machine(tmp_path / "guest", systemd=True)
    try:
        for package in [*old.glob("*.deb"), *NEW.glob("*.deb")]:
            shutil.copy(package, guest.share)
        guest.run(f"""dpkg --no-triggers -i *_{version}_*.deb; ldconfig -X; vgactl --version | grep {version}
            printf 'fps = 5\\n[boards.nas]\\npower-relay = 1\\n' >>/etc/vgac/vgacd.toml""")
        guest.plug(1, BIOS)
        guest.wait_for_snapshot("board1", BIOS)
        guest.run("vgactl adopt 1-1 --name nas")
        guest.wait_for_snapshot("nas", BIOS)
        guest.attempt("vgactl reset")
        guest.wait_until("vgactl history | grep press-reset")
        guest.unplug_all()
        board = guest.plug(1, MENU)
        guest.wait_for_snapshot("nas", MENU)
        stored = "cat /etc/vgac/vgacd.toml /var/lib/vgac/boards.json"
        if has_text:
            store_fonts(guest, old_root)
            stored += "; sha256sum /etc/vgac/fonts/* /var/lib/vgac/nas/fonts/*"
            log = guest.run("vgactl log")
        before = guest.run(stored)
        profile = json.loads(guest.run("cat /var/lib/vgac/nas/port-1-1.json"))
        events = [entry for entry in json.loads(guest.run("vgactl history --json")) if entry["reason"] != "changed"]

        guest.run(f"rm *_{version}_*.deb; dpkg --no-triggers --force-confold -i *.deb; ldconfig -X; vgacd --check")
        guest.wait_for_snapshot("nas", MENU)
        status = json.loads(guest.run("vgactl status --json"))
        assert status["version"] != version and guest.run(stored) == before and not board.relay_edges()
        # Without this file, the gadget gains no drive and no mouse.
        guest.run(f"test {'' if version == '0.4.0' else '!'} -e /etc/vgac/gadget.conf")
        for key in ["format", "byte_order", "buffer_bytes"]:
            assert status["board"]["profile"][key] == profile[key]
        kept = json.loads(guest.run("vgactl history --json"))
        assert all(any(event.items() <= entry.items() for entry in kept) for event in events)
        assert "press-reset" in guest.run("vgactl history --grep 'No bootable device'")
        guest.run(f"vgactl history {events[0]['id']} past.png")
        assert is_right(pixels(guest.share / "past.png"), pixels(BIOS))
        if has_text:
            assert "No bootable device" in log and guest.run("vgactl log").startswith(log)
            assert guest.run("vgactl text uefi-help.png") == UEFI.with_suffix(".txt").read_text()
            assert "font" not in guest.run("journalctl -u vgacd@nas -p warning")
        guest.attempt("vgactl power")
        assert wait_for(board.relay_edges)[0][0] == 1

        guest.run("systemctl stop vgacd@nas")
        for root, name in [(old_root, "built-then"), (new_root, "built-now")]:
            build_the_example(old_root / "usr/share/doc/vgac/examples/snapshot.cpp", root, guest.share / "bin" / name)
            guest.run(f"{name} >{name}.ppm")
            # The old examples stop after five seconds, in an emulated guest perhaps before the last pixel is right.
            assert abs(pixels(guest.share / f"{name}.ppm") - pixels(MENU)).mean() < 3
    finally:
        guest.close()


def test_an_upgrade_from_0_4_keeps_the_images_the_gadgets_settings_and_the_inserted_cd(tmp_path):
    guest = Machine(tmp_path / "guest", systemd=True)
    try:
        for package in [*(BUILD / "package-5d412e6").glob("*.deb"), *NEW.glob("*.deb")]:
            shutil.copy(package, guest.share)
        digest = hashlib.sha256(rescue_iso(guest.share).read_bytes()).hexdigest()
        guest.run("""dpkg --no-triggers -i *_0.4.0_*.deb; ldconfig -X
            printf 'keyboard = "gadget"\\noutput = ["none"]\\n' >>/etc/vgac/vgacd.toml
            sed -i 's/^MOUSE=.*/MOUSE=relative/' /etc/vgac/gadget.conf
            modprobe -a dummy_hcd usbhid hid_generic usb_storage sr_mod; systemctl start vgac-gadget""")
        guest.plug(1, BIOS)
        guest.wait_for_snapshot("board1", BIOS)
        guest.wait_until("vgactl media insert --cd rescue.iso")
        stored = "cat /etc/vgac/gadget.conf; find /var/lib/vgac/board1/images -type f | sort | xargs sha256sum"
        before = guest.run(stored)

        guest.run("rm *_0.4.0_*.deb; dpkg --no-triggers --force-confold -i *.deb; ldconfig -X")
        guest.wait_until("vgactl status | grep rescue.iso")
        assert digest in before and guest.run(stored) == before
        guest.wait_until(f"sha256sum /dev/sr0 | grep {digest}")
        guest.run("vgactl media eject; systemctl restart vgac-gadget vgacd@board1")
        guest.wait_until("vgactl media insert --cd rescue.iso")
        guest.wait_until(f"sha256sum /dev/sr0 | grep {digest}")
        assert guest.run(stored) == before
    finally:
        guest.close()
