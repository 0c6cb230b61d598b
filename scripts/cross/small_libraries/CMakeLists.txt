# The libraries whose sources need no configuring. SOURCES holds a folder for each.
cmake_minimum_required(VERSION 3.20)
project(small_libraries C CXX)
set(CMAKE_CXX_STANDARD 17)

function(small_library name)
  cmake_parse_arguments(given "" "FOLDER" "SOURCES;HEADERS;DEFINES" ${ARGN})
  list(TRANSFORM given_SOURCES PREPEND "${SOURCES}/${given_FOLDER}/")
  list(TRANSFORM given_HEADERS PREPEND "${SOURCES}/${given_FOLDER}/")
  file(GLOB files ${given_SOURCES})
  add_library(${name} STATIC ${files})
  target_compile_definitions(${name} PRIVATE ${given_DEFINES})
  install(TARGETS ${name})
  install(FILES ${given_HEADERS} TYPE INCLUDE)
endfunction()

small_library(z FOLDER zlib SOURCES *.c HEADERS zlib.h zconf.h DEFINES HAVE_UNISTD_H)
small_library(gif FOLDER giflib HEADERS gif_lib.h
  SOURCES [de]gif_lib.c gif_err.c gif_hash.c gifalloc.c quantize.c openbsd-reallocarray.c)
small_library(xxhash FOLDER xxhash SOURCES xxhash.c HEADERS xxhash.h)
small_library(zstd FOLDER libzstd/lib SOURCES common/*.c compress/*.c decompress/*.c HEADERS zstd.h zstd_errors.h
  DEFINES ZSTD_DISABLE_ASM)
small_library(Lerc FOLDER lerc/src/LercLib SOURCES *.cpp Lerc1Decode/*.cpp
  HEADERS include/Lerc_c_api.h include/Lerc_types.h DEFINES LERC_STATIC)
