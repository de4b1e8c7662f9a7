#!/bin/sh
# Usage: install-config.sh SOURCE FOLDER. Never replaces a configuration that is already there.
set -eu
[ -e "${DESTDIR:-}$2/vgacd.toml" ] || install -D -m 644 "$1" "${DESTDIR:-}$2/vgacd.toml"
