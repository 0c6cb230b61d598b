# Fetches Debian's sources of the libraries that slipface needs, and builds them for another system.
# Source scripts/setup.sh first.
# shellcheck shell=bash disable=SC2154

sources=$cache/sources

# Each source package, and the files in it that hold its licence.
declare -A licence_files=(
  [fmtlib]=LICENSE.rst [giflib]=COPYING [imath]=LICENSE.md [lerc]="LICENSE NOTICE" [libjpeg-turbo]="LICENSE.md README.ijg"
  [libpng1.6]=LICENSE [libzstd]=LICENSE [openexr]=LICENSE.md [pugixml]=LICENSE.md [tiff]=LICENSE.md [xxhash]=LICENSE
  [zlib]=README)
# These are whole in their headers, which serve every system.
header_packages=(libcli11-dev libstb-dev libtinygltf-dev libtomlplusplus-dev nlohmann-json3-dev opencl-c-headers
  opencl-clhpp-headers)

missing_sources() {
  local name
  for name in "${!licence_files[@]}"; do [[ -d $sources/$name ]] || echo "$name"; done
}

# Unpacks each at $sources/NAME, with Debian's patches, from the first archive that serves it.
fetch_sources() {
  install_packages dpkg-dev "${header_packages[@]}"
  local address suite name downloads=$sources/downloads
  while [[ -n $(missing_sources) ]] && read -r address suite; do
    private_apt deb-src "$address" "$suite"
    for name in $(missing_sources); do
      rm -rf "$downloads" && mkdir -p "$downloads"
      (cd "$downloads" && apt-get "${apt_options[@]}" source --only-source "$name" &>"../$name.log") || continue
      basename "$downloads"/*.dsc .dsc >"$sources/$name.version"
      mv "$downloads"/*/ "$sources/$name"
    done
  done < <(debian_archives)
  rm -rf "$downloads"
  for name in $(missing_sources); do
    echo "No archive served the source of $name. The last said: $(cat "$sources/$name.log")" >&2
    return 1
  done
}

copy_headers() {
  mkdir -p "$prefix"
  dpkg --listfiles "${header_packages[@]}" | sed -n 's,^/usr/\(include/.*\|share/cmake/.*\),\1,p' |
    tar -C /usr --no-recursion --files-from - -cf - | tar -C "$prefix" -xf -
  # By this name they stand in for Apple's.
  ln -sfn CL "$prefix/include/OpenCL"
}

# copy_licences FOLDER. Those of all that a build links in, with a list of the versions.
copy_licences() {
  local name file
  for name in "${!licence_files[@]}"; do
    for file in ${licence_files[$name]}; do install -D -m 644 "$sources/$name/$file" "$1/$name/$file"; done
  done
  for name in "${header_packages[@]}"; do install -D -m 644 "/usr/share/doc/$name/copyright" "$1/$name/copyright"; done
  install -m 644 /usr/share/common-licenses/Apache-2.0 "$1/opencl-c-headers"
  for file in LICENSE lib/{libcxx,libcxxabi,libunwind}/LICENSE.TXT lib/libc/mingw/COPYING; do
    install -D -m 644 "$zig_folder/$file" "$1/zig/$file"
  done
  {
    cat "$sources"/*.version
    dpkg-query -W -f '${Package}_${Version}\n' "${header_packages[@]}"
    echo "zig_$zig_version"
  } >"$1/versions.txt"
}

# build_library NAME SOURCE_FOLDER [CMAKE_OPTION...]. Installs it in $prefix, with $toolchain_options.
build_library() {
  [[ ! -f $prefix/built/$1 ]] || return 0
  local folder=$prefix/building/$1
  rm -rf "$folder"
  quietly cmake -S "$2" -B "$folder" -G Ninja "${toolchain_options[@]}" -DCMAKE_INSTALL_PREFIX="$prefix" \
    -DCMAKE_INSTALL_LIBDIR:STRING=lib -DCMAKE_BUILD_TYPE=Release -DCMAKE_POSITION_INDEPENDENT_CODE=ON \
    -DBUILD_SHARED_LIBS=OFF -DBUILD_TESTING=OFF -DCMAKE_{C,CXX}_FLAGS=-w -DCMAKE_{C,CXX}_COMPILER_LAUNCHER= "${@:3}"
  quietly cmake --build "$folder" --target install
  rm -rf "$folder"
  mkdir -p "$prefix/built" && touch "$prefix/built/$1"
}

build_libraries() {
  fetch_sources
  [[ -f $prefix/built/small ]] || copy_headers
  build_library small "$root/scripts/cross/small_libraries" -DSOURCES="$sources"
  # Most of the time goes on configuring, which takes one core, so there are two lines of work.
  image_libraries() {
    build_library jpeg "$sources/libjpeg-turbo" -DENABLE_SHARED=OFF -DWITH_SIMD=OFF -DWITH_TURBOJPEG=OFF
    build_library png "$sources/libpng1.6" -DPNG_SHARED=OFF -DPNG_EXECUTABLES=OFF -DPNG_TESTS=OFF -DPNG_ARM_NEON=off \
      -DAWK=false
    # JBIG is under the GPL.
    build_library tiff "$sources/tiff" -D{jbig,webp,lzma,libdeflate,cxx,tiff-{tools,tests,contrib,docs}}=OFF
  }
  other_libraries() {
    build_library fmt "$sources/fmtlib" -DFMT_TEST=OFF -DFMT_DOC=OFF
    build_library pugixml "$sources/pugixml"
    build_library imath "$sources/imath"
    # It has no option to leave out the parts that we do not use.
    sed -i '/OpenEXRCore\|OpenEXRUtil/d' "$sources/openexr/src/lib/CMakeLists.txt"
    build_library openexr "$sources/openexr" -DOPENEXR_{BUILD_TOOLS,INSTALL_TOOLS,INSTALL_EXAMPLES}=OFF
  }
  beside image_libraries other_libraries
}
