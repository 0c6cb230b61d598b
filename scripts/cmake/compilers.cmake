# Options for each compiler. Fused multiply-adds, or a char with no sign, would make results differ between processors.
if(MSVC)
  add_compile_options(/fp:precise /utf-8 /permissive- /Zc:preprocessor /Zc:__cplusplus /bigobj /W3
    $<$<BOOL:${SLIPFACE_STRICT}>:/WX>)
  if(CMAKE_CXX_COMPILER_ID STREQUAL Clang)
    add_compile_options(/clang:-ffp-contract=off)
  elseif(MSVC_VERSION LESS 1930)
    message(FATAL_ERROR "Before Visual Studio 2022, /fp:precise may fuse. Use that version or a later one.")
  endif()
else()
  add_compile_options(-ffp-contract=off -fsigned-char -fno-trapping-math -fno-math-errno
    -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wno-sign-conversion -Wnon-virtual-dtor
    -Wno-missing-field-initializers $<$<BOOL:${SLIPFACE_STRICT}>:-Werror>)
endif()
if(WIN32)
  add_compile_definitions(NOMINMAX _CRT_SECURE_NO_WARNINGS)
endif()
# GCC 12 sees overlaps in its own std::string that are not there (GCC bug 105651).
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
  add_compile_options(-Wno-restrict)
endif()
if(SLIPFACE_SANITIZE)
  add_compile_options(-Og -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all
    $<$<BOOL:${SLIPFACE_FUZZ}>:-fsanitize=fuzzer-no-link>)
  add_link_options(-fsanitize=address,undefined)
endif()
