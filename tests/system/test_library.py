"""libvgac as a program outside the tree gets it."""
import os
import re

import pytest
from harness import BUILD, ROOT, run


@pytest.fixture
def installed(tmp_path):
    """The folder of the headers, and the library."""
    assert run("meson", "install", "-C", BUILD, "--no-rebuild", "--destdir", tmp_path).returncode == 0
    return next(tmp_path.rglob("include")), next(tmp_path.rglob("libvgac.so"))


def test_a_program_brings_its_own_transport_and_clock(installed, tmp_path):
    headers, library = installed
    built = run(*os.environ.get("CXX", "c++").split(), "-std=c++20", "-I", headers, "-o", tmp_path / "program",
                ROOT / "tests/system/own_transport.cpp", library, f"-Wl,-rpath,{library.parent}")
    assert built.returncode == 0, built.stderr
    assert run(tmp_path / "program").stdout.splitlines() == [
        "sent USBC", "no-device: my bus is broken", "no board to press with", "white is 235", "caught an InputError"]


def test_only_the_front_door_is_installed_and_exported(installed):
    headers, library = installed
    reached = run("c++", "-std=c++20", "-MM", "-I", headers, headers / "libvgac/vgac.hpp").stdout.split()
    files = list(headers.rglob("*.hpp"))
    assert len(files) <= 15 and all(str(file) in reached for file in files)
    code = re.sub(r"//.*|class \w+;", "", "".join(file.read_text() for file in files))
    symbols = run("nm", "-DC", "--defined-only", library).stdout
    exported = re.findall(r"(?m)^\w+ [^A] (?:[a-z ]+ for )?([\w:~]+)", symbols)
    declared = set(re.findall(r"~?\w+", code))
    assert "vgac::Driver::run" in exported and not [name for name in exported if set(name.split("::")) - declared]


def test_the_installed_headers_need_only_the_compiler_and_what_their_package_depends_on(installed):
    headers, _ = installed
    listed = run("c++", "-std=c++20", "-M", "-I", headers, "-xc++", "-",
                 stdin="".join(f'#include "{header}"\n' for header in headers.rglob("*.hpp")))
    foreign = [name for name in listed.stdout.split() if name.startswith("/usr/")]
    packages = set(re.findall(r"(?m)^[^:,]+", run("dpkg", "-S", *foreign).stdout))
    depends = re.search(r"(?s)Package: libvgac-dev.*?Depends: (.*?)\n\S", (ROOT / "debian/control").read_text())[1]
    assert listed.returncode == 0 and "libc6-dev" in packages, listed.stderr
    assert not [name for name in packages
                if name not in depends and not re.match(r"libc6|linux-libc|libstdc|libgcc", name)]
