# Writes OUTPUT, a C++ file that holds the text of every file under KERNELS.
file(GLOB_RECURSE names RELATIVE "${KERNELS}" "${KERNELS}/*.cl" "${KERNELS}/*.h")
set(entries "")
foreach(name IN LISTS names)
  file(READ "${KERNELS}/${name}" text)
  # In pieces, since MSVC takes no literal of over 16 kB.
  string(LENGTH "${text}" length)
  set(pieces "")
  foreach(start RANGE 0 ${length} 8000)
    string(SUBSTRING "${text}" ${start} 8000 piece)
    string(APPEND pieces "R\"kernel(${piece})kernel\" ")
  endforeach()
  string(APPEND entries "      {\"${name}\", ${pieces}},\n")
endforeach()
string(SHA1 digest "${entries}")
file(WRITE "${OUTPUT}" "#include <map>

#include \"engine/kernel_files.hpp\"

std::string_view slipface::kernel_file(std::string_view name) {
  static std::map<std::string_view, std::string_view> const files{
${entries}  };
  return files.at(name);
}

std::string_view slipface::kernels_digest() { return \"${digest}\"; }
")
