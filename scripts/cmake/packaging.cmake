# What `cmake --install` installs, and the .deb and tarball that CPack makes of it.
include(GNUInstallDirs)

add_custom_command(OUTPUT slipface.1 slipface.bash
  COMMAND slipface --man-page > slipface.1
  COMMAND slipface --bash-completion > slipface.bash
  DEPENDS slipface)
add_custom_target(manuals ALL DEPENDS slipface.1 slipface.bash)

install(TARGETS slipface)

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

set(add_on_folder "${PROJECT_SOURCE_DIR}/src/bindings/blender")
file(GLOB add_on_paths CONFIGURE_DEPENDS "${add_on_folder}/slipface_blender/*.py")
string(REPLACE "${add_on_folder}/" "" add_on_files "${add_on_paths}")
add_custom_command(OUTPUT slipface_blender.zip
  COMMAND "${CMAKE_COMMAND}" -E tar cf "${PROJECT_BINARY_DIR}/slipface_blender.zip" --format=zip ${add_on_files}
  WORKING_DIRECTORY "${add_on_folder}" DEPENDS ${add_on_paths})
add_custom_target(add_on ALL DEPENDS slipface_blender.zip)
install(FILES "${PROJECT_BINARY_DIR}/slipface_blender.zip" DESTINATION "${CMAKE_INSTALL_DATADIR}/slipface")

install(FILES "${PROJECT_BINARY_DIR}/slipface.1" DESTINATION "${CMAKE_INSTALL_MANDIR}/man1")
install(FILES "${PROJECT_BINARY_DIR}/slipface.bash" RENAME slipface
  DESTINATION "${CMAKE_INSTALL_DATADIR}/bash-completion/completions")
install(DIRECTORY samples DESTINATION "${CMAKE_INSTALL_DATADIR}/slipface" USE_SOURCE_PERMISSIONS)
install(DIRECTORY docs DESTINATION "${CMAKE_INSTALL_DOCDIR}")
install(FILES README.md LICENSE DESTINATION "${CMAKE_INSTALL_DOCDIR}")

set(CPACK_GENERATOR DEB TGZ)
set(CPACK_PACKAGE_CONTACT "The slipface maintainers")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION graphics)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "pocl-opencl-icd | opencl-icd, libgdal32")
include(CPack)
