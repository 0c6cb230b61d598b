# Wine, in a prefix of the cache. Source scripts/setup.sh first.
# shellcheck shell=bash disable=SC2154

# A script that `start_wine` writes.
wine=$cache/wine/launch
wine_server=/usr/lib/wine/wineserver
# Without the preloader, Linux may put the heap on a page that Windows needs, and one start in a few thousand ends with exit 1.
wine_packages=(wine64 wine64-preloader)

# Starts it, and keeps it up between programs, until `stop_wine`.
start_wine() {
  install_packages g++ "${wine_packages[@]}"
  export WINEPREFIX=$cache/wine WINEDEBUG=-all,err+virtual LC_ALL=C.UTF-8 WINEDLLOVERRIDES="mscoree,mshtml="
  # Wine's OpenCL is Linux's PoCL, which does not see what a Windows program sets. It shares our compiled kernels.
  export POCL_SIGFPE_HANDLER=0 POCL_CACHE_DIR=${XDG_CACHE_HOME:-$HOME/.cache}/slipface/pocl
  mkdir -p "$WINEPREFIX"
  g++ -shared -fPIC -O2 -Wall -Wextra -Werror -o "$WINEPREFIX/keep_signals.so" "$root/scripts/cross/keep_signals.cpp"
  # Debian's `wine` is a script that asks for the 32-bit half.
  launcher "$wine" env LD_PRELOAD="$WINEPREFIX/keep_signals.so" /usr/lib/wine/wine64
  "$wine_server" --persistent &>/dev/null || true
  # Its services outlast it, and would hold a pipe open.
  timeout 600 "$wine" wineboot &>"$WINEPREFIX/boot.log" </dev/null
}

stop_wine() { "$wine_server" --kill || true; }
