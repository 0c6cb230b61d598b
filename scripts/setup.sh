# Shared by the scripts beside it: installs what is missing, and builds.
# shellcheck shell=bash

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
# For large downloads, which outlast a checkout.
cache=${XDG_CACHE_HOME:-$HOME/.cache}/slipface-checks

build_packages=(g++ cmake ninja-build pkgconf ocl-icd-opencl-dev opencl-clhpp-headers pocl-opencl-icd
  libcli11-dev libstb-dev libopenexr-dev libpng-dev libtiff-dev libgif-dev libfmt-dev nlohmann-json3-dev
  libtomlplusplus-dev libxxhash-dev libpugixml-dev libtinygltf-dev doctest-dev)
# Nothing is built against it, so it is installed while the compiler works.
run_packages=(libgdal32)

# shellcheck disable=SC2034
mpi_packages=(libopenmpi-dev openmpi-bin)
# shellcheck disable=SC2034
mypy=mypy==1.19.1

# install_packages NAME...
install_packages() {
  if ! command -v apt-get >/dev/null; then
    echo "There is no apt here. If a step fails, install what Debian calls: $*" >&2
    return
  fi
  local package missing=() as_root=()
  for package in "$@"; do
    [[ $(dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null) == installed* ]] || missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0
  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      echo "Packages are missing, and there is no sudo. As root, run: apt-get install ${missing[*]}" >&2
      return 1
    fi
    as_root=(sudo)
  fi
  echo "Installing ${missing[*]}" >&2
  "${as_root[@]}" apt-get update -qq >&2
  quietly "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends "${missing[@]}"
}

# Shows a command's output only if it fails.
quietly() {
  local output
  output=$("$@" 2>&1) || { echo "$output" >&2 && return 1; }
}

# beside COMMAND COMMAND. Runs both at once, and fails if either does.
beside() {
  $1 &
  local first=$!
  $2
  wait "$first"
}

# Prints the address and the suite of each of Debian's own archives that this machine uses, that for security first.
debian_archives() {
  # shellcheck disable=SC2016
  local ask=(apt-get indextargets --format '$(REPO_URI) $(CODENAME)' 'Origin: Debian' 'Identifier: Packages')
  [[ -n $("${ask[@]}") ]] || quietly apt-get update
  "${ask[@]}" | LC_ALL=C sort -u
}

# private_apt deb|deb-src ADDRESS SUITE [ARCHITECTURE]. Sets `apt_options`, with which apt-get downloads from that
# archive and changes nothing outside `apt_folder`, in the cache.
private_apt() {
  apt_folder=$cache/apt/$1-$3${4:+-$4}
  mkdir -p "$apt_folder"/{lists,archives}/partial
  : >"$apt_folder/status"
  echo "$1 [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $2 $3 main" >"$apt_folder/sources.list"
  apt_options=(-o "Dir::Etc::SourceList=$apt_folder/sources.list" -o Dir::Etc::SourceParts=- -o "Dir::Cache=$apt_folder"
    -o "Dir::State::Lists=$apt_folder/lists" -o "Dir::State::Status=$apt_folder/status" -o Debug::NoLocking=1
    -o APT::Sandbox::User="$(id -un)")
  (($# < 4)) || apt_options+=(-o "APT::Architecture=$4" -o "APT::Architectures=$4")
  quietly apt-get "${apt_options[@]}" update
}

# python_tools PACKAGE... Installs them in a virtual environment under build, and puts it first on the PATH.
python_tools() {
  install_packages python3-venv
  [[ -x $root/build/tools/bin/pip ]] || quietly /usr/bin/python3 -m venv "$root/build/tools"
  quietly "$root/build/tools/bin/pip" install "$@"
  PATH=$root/build/tools/bin:$PATH
}

# cached_wheel NAME REQUIREMENT... Installs them in a virtual environment of its own, at $cache/NAME.
cached_wheel() {
  [[ ! -f $cache/$1/complete ]] || return 0
  install_packages python3-venv
  quietly /usr/bin/python3 -m venv "$cache/$1"
  quietly "$cache/$1/bin/pip" install --no-cache-dir "${@:2}"
  touch "$cache/$1/complete"
}

# from_conda NAME PACKAGE. Installs it from conda-forge at $cache/NAME, for which micromamba must be on the PATH.
from_conda() {
  [[ -d $cache/$1/conda-meta ]] || quietly micromamba create -y -p "$cache/$1" -c conda-forge "$2"
}

# in_blender SCRIPT [ARGUMENT...]. Runs it headless and with no user's settings. Its first arguments are the add-on's
# zip and a scratch folder, and the program is on the PATH. With $bpy set to a version, it runs in that wheel of
# Blender's, which is kept in the cache, and not in Debian's. With $extension set, that is the zip, and the program is
# not on the PATH.
in_blender() {
  install_packages blender python3-numpy
  [[ -n ${extension:-} ]] || build slipface add_on
  local path=$root/build:/usr/bin:/bin
  [[ -z ${extension:-} ]] || path=${path#*:}
  local scratch status=0 host=(blender --background --factory-startup --python-exit-code 1 --python)
  if [[ -n ${bpy:-} ]]; then
    cached_wheel "bpy-$bpy" "bpy==$bpy"
    host=("$cache/bpy-$bpy/bin/python")
  fi
  scratch=$(mktemp -d)
  # Blender takes the library of the first Python on the PATH.
  env PATH="$path" BLENDER_USER_{CONFIG,SCRIPTS,EXTENSIONS}="$scratch" PYTHONDONTWRITEBYTECODE=1 \
    "${host[@]}" "$1" -- "${extension:-$root/build/slipface_blender.zip}" "$scratch" "${@:2}" >"$scratch/log" || status=$?
  ((status == 0)) || grep -v '^Fra:' "$scratch/log" >&2
  rm -rf "$scratch"
  return "$status"
}

# configure FOLDER [CMAKE_OPTION...]. A unity build takes half the time from scratch.
configure() {
  local folder=$root/$1
  shift
  if [[ ! -f $folder/build.ninja ]]; then
    quietly cmake -S "$root" -B "$folder" -G Ninja -DCMAKE_UNITY_BUILD=ON -DCMAKE_UNITY_BUILD_BATCH_SIZE=24 "$@"
  elif (($# > 0)); then
    quietly cmake "$folder" "$@"
  fi
}

# launcher FILE COMMAND... Makes a script that runs the command, with any further arguments.
launcher() {
  printf '#!/usr/bin/env bash\nexec %s"$@"\n' "$(printf '%q ' "${@:2}")" >"$1"
  chmod +x "$1"
}

project_version() { sed -n 's/^project(slipface VERSION \([0-9.]*\).*/\1/p' "$root/CMakeLists.txt"; }

linux_wheel() { echo "$root/build/dist/slipface-$(project_version)"-py3-none-manylinux_*.whl; }

# Leaves it in build. It alone of the packages uses the system's libraries.
make_deb() {
  install_packages dpkg-dev file
  build slipface slipface_library manuals add_on
  (cd "$root/build" && rm -f ./*.deb && quietly cpack -G DEB)
}

# build TARGET...
build() {
  install_packages "${build_packages[@]}"
  [[ -x $root/build/slipface ]] || echo "Building; the first time takes a minute or two." >&2
  install_packages "${run_packages[@]}" &
  local installing=$!
  configure build
  quietly cmake --build "$root/build" --target "$@"
  wait "$installing" || echo "Without GDAL, georeferenced files cannot be read, nor TIFF written." >&2
}
