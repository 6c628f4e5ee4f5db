#!/bin/bash
# Install those of the named Debian packages that are missing.
set -euo pipefail
missing=()
for package in "$@"; do
    dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
done
[ ${#missing[@]} -eq 0 ] && exit 0
if ! command -v apt-get >/dev/null; then
    echo "Without apt-get, install what Debian calls: ${missing[*]}" >&2
    exit 1
fi
as_root=(env DEBIAN_FRONTEND=noninteractive)
if [ "$(id -u)" -ne 0 ]; then
    if ! command -v sudo >/dev/null; then
        echo "Ask an administrator for: apt-get install ${missing[*]} (other routes: docs/install.md)" >&2
        exit 1
    fi
    as_root=(sudo "${as_root[@]}")
fi
echo "Installing ${missing[*]}"
# apt-get refuses to go on from an interrupted dpkg, which leaves its journal here.
if [ -n "$(ls -A /var/lib/dpkg/updates 2>/dev/null)" ]; then
    "${as_root[@]}" dpkg --configure --pending >/dev/null || true
fi
# One unreachable third-party source should not stop an install from the others.
"${as_root[@]}" apt-get update -qq || true
"${as_root[@]}" apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
