find_package(doctest REQUIRED)
# Without the product's include path, so that it can share none of its code.
file(GLOB reference_files CONFIGURE_DEPENDS reference/*.cpp)
add_library(reference STATIC ${reference_files})
target_compile_options(reference PRIVATE -O2)

find_package(OpenCL REQUIRED)
add_library(odd_driver MODULE driver/odd_driver.cpp)
# It passes calls on to whatever is loaded after it.
target_link_options(odd_driver PRIVATE LINKER:--no-as-needed)
target_link_libraries(odd_driver PRIVATE OpenCL::OpenCL)

file(GLOB_RECURSE test_files CONFIGURE_DEPENDS *_test.cpp support/*.cpp)
add_executable(slipface_tests ${test_files})
set_source_files_properties(support/main.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
target_include_directories(slipface_tests PRIVATE .)
target_compile_definitions(slipface_tests PRIVATE DOCTEST_CONFIG_SUPER_FAST_ASSERTS
  SLIPFACE_ODD_DRIVER="$<TARGET_FILE:odd_driver>" SLIPFACE_PROGRAM="$<TARGET_FILE:slipface>" SLIPFACE_ROOT="${PROJECT_SOURCE_DIR}")
# The tests spend their time in the library, the reference and the device; the rest is better built quickly.
target_compile_options(slipface_tests PRIVATE -O0)
target_link_libraries(slipface_tests PRIVATE slipface_core reference doctest::doctest stb_library OpenEXR::OpenEXR)
add_dependencies(slipface_tests slipface odd_driver)

file(GLOB subjects RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" CONFIGURE_DEPENDS *_test.cpp)
foreach(file IN LISTS subjects)
  string(REPLACE "_test.cpp" "" subject "${file}")
  add_test(NAME ${subject} COMMAND slipface_tests "--source-file=*/${file}")
  # A suite that runs no test fails, unless it needs files or an MPI that a machine may lack.
  set(if_empty FAIL)
  if(subject MATCHES "^(corpus|ranks)$")
    set(if_empty SKIP)
  endif()
  set_tests_properties(${subject} PROPERTIES ${if_empty}_REGULAR_EXPRESSION "test cases: +0 " TIMEOUT 600)
endforeach()
# These spend their time in kernels and in the reference, and others run the same host code.
set_tests_properties(avalanche building color columns contact_models retiming docs cohesion domains dunes flight forces kernels models momentum prints ranks real_time schedules settle storage weathering
  PROPERTIES LABELS kernels)
# These build many variants of the kernels, so scripts/test leaves them out unless it is asked.
set_property(TEST building color docs drivers ranks schedules storage APPEND PROPERTY LABELS long)
# The longest start first.
set_tests_properties(schedules ranks PROPERTIES COST 200)
set_tests_properties(models docs avalanche momentum PROPERTIES COST 100)

if(SLIPFACE_FUZZ)
  add_executable(fuzz_parsers fuzz/parsers.cpp)
  target_link_libraries(fuzz_parsers PRIVATE slipface_core)
  target_link_options(fuzz_parsers PRIVATE -fsanitize=fuzzer)
else()
  # Never built; listed so that clang-tidy sees it.
  add_library(fuzz_parsers OBJECT EXCLUDE_FROM_ALL fuzz/parsers.cpp)
  target_link_libraries(fuzz_parsers PRIVATE slipface_core)
endif()
