# shellcheck shell=bash
# Shared by the scripts. Sourcing it also enters the project's root.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
export PATH=$PATH:/usr/sbin:/sbin

# Debian's own, which sees Debian's Python packages.
readonly PYTHON=/usr/bin/python3
readonly BUILD_PACKAGES=(
  g++ meson ninja-build pkg-config libboost1.81-dev libcli11-dev libfmt-dev libhwy-dev libspdlog-dev libspng-dev
  libsystemd-dev libtomlplusplus-dev libturbojpeg0-dev libusb-1.0-0-dev libusbredirparser-dev nlohmann-json3-dev
  zlib1g-dev
)
readonly TEST_PACKAGES=(
  libbenchmark-dev libgmock-dev libgtest-dev libswscale-dev libyuv-dev
  python3-numpy python3-pil python3-pytest python3-selenium python3-yaml chromium chromium-driver ffmpeg tshark
  qemu-system-x86 busybox-static cpio kmod libelf1 make sg3-utils v4l-utils
)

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

# Usage: build FOLDER [MESON OPTION]...
build() {
  local -r folder=$1
  shift
  if [[ -f $folder/build.ninja ]]; then meson configure "$folder" "$@"; else meson setup "$folder" "$@" >/dev/null; fi
  ninja -C "$folder" -j "$(nproc)"
}

build_with_tests() {
  install_packages "${BUILD_PACKAGES[@]}" "${TEST_PACKAGES[@]}"
  build build -Dtests=true -Dwerror=true
}

run_pytest() {
  "$PYTHON" -m pytest -q -p no:cacheprovider "$@"
}

# Usage: unpack_packages FOLDER ARCHITECTURE PACKAGE... Installs nothing, and needs no root.
unpack_packages() {
  local -r folder=$1 architecture=$2
  shift 2
  local -r downloads=$(mktemp -d)
  (cd "$downloads" && private_apt "$architecture" apt-get download -qq "$@")
  mkdir -p "$folder"
  local file
  for file in "$downloads"/*.deb; do dpkg -x "$file" "$folder"; done
  rm -r "$downloads"
}

readonly PRIVATE_LISTS=$PWD/build/apt

# Usage: private_apt ARCHITECTURE COMMAND... Runs apt on package lists of our own, which it fetches first.
private_apt() {
  local -r lists=$PRIVATE_LISTS/$1
  local -ra options=(
    -o "APT::Architecture=$1" -o "APT::Architectures=$1" -o "Dir::State::Lists=$lists" -o Dir::State::status=/dev/null
    -o "Dir::Cache=$lists-cache" -o "APT::Sandbox::User=$(id -un)" -o Debug::NoLocking=true
  )
  if [[ -z $(find "$lists/fetched" -mmin -60 2>/dev/null) ]]; then
    mkdir -p "$lists/partial" "$lists-cache/archives/partial"
    apt-get "${options[@]}" update -qq >&2
    touch "$lists/fetched"
  fi
  "$2" "${options[@]}" "${@:3}"
}
