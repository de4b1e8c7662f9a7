# shellcheck shell=bash
# Shared by the scripts. Sourcing it also enters the project's root.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
export PATH=$PATH:/usr/sbin:/sbin

# Debian's own, which sees Debian's Python packages.
readonly PYTHON=/usr/bin/python3
# Such as debian-12. The packages below have other names in later releases, and in Ubuntu.
# shellcheck source=/dev/null
SYSTEM=$(source /etc/os-release && echo "$ID-${VERSION_ID:-}")
readonly SYSTEM
case $SYSTEM in
  *bian-12) boost=(libboost{,-url}1.81-dev) t64='' browser=(chromium chromium-driver firefox-esr) ;;
  ubuntu-*) boost=(libboost{,-url}-dev) t64=t64 browser=(chromium-browser chromium-chromedriver) ;;
  *) boost=(libboost{,-url}-dev) t64=t64 browser=(chromium chromium-driver firefox-esr) ;;
esac
readonly BUILD_PACKAGES=(
  g++ meson ninja-build pkgconf "${boost[@]}" libcli11-dev libfmt-dev libhwy-dev libspdlog-dev libspng-dev
  libsystemd-dev libtomlplusplus-dev libturbojpeg0-dev libusb-1.0-0-dev libusbredirparser-dev nlohmann-json3-dev
  libncurses-dev zlib1g-dev libre2-dev libssl-dev libxkbcommon-dev xkb-data libx11-data console-setup-linux grub-common seabios
)
readonly TEST_PACKAGES=(
  libbenchmark-dev libgmock-dev libgtest-dev libswscale-dev libyuv-dev
  python3-numpy python3-pil python3-pytest python3-pytest-xdist python3-selenium python3-yaml "${browser[@]}"
  ffmpeg git tshark tesseract-ocr tesseract-ocr-eng curl fence-agents nginx-light openssl python3-websocket redfishtool
  ansible python3-sushy genisoimage mtools isolinux syslinux-common tmux kbd fonts-pc fonts-pc-extra fonts-dejavu-core
  qemu-system-x86 ovmf busybox-static cpio kmod "libelf1$t64" make sg3-utils v4l-utils xz-utils
)
export HIGHWAY_LIBRARY=libhwy1$t64

as_root() {
  if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

install_packages() {
  local -a missing=()
  local package
  for package in "$@"; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0
  echo "Installing ${missing[*]}"
  as_root apt-get update -qq
  as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

# Usage: configure_build [MESON OPTION]... No option that changes the compiler's flags belongs here, or each script
# would compile again what another has built. Only CI sets one, through WERROR.
configure_build() {
  set -- "$@" ${WERROR:+-Dwerror=true}
  if [[ -f build/build.ninja ]]; then meson configure build "$@"; else meson setup build "$@"; fi >/dev/null
}

build_with_tests() {
  install_packages "${BUILD_PACKAGES[@]}" "${TEST_PACKAGES[@]}"
  configure_build -Dtests=true
  ninja -C build -j "$(nproc)"
}

# Usage: run_unit_tests BUILD_FOLDER. They run in virtual time, so they can share the processors.
run_unit_tests() {
  local -a shards=()
  local -i shard status=0
  for ((shard = 0; shard < $(nproc); ++shard)); do
    GTEST_TOTAL_SHARDS=$(nproc) GTEST_SHARD_INDEX=$shard \
      "$1/tests/unit-tests" --gtest_brief=1 "--gtest_output=xml:$1/results/unit-$shard.xml" &
    shards+=($!)
  done
  for shard in "${shards[@]}"; do wait "$shard" || status=1; done
  return $status
}

run_pytest() {
  # The tests need only its keymaps. Installed, it would also add to the fonts that vgaC reads text with.
  [[ -d build/console-data ]] || unpack_packages build/console-data "$(dpkg --print-architecture)" console-data
  "$PYTHON" -m pytest -q -p no:cacheprovider "$@"
}

# Usage: unpack_packages FOLDER ARCHITECTURE[/SUITE] PACKAGE... Installs nothing, and needs no root.
unpack_packages() {
  local -r folder=$1 target=$2
  shift 2
  local -r downloads=$(mktemp -d)
  (cd "$downloads" && private_apt "$target" apt-get download -qq "$@")
  mkdir -p "$folder"
  local file
  for file in "$downloads"/*.deb; do dpkg --fsys-tarfile "$file" | tar -x --keep-directory-symlink -C "$folder"; done
  rm -r "$downloads"
}

readonly PRIVATE_LISTS=$PWD/build/apt

# The address from which this system gets Debian's own packages.
debian_mirror() {
  local -r uri="\$(REPO_URI)"
  private_apt "$1" apt-get indextargets --format "$uri" 'Label: Debian' 'Created-By: Packages' | sed -n 1p
}

# Usage: private_apt ARCHITECTURE[/SUITE] COMMAND... Runs apt on package lists of our own, which it fetches first.
private_apt() {
  local -r architecture=${1%/*} lists=$PRIVATE_LISTS/${1/\//-}
  local -a options=(
    -o "APT::Architecture=$architecture" -o "APT::Architectures=$architecture" -o "Dir::State::Lists=$lists"
    -o Dir::State::status=/dev/null -o "Dir::Cache=$lists-cache" -o "APT::Sandbox::User=$(id -un)" -o Debug::NoLocking=true
  )
  mkdir -p "$lists/partial" "$lists-cache/archives/partial"
  if [[ $1 == */* ]]; then
    echo "deb $(debian_mirror "$architecture") ${1#*/} main" >"$lists.list"
    options+=(-o "Dir::Etc::SourceList=$lists.list" -o Dir::Etc::SourceParts=/dev/null)
  fi
  if [[ -z $(find "$lists/fetched" -mmin -60 2>/dev/null) ]]; then
    apt-get "${options[@]}" update -qq >&2
    touch "$lists/fetched"
  fi
  "$2" "${options[@]}" "${@:3}"
}

# Of Debian's present kernel for PCs, such as 6.1.0-40-amd64.
kernel_release() {
  private_apt amd64 apt-cache depends linux-image-amd64 | sed -n 's/.*Depends: linux-image-//p'
}

# Usage: unpack_kernel FOLDER RELEASE [OTHER PACKAGE]...
unpack_kernel() {
  # Debian 13 keeps its modules under /usr.
  mkdir -p "$1/usr/lib"
  ln -s usr/lib "$1/lib"
  unpack_packages "$1" amd64 "linux-image-$2" "${@:3}"
  depmod -b "$1" "$2"
}

# Usage: start_initramfs FOLDER UNPACKED_KERNEL MODULE... Puts in the modules, and a list of them in loading order.
start_initramfs() {
  local module
  rm -rf "$1"
  mkdir -p "$1"/{bin,modules}
  modprobe -d "$2" -S "$(ls "$2/lib/modules")" --show-depends -a "${@:3}" |
    awk '$1 == "insmod" && !seen[$2]++ { print $2 }' | while read -r module; do
    xz --decompress --force --stdout "$module" >"$1/modules/$(basename "$module" .xz)"
    basename "$module" .xz >>"$1/modules/order"
  done
}

pack_initramfs() {
  (cd "$1" && find . | cpio --quiet -o -H newc)
}
