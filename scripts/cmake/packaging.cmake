# What `cmake --install` installs, and the archives that CPack makes of it.
include(GNUInstallDirs)

install(TARGETS slipface)

# The program writes its own manual, so it must run here.
if(NOT WIN32 AND CMAKE_SYSTEM_NAME STREQUAL CMAKE_HOST_SYSTEM_NAME
    AND CMAKE_SYSTEM_PROCESSOR STREQUAL CMAKE_HOST_SYSTEM_PROCESSOR)
  add_custom_command(OUTPUT slipface.1 slipface.bash
    COMMAND $<TARGET_FILE:slipface> --man-page > slipface.1
    COMMAND $<TARGET_FILE:slipface> --bash-completion > slipface.bash
    DEPENDS slipface)
  add_custom_target(manuals ALL DEPENDS slipface.1 slipface.bash)
  install(FILES "${PROJECT_BINARY_DIR}/slipface.1" DESTINATION "${CMAKE_INSTALL_MANDIR}/man1")
  install(FILES "${PROJECT_BINARY_DIR}/slipface.bash" RENAME slipface
    DESTINATION "${CMAKE_INSTALL_DATADIR}/bash-completion/completions")
endif()

include(CMakePackageConfigHelpers)
set_target_properties(slipface_library PROPERTIES SOVERSION 1)
install(TARGETS slipface_library EXPORT slipface)
install(FILES include/slipface.h TYPE INCLUDE)
install(EXPORT slipface FILE slipface-config.cmake NAMESPACE slipface:: DESTINATION "${CMAKE_INSTALL_LIBDIR}/cmake/slipface")
write_basic_package_version_file(slipface-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES "${PROJECT_BINARY_DIR}/slipface-config-version.cmake" DESTINATION "${CMAKE_INSTALL_LIBDIR}/cmake/slipface")
# From the file's own place, so that the tarball works wherever it is unpacked.
file(RELATIVE_PATH up_to_prefix "/${CMAKE_INSTALL_LIBDIR}/pkgconfig" /)
configure_file(scripts/cmake/slipface.pc.in slipface.pc @ONLY)
install(FILES "${PROJECT_BINARY_DIR}/slipface.pc" DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")

set(add_on_folder "${PROJECT_SOURCE_DIR}/src/blender")
file(GLOB add_on_paths CONFIGURE_DEPENDS "${add_on_folder}/slipface_blender/*.py")
string(REPLACE "${add_on_folder}/" "" add_on_files "${add_on_paths}")
add_custom_command(OUTPUT slipface_blender.zip
  COMMAND "${CMAKE_COMMAND}" -E tar cf "${PROJECT_BINARY_DIR}/slipface_blender.zip" --format=zip ${add_on_files}
  WORKING_DIRECTORY "${add_on_folder}" DEPENDS ${add_on_paths})
add_custom_target(add_on ALL DEPENDS slipface_blender.zip)
install(FILES "${PROJECT_BINARY_DIR}/slipface_blender.zip" DESTINATION "${CMAKE_INSTALL_DATADIR}/slipface")

install(DIRECTORY samples DESTINATION "${CMAKE_INSTALL_DATADIR}/slipface" USE_SOURCE_PERMISSIONS)
install(DIRECTORY docs DESTINATION "${CMAKE_INSTALL_DOCDIR}")
install(FILES README.md LICENSE DESTINATION "${CMAKE_INSTALL_DOCDIR}")

set(SLIPFACE_LICENCES "" CACHE PATH "A folder with the licences of the libraries that are linked in")
if(SLIPFACE_LICENCES)
  install(DIRECTORY "${SLIPFACE_LICENCES}/" DESTINATION "${CMAKE_INSTALL_DOCDIR}/licences")
endif()

if(WIN32)
  set(CPACK_GENERATOR ZIP)
else()
  set(CPACK_GENERATOR DEB TGZ)
endif()
set(CPACK_PACKAGE_CONTACT "The slipface maintainers")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION graphics)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "ocl-icd-libopencl1 | libopencl1, pocl-opencl-icd | opencl-icd, libgdal32")
include(CPack)
