"""That the layers keep their direction, and that the manual keeps up with the programs."""
import graphlib
import re

import pytest
from harness import ROOT, TOKEN, VGACD, VGACTL, VIEW_TOKEN, make_certificate, run

BELOW_PICTURE = "libvgac/capture libvgac/signal libvgac/board libvgac/pixels libvgac/picture/tuning.hpp"
TEXT_VALUES = "text/bitmap.hpp text/pattern.hpp text/screen.hpp text/unicode.hpp"
ALLOWED = {
    "libvgac/base": "",
    "libvgac/pixels": "",
    "libvgac/usb": "",
    "libvgac/board": "libvgac/usb",
    "libvgac/signal": "libvgac/board libvgac/pixels/chance.hpp",
    "libvgac/capture": "libvgac/signal libvgac/board libvgac/pixels",
    "libvgac/picture/model": BELOW_PICTURE,
    "libvgac/picture/detect": f"{BELOW_PICTURE} libvgac/picture/model",
    "libvgac/picture/estimate": f"{BELOW_PICTURE} libvgac/picture/model",
    "libvgac/picture/plan": f"{BELOW_PICTURE} libvgac/picture/model libvgac/picture/estimate libvgac/picture/detect",
    "libvgac/picture/show": f"{BELOW_PICTURE} libvgac/picture/model libvgac/picture/estimate",
    "libvgac/picture": BELOW_PICTURE,
    "libvgac/driver": "libvgac/",
    "common/image": "libvgac/pixels/frame.hpp",
    "sim": "libvgac/usb/port.hpp image/",
    "v4l2": "libvgac/pixels",
    "text": "libvgac/pixels/frame.hpp",
    "text/fonts": TEXT_VALUES,
    "text/naming": f"{TEXT_VALUES} text/fonts",
    "text/grid": f"{TEXT_VALUES} text/fonts libvgac/pixels/frame.hpp",
    "text/reading": f"{TEXT_VALUES} text/fonts text/naming text/grid libvgac/pixels/frame.hpp",
    "text/log": TEXT_VALUES,
    "common/host": "libvgac/usb libvgac/board text/",
    "common/net": "",
    "daemon/work": "",
    "daemon/page": "",
    "daemon/server": "net/ text/unicode.hpp libvgac/board/firmware.hpp",
    "daemon/keyboard": "sim/ text/unicode.hpp",
    "daemon/drive": "daemon/keyboard/gadget_setup.hpp sim/ host/ text/unicode.hpp",
    "daemon/text": "daemon/work libvgac/driver/status.hpp libvgac/pixels text/ host/",
    "daemon/history": "daemon/text daemon/work image/ host/ text/",
    "daemon/config": "daemon/server daemon/keyboard libvgac/ sim/ net/ host/ v4l2/",
    "daemon/output": "daemon/config daemon/server daemon/work libvgac/ image/ v4l2/",
    "daemon/console": "daemon/config daemon/server daemon/history daemon/text daemon/work libvgac/ image/ "
                      "host/ net/ text/",
    "daemon/routes": "daemon/console daemon/output daemon/config daemon/server daemon/drive daemon/keyboard "
                     "daemon/page daemon/work libvgac/ image/ host/ net/ text/",
    "cli/console": "cli/address.hpp cli/client.hpp cli/connection.hpp cli/drive_words.hpp net/ host/ text/",
    "cli/page": "cli/address.hpp cli/connection.hpp net/",
    "cli/loop": "cli/errors.hpp net/base64.hpp text/",
    "cli": "libvgac/usb libvgac/board net/ host/ v4l2/ image/ text/",
}


@pytest.mark.parametrize("folder", ALLOWED)
def test_a_folder_includes_only_what_lies_below_it(folder):
    sources = list((ROOT / folder).glob("*.[ch]pp"))
    included = {name for path in sources for name in re.findall(r'#include "(.*)"', path.read_text())}
    allowed = (folder.removeprefix("common/"), "libvgac/base", *ALLOWED[folder].split())
    assert sources and not [name for name in included if not name.startswith(allowed)]


def test_every_folder_of_the_library_the_text_and_the_daemon_has_its_rule():
    folders = {str(path.parent.relative_to(ROOT)) for top in ["libvgac", "daemon", "text"]
               for path in (ROOT / top).glob("*/**/*.[ch]pp")}
    assert folders - set(ALLOWED) == {"libvgac/examples"}


def test_the_rules_of_the_daemon_form_no_circle():
    uses = {folder: re.findall(r"daemon/\w+", rule) for folder, rule in ALLOWED.items() if folder.startswith("daemon/")}
    assert list(graphlib.TopologicalSorter(uses).static_order())[-1] == "daemon/routes"


def test_the_man_pages_name_every_option_and_command():
    for program, page, pattern in [(VGACD, "daemon/vgacd.8", r"  (--[a-z-]+)"),
                                   (VGACTL, "cli/vgactl.1", r"\n  ([a-z-]{3,}) ")]:
        text = (ROOT / page).read_text().replace("\\-", "-")
        words = set(re.findall(pattern, run(program, "--help").stdout)) - {"--version"}
        assert len(words) > 10 and not [word for word in words if word not in text]


def test_the_commented_configuration_works_with_every_line_switched_on(tmp_path):
    (tmp_path / "token").write_text(TOKEN)
    (tmp_path / "view-token").write_text(VIEW_TOKEN)
    make_certificate(tmp_path)
    commented = (ROOT / "daemon/vgacd.toml").read_text().replace("/etc/vgac", str(tmp_path))
    (tmp_path / "all.toml").write_text(re.sub(r"(?m)^# (?=\[|[a-z-]+ =)", "", commented))
    result = run(VGACD, "--check", "--config", tmp_path / "all.toml")
    assert result.returncode == 0, result.stderr


def test_completion_offers_commands_options_and_values():
    def complete(*words):
        script = (f'. {ROOT}/cli/vgactl.bash; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _vgac "$1"; '
                  'echo "${COMPREPLY[@]}"')
        return run("bash", "-c", script, "bash", *words).stdout.split()

    assert complete(VGACTL, "sn") == ["snapshot"]
    assert complete(VGACTL, "adopt", "--un") == ["--undo"]
    assert complete(VGACD, "--scale", "") == ["fit", "integer"]
