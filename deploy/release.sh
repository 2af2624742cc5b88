#!/usr/bin/env bash
# Packs the release that install.sh takes, and its checksum, into the folder $1. Run it through `make release`.
set -euo pipefail
umask 022

out=$(realpath -m -- "$1")
cd "$(dirname "$0")/.."
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT

NOTES_PAGE_IS_BUILT=1 hatchling build --target wheel --directory "$stage/wheel" >/dev/null
name=sealed-notes-$(hatchling version)
mkdir -p "$out" "$stage/$name/requirements"
cp "$stage"/wheel/*.whl deploy/install.sh LICENSE "$stage/$name/"
cp requirements/run.txt "$stage/$name/requirements/"
tar -czf "$out/$name.tar.gz" -C "$stage" --sort=name --owner=0 --group=0 --numeric-owner "$name"
cp deploy/install.sh "$out/"
cd "$out"
sha256sum "$name.tar.gz" install.sh >"$name.tar.gz.sha256"
echo "$out/$name.tar.gz"
