"""That a program written against the headers of version 0.2 builds with today's installed library, and works."""
import os
import re

from harness import BUILD, ROOT, run

HEADERS = """
base/clock base/error base/file base/range base/text base/timing board/board board/capture_reply board/firmware
board/link board/probe board/profile board/registers board/relays capture/assembler capture/ballot_box capture/bands
capture/beam_clock capture/bias_probe capture/capture_unit capture/change_finder capture/fixed_sweep capture/flatten
capture/forecast capture/hot_spots capture/line_probes capture/mender capture/palette capture/picture
capture/planner capture/sampling capture/strategy capture/strip capture/survey driver/driver driver/reporter
driver/settings driver/status driver/tracker pixels/frame pixels/kernels pixels/scaler signal/dot_clock
signal/evidence signal/geometry signal/ladder signal/modes signal/sync signal/vesa usb/bulk_only usb/discovery
usb/libusb_bus usb/port usb/sysfs usb/trace
""".split()

PROGRAM = """
#include <cstdio>
using namespace vgac;

// Taking a function's address makes the linker look for it.
template <auto... kFunctions> int count() { int found = 0; for (volatile auto one : {bool(kFunctions)...}) found += one;
                                            return found; }

int main() {
  BoardProfile profile{.fpga_version = 1, .buffer_bytes = 8192};
  profile.bias = BiasCurve::usual_for(BiasDirection::kFalling);
  const Ladder ladder(profile.bias);
  Frame frame(8, 4);
  frame.touch(1);
  static_assert(std::is_base_of_v<Strategy, Planner> && std::is_base_of_v<Strategy, FixedSweep>);
  std::printf("%d %d %d %d", profile_from_json(profile_to_json(profile)) == profile, ladder.output_levels(),
              frame.height(), count<&Driver::run, &Tracker::step, &Planner::next, &Planner::absorb>());
}
"""


def test_a_program_for_the_released_headers_builds_and_runs(tmp_path):
    assert run("meson", "install", "-C", BUILD, "--no-rebuild", "--destdir", tmp_path).returncode == 0
    headers = next(tmp_path.rglob("include"))
    libraries = next(tmp_path.rglob("libvgac.so")).parent
    source = tmp_path / "program.cpp"
    source.write_text("".join(f"#include <libvgac/{name}.hpp>\n" for name in HEADERS) + PROGRAM)
    compiler = os.environ.get("CXX", "c++").split()
    built = run(*compiler, "-std=c++20", "-I", headers, source, "-o", tmp_path / "program", "-L", libraries,
                f"-Wl,-rpath,{libraries}", "-lvgac", "-lfmt")
    assert built.returncode == 0, built.stderr
    assert run(tmp_path / "program").stdout == "1 10 4 4"


def test_the_installed_headers_need_only_the_compiler_and_what_their_package_depends_on(tmp_path):
    assert run("meson", "install", "-C", BUILD, "--no-rebuild", "--destdir", tmp_path).returncode == 0
    headers = next(tmp_path.rglob("include"))
    listed = run("c++", "-std=c++20", "-M", "-I", headers, "-xc++", "-",
                 stdin="".join(f'#include "{header}"\n' for header in headers.rglob("*.hpp")))
    foreign = [name for name in listed.stdout.split() if name.startswith("/usr/")]
    packages = set(re.findall(r"(?m)^[^:,]+", run("dpkg", "-S", *foreign).stdout))
    depends = re.search(r"(?s)Package: libvgac-dev.*?Depends: (.*?)\n\S", (ROOT / "debian/control").read_text())[1]
    assert listed.returncode == 0 and "libc6-dev" in packages, listed.stderr
    assert not [name for name in packages
                if name not in depends and not re.match(r"libc6|linux-libc|libstdc|libgcc", name)]
