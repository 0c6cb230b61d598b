# What `cmake --install` installs, and the .deb and tarball that CPack makes of it.
include(GNUInstallDirs)

add_custom_command(OUTPUT slipface.1 slipface.bash
  COMMAND slipface --man-page > slipface.1
  COMMAND slipface --bash-completion > slipface.bash
  DEPENDS slipface)
add_custom_target(manuals ALL DEPENDS slipface.1 slipface.bash)

install(TARGETS slipface)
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
