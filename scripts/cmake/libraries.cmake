# Finds what slipface is built on.
find_package(Threads REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(OpenEXR REQUIRED)
find_package(PNG REQUIRED)
find_package(TIFF 4.5 REQUIRED)
find_package(GIF REQUIRED)
find_package(CLI11 REQUIRED)
find_package(pugixml REQUIRED)

set(SLIPFACE_TIFF_CODECS "" CACHE STRING "The libraries that a static libtiff needs, which CMake does not work out")
set(tiff_libraries TIFF::TIFF ${SLIPFACE_TIFF_CODECS})

# Its library is loaded at run time.
find_path(SLIPFACE_OPENCL_HEADERS CL/opencl.hpp REQUIRED)
add_library(opencl_headers INTERFACE)
target_include_directories(opencl_headers SYSTEM INTERFACE "${SLIPFACE_OPENCL_HEADERS}")

# Makes NAME_library of a library that is whole in its header. It links the system's build, where there is one.
# Otherwise it compiles the header with the macros of IMPLEMENT, and all who use it have those of OWN_OPTIONS.
function(header_library name)
  cmake_parse_arguments(given "" "HEADER;LIBRARY" "IMPLEMENT;OPTIONS;OWN_OPTIONS" ${ARGN})
  find_path(SLIPFACE_${name}_HEADERS "${given_HEADER}" PATH_SUFFIXES ${name} REQUIRED)
  find_library(SLIPFACE_${name}_LIBRARY ${given_LIBRARY})
  set(target ${name}_library)
  if(SLIPFACE_${name}_LIBRARY)
    set(scope INTERFACE)
    add_library(${target} INTERFACE)
    target_link_libraries(${target} INTERFACE "${SLIPFACE_${name}_LIBRARY}")
  else()
    set(scope PUBLIC)
    file(CONFIGURE OUTPUT ${name}.cpp CONTENT "#include <${given_HEADER}>\n")
    add_library(${target} STATIC "${PROJECT_BINARY_DIR}/${name}.cpp")
    target_compile_definitions(${target} PRIVATE ${given_IMPLEMENT} PUBLIC ${given_OWN_OPTIONS})
    target_link_libraries(${target} PRIVATE nlohmann_json::nlohmann_json)
  endif()
  target_compile_definitions(${target} ${scope} ${given_OPTIONS})
  target_include_directories(${target} SYSTEM ${scope} "${SLIPFACE_${name}_HEADERS}")
endfunction()

header_library(xxhash HEADER xxhash.h LIBRARY xxhash IMPLEMENT XXH_STATIC_LINKING_ONLY XXH_IMPLEMENTATION)
header_library(stb HEADER stb_image.h LIBRARY stb IMPLEMENT STB_IMAGE_IMPLEMENTATION)
header_library(toml HEADER toml++/toml.h LIBRARY tomlplusplus IMPLEMENT TOML_IMPLEMENTATION OPTIONS TOML_HEADER_ONLY=0)
header_library(tinygltf HEADER tiny_gltf.h LIBRARY tinygltf IMPLEMENT TINYGLTF_IMPLEMENTATION
  OWN_OPTIONS TINYGLTF_NO_STB_IMAGE TINYGLTF_NO_STB_IMAGE_WRITE)
