cmake_minimum_required(VERSION 3.20)
project(slipface VERSION 0.2.0 LANGUAGES C CXX
  DESCRIPTION "Makes sand move on a heightmap, exactly and repeatably")

option(SLIPFACE_TESTS "Build the tests" ON)
option(SLIPFACE_MPI "Build slipface-mpi too" OFF)
option(SLIPFACE_STRICT "Treat warnings as errors" OFF)
option(SLIPFACE_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
option(SLIPFACE_FUZZ "Build the libFuzzer target; needs Clang" OFF)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
# The program and the shared library are made of the same objects.
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)

# Fused multiply-adds would make results differ between processors.
add_compile_options(-ffp-contract=off -fno-trapping-math -fno-math-errno
  -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wno-sign-conversion -Wnon-virtual-dtor
  -Wno-missing-field-initializers $<$<BOOL:${SLIPFACE_STRICT}>:-Werror>)
# GCC 12 sees overlaps in its own std::string that are not there (GCC bug 105651).
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
  add_compile_options(-Wno-restrict)
endif()
if(SLIPFACE_SANITIZE)
  add_compile_options(-Og -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all
    $<$<BOOL:${SLIPFACE_FUZZ}>:-fsanitize=fuzzer-no-link>)
  add_link_options(-fsanitize=address,undefined)
endif()

find_package(OpenCL REQUIRED)
find_package(Threads REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(OpenEXR REQUIRED)
find_package(PNG REQUIRED)
find_package(TIFF 4.5 REQUIRED)
find_package(GIF REQUIRED)
find_package(CLI11 REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(xxhash REQUIRED IMPORTED_TARGET libxxhash)
pkg_check_modules(stb REQUIRED IMPORTED_TARGET stb)
pkg_check_modules(tinygltf REQUIRED IMPORTED_TARGET tinygltf)
pkg_check_modules(toml REQUIRED IMPORTED_TARGET tomlplusplus)
find_package(pugixml REQUIRED)

file(GLOB_RECURSE kernel_files CONFIGURE_DEPENDS kernels/*.cl kernels/*.h)
set(embed_script "${PROJECT_SOURCE_DIR}/scripts/cmake/embed_kernels.cmake")
add_custom_command(OUTPUT kernel_files.cpp
  COMMAND "${CMAKE_COMMAND}" "-DKERNELS=${PROJECT_SOURCE_DIR}/kernels" -DOUTPUT=kernel_files.cpp -P "${embed_script}"
  DEPENDS ${kernel_files} "${embed_script}" VERBATIM)

file(GLOB_RECURSE library_files CONFIGURE_DEPENDS src/*.cpp)
add_library(slipface_core STATIC ${library_files} "${PROJECT_BINARY_DIR}/kernel_files.cpp")
set_source_files_properties("${PROJECT_BINARY_DIR}/kernel_files.cpp" PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
target_include_directories(slipface_core PUBLIC src "${PROJECT_SOURCE_DIR}")
target_compile_definitions(slipface_core PUBLIC SLIPFACE_VERSION="${PROJECT_VERSION}")
target_link_libraries(slipface_core
  PUBLIC fmt::fmt nlohmann_json::nlohmann_json Threads::Threads
  PRIVATE OpenCL::OpenCL OpenEXR::OpenEXR PNG::PNG TIFF::TIFF GIF::GIF PkgConfig::xxhash PkgConfig::stb
PkgConfig::tinygltf pugixml::pugixml ${CMAKE_DL_LIBS})

add_library(slipface_library SHARED $<TARGET_OBJECTS:slipface_core>)
set(exports "${PROJECT_SOURCE_DIR}/src/bindings/exports.map")
target_link_libraries(slipface_library PRIVATE slipface_core)
# Drivers keep threads and exit handlers, so it is never unloaded.
target_link_options(slipface_library PRIVATE "LINKER:--version-script=${exports}" LINKER:-z,nodelete)
target_include_directories(slipface_library INTERFACE $<INSTALL_INTERFACE:include>)
set_target_properties(slipface_library PROPERTIES OUTPUT_NAME slipface EXPORT_NAME slipface LINK_DEPENDS "${exports}")

file(GLOB command_files CONFIGURE_DEPENDS cli/*.cpp)
list(FILTER command_files EXCLUDE REGEX "/main.cpp$")
add_library(slipface_commands OBJECT ${command_files})
# The commands only parse and print, so a quick build matters more than quick code.
target_compile_options(slipface_commands PUBLIC -O0)
target_link_libraries(slipface_commands PUBLIC slipface_core PRIVATE CLI11::CLI11 PkgConfig::toml)
add_executable(slipface cli/main.cpp)
target_link_libraries(slipface PRIVATE slipface_commands)

if(SLIPFACE_MPI)
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI REQUIRED COMPONENTS CXX)
  add_executable(slipface-mpi cli/mpi/main.cpp cli/mpi/transport.cpp)
  target_link_libraries(slipface-mpi PRIVATE slipface_commands MPI::MPI_CXX)
  # The packages leave it out, so that they need no MPI.
  install(TARGETS slipface-mpi COMPONENT mpi EXCLUDE_FROM_ALL)
endif()

add_executable(make_samples EXCLUDE_FROM_ALL scripts/samples/main.cpp scripts/samples/contact.cpp)
add_executable(dump_kernels EXCLUDE_FROM_ALL scripts/dump_kernels.cpp)
foreach(tool make_samples dump_kernels)
  target_link_libraries(${tool} PRIVATE slipface_core)
endforeach()

if(SKBUILD)
  include(scripts/cmake/wheel.cmake)
else()
  include(scripts/cmake/packaging.cmake)
endif()

if(SLIPFACE_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
