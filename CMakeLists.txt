cmake_minimum_required(VERSION 3.20)
project(slipface VERSION 0.3.0 LANGUAGES C CXX
  DESCRIPTION "Makes sand move on a heightmap, exactly and repeatably")

string(COMPARE EQUAL "${CMAKE_SYSTEM_NAME}" Linux is_linux)
option(SLIPFACE_TESTS "Build the tests, which need Linux" ${is_linux})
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

include(scripts/cmake/compilers.cmake)
include(scripts/cmake/libraries.cmake)

file(GLOB_RECURSE kernel_files CONFIGURE_DEPENDS kernels/*.cl kernels/*.h)
set(embed_script "${PROJECT_SOURCE_DIR}/scripts/cmake/embed_kernels.cmake")
add_custom_command(OUTPUT kernel_files.cpp
  COMMAND "${CMAKE_COMMAND}" "-DKERNELS=${PROJECT_SOURCE_DIR}/kernels" -DOUTPUT=kernel_files.cpp -P "${embed_script}"
  DEPENDS ${kernel_files} "${embed_script}" VERBATIM)

file(GLOB_RECURSE library_files CONFIGURE_DEPENDS src/*.cpp)
if(WIN32)
  list(FILTER library_files EXCLUDE REGEX "/src/platform/posix/")
  # The macros of windows.h take words that we use.
  file(GLOB windows_files src/platform/windows/*.cpp)
  set_source_files_properties(${windows_files} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
else()
  list(FILTER library_files EXCLUDE REGEX "/src/platform/windows/")
endif()
add_library(slipface_core STATIC ${library_files} "${PROJECT_BINARY_DIR}/kernel_files.cpp")
set_source_files_properties("${PROJECT_BINARY_DIR}/kernel_files.cpp" PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
target_include_directories(slipface_core PUBLIC src "${PROJECT_SOURCE_DIR}")
target_compile_definitions(slipface_core PUBLIC SLIPFACE_VERSION="${PROJECT_VERSION}")
target_link_libraries(slipface_core
  PUBLIC fmt::fmt nlohmann_json::nlohmann_json Threads::Threads
  PRIVATE opencl_headers OpenEXR::OpenEXR PNG::PNG ${tiff_libraries} GIF::GIF xxhash_library stb_library tinygltf_library
    pugixml::pugixml ${CMAKE_DL_LIBS} $<$<PLATFORM_ID:Windows>:shell32>)

add_library(slipface_library SHARED $<TARGET_OBJECTS:slipface_core>)
target_link_libraries(slipface_library PRIVATE slipface_core)
target_include_directories(slipface_library INTERFACE $<INSTALL_INTERFACE:include>)
set_target_properties(slipface_library PROPERTIES PREFIX lib IMPORT_PREFIX lib OUTPUT_NAME slipface EXPORT_NAME slipface)
include(scripts/cmake/exports.cmake)

file(GLOB command_files CONFIGURE_DEPENDS cli/*.cpp)
list(FILTER command_files EXCLUDE REGEX "/main.cpp$")
add_library(slipface_commands OBJECT ${command_files})
# The commands only parse and print, so a quick build matters more than quick code.
target_compile_options(slipface_commands PUBLIC $<$<NOT:$<BOOL:${MSVC}>>:-O0>)
target_link_libraries(slipface_commands PUBLIC slipface_core PRIVATE CLI11::CLI11 toml_library)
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
