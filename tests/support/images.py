"""Images for the virtual drive."""
import random
import subprocess
from pathlib import Path


def rescue_iso(folder: Path) -> Path:
    """A CD that boots ISOLINUX, which shows a prompt."""
    tree = folder / "rescue"
    tree.mkdir()
    for file in ["/usr/lib/ISOLINUX/isolinux.bin", "/usr/lib/syslinux/modules/bios/ldlinux.c32"]:
        (tree / Path(file).name).write_bytes(Path(file).read_bytes())
    (tree / "isolinux.cfg").write_text("SAY This is the rescue image.\nPROMPT 1\n")
    (tree / "filling").write_bytes(random.Random(0).randbytes(1 << 20))
    subprocess.run(["genisoimage", "-quiet", "-b", "isolinux.bin", "-no-emul-boot", "-boot-load-size", "4",
                    "-boot-info-table", "-o", folder / "rescue.iso", tree], check=True)
    return folder / "rescue.iso"


def uefi_rescue_iso(folder: Path, grub: Path) -> Path:
    """A CD that boots this GRUB, which shows a prompt. UEFI starts it from a FAT image on the CD."""
    tree = folder / "rescue"
    (folder / "EFI/BOOT").mkdir(parents=True)
    tree.mkdir()
    (folder / "EFI/BOOT/BOOTX64.EFI").write_bytes(grub.read_bytes())
    # GRUB takes the CD itself for the disk that it was started from.
    (tree / "EFI/BOOT").mkdir(parents=True)
    (tree / "EFI/BOOT/grub.cfg").write_text("clear\necho This is the rescue image.\n")
    subprocess.run(["mformat", "-C", "-f", "2880", "-i", tree / "efi.img"], check=True)
    subprocess.run(["mcopy", "-s", "-i", tree / "efi.img", folder / "EFI", "::"], check=True)
    subprocess.run(["genisoimage", "-quiet", "-R", "-e", "efi.img", "-no-emul-boot", "-o", folder / "rescue.iso", tree],
                   check=True)
    return folder / "rescue.iso"


def random_disk(path: Path, size: int = 1 << 20) -> Path:
    path.write_bytes(random.Random(path.name).randbytes(size))
    return path
