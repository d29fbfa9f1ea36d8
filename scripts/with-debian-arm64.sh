#!/bin/bash
# Runs a command with a Rust that can build for arm64, on x86_64 Debian 12 where rustup cannot add that target.
# Debian's compiler and its arm64 libraries are unpacked into the cache; nothing is installed.
#   scripts/with-debian-arm64.sh npx vitest run packages/bench/test/contract/rust-binaries.test.ts
set -euo pipefail
root="${LAMBDA_BENCH_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/lambda-bench}/debian-arm64"

if [ ! -d "$root" ]; then
  work=$(mktemp -d)
  trap 'rm -rf "$work"' EXIT
  mkdir -p "$work/lists/partial" "$(dirname "$root")"
  apt=(-qq -o "Dir::State::Lists=$work/lists" -o "Dir::Cache=$work" -o "APT::Sandbox::User=$(id -un)"
    -o APT::Architectures::=amd64 -o APT::Architectures::=arm64)
  dependency() { apt-cache "${apt[@]}" depends "$1" | grep -o "$2" | sort -u; }
  apt-get "${apt[@]}" update
  std=$(dependency libstd-rust-web-dev 'libstd-rust-web-[0-9.]\+')
  llvm=$(dependency "$std" 'libllvm[0-9]\+')
  (cd "$work" && apt-get "${apt[@]}" download rustc-web "$std" "$llvm" libz3-4 libstd-rust-web-dev{,:arm64} {libc6,libgcc-s1}:arm64)
  for package in "$work"/*.deb; do dpkg -x "$package" "$root.partial"; done
  ln -sf "$(rustup which cargo)" "$root.partial/usr/bin/cargo"
  mv "$root.partial" "$root"
  rm -rf "$work"
fi

# Without rustup on the PATH, cargo-lambda does not ask it for the target.
others=$(tr : '\n' <<<"$PATH" | grep -vxF "$(dirname "$(command -v rustup)")" | paste -sd:)
PATH="$root/usr/bin:$others" LD_LIBRARY_PATH="$root/usr/lib/x86_64-linux-gnu" QEMU_LD_PREFIX="$root" exec "$@"
