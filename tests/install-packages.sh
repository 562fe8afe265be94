#!/bin/sh
# Installs the Debian package of each named program that is missing.
set -eu
PATH="$PATH:/usr/sbin"

missing=""
for program in "$@"; do
    command -v "$program" >/dev/null || missing="$missing ${program%-analyze}"
done
[ -n "$missing" ] || exit 0

if ! command -v apt-get >/dev/null; then
    echo "Please install:$missing" >&2
    exit 1
fi
sudo=""
[ "$(id -u)" = 0 ] || sudo=sudo
echo "Installing:$missing"
$sudo apt-get update -qq
# shellcheck disable=SC2086
$sudo env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends $missing >/dev/null
