# Clang and its C++ library for each system that slipface is built for, as Zig packages them.
# Source scripts/setup.sh first.
# shellcheck shell=bash disable=SC2154,SC2034

zig_version=0.15.2
# That of RHEL 8, and the oldest that Blender runs on.
oldest_glibc=2.28

# use_toolchain linux|windows|arm64|macos. Sets `prefix`, where that system's libraries are kept, and
# `toolchain_options` for CMake.
use_toolchain() {
  local triple system processor=x86_64
  case $1 in
    linux) triple=x86_64-linux-gnu.$oldest_glibc system=Linux ;;
    windows) triple=x86_64-windows-gnu system=Windows processor=AMD64 ;;
    arm64) triple=aarch64-linux-gnu.$oldest_glibc system=Linux processor=aarch64 ;;
    macos) triple=aarch64-macos.13.0 system=Darwin processor=arm64 ;;
    *) echo "$1 is none of linux, windows, arm64 and macos." >&2 && return 2 ;;
  esac
  install_packages cmake ninja-build
  cached_wheel "zig-$zig_version" "ziglang==$zig_version"
  zig_folder=$(echo "$cache/zig-$zig_version"/lib/python*/site-packages/ziglang)
  # A change of recipe starts afresh.
  prefix=$cache/$1-$(cat "$root"/scripts/cross/{toolchain.sh,libraries.sh,small_libraries/*} | sha256sum | cut -c 1-8)
  if [[ ! -d $prefix ]]; then
    rm -rf "$cache/$1"-????????
    mkdir -p "$prefix/tools"
    # Zig builds its runtime anew for each mix of these, which takes minutes, so CMake's probes get them too.
    local flags=(-target "$triple" -O2 -s -fPIC -fno-sanitize=undefined)
    # With those, zlib and libpng take macOS for the classic Mac OS.
    [[ $system != Darwin ]] || flags+=(-fno-define-target-os-macros)
    zig_tool cc "${flags[@]}"
    zig_tool c++ "${flags[@]}"
    zig_tool ar
    zig_tool ranlib
    zig_tool rc
  fi
  toolchain_options=(-DCMAKE_SYSTEM_NAME="$system" -DCMAKE_SYSTEM_PROCESSOR="$processor"
    -DCMAKE_C_COMPILER="$prefix/tools/cc" -DCMAKE_CXX_COMPILER="$prefix/tools/c++" -DCMAKE_AR="$prefix/tools/ar"
    -DCMAKE_RANLIB="$prefix/tools/ranlib" -DCMAKE_RC_COMPILER="$prefix/tools/rc"
    -DCMAKE_FIND_ROOT_PATH="$prefix" -DCMAKE_PREFIX_PATH="$prefix"
    -DCMAKE_FIND_ROOT_PATH_MODE_{LIBRARY,INCLUDE,PACKAGE}=ONLY -DCMAKE_DISABLE_FIND_PACKAGE_PkgConfig=ON)
}

# zig_tool COMMAND [ARGUMENT...]. CMake wants one program for each.
zig_tool() {
  launcher "$prefix/tools/$1" env ZIG_{GLOBAL,LOCAL}_CACHE_DIR="$prefix/zig" "$zig_folder/zig" "$@"
}
