# What a Python wheel holds, besides the files of src/python/slipface.
find_package(Python REQUIRED COMPONENTS Interpreter)

set(make_keywords "${PROJECT_SOURCE_DIR}/scripts/make_keywords.py")
add_custom_command(OUTPUT _keywords.pyi
  COMMAND Python::Interpreter "${make_keywords}" $<TARGET_FILE:slipface_library> _keywords.pyi
  DEPENDS slipface_library "${make_keywords}")
add_custom_target(keywords ALL DEPENDS _keywords.pyi)

install(FILES "${PROJECT_BINARY_DIR}/_keywords.pyi" DESTINATION slipface)
install(TARGETS slipface_library LIBRARY DESTINATION slipface RUNTIME DESTINATION slipface ARCHIVE EXCLUDE_FROM_ALL)
install(TARGETS slipface RUNTIME DESTINATION "${SKBUILD_SCRIPTS_DIR}")
