"""That a program written against the headers of version 0.2 builds with today's installed library, and works."""
import os
import re

from harness import BUILD, ROOT, run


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
