# CPack runs this on the installed files, before it packs them. It applies Debian's own rules.
if(NOT CPACK_GENERATOR STREQUAL "DEB")
  return()
endif()
set(usr "${CPACK_TEMPORARY_DIRECTORY}${CPACK_PACKAGING_INSTALL_PREFIX}")
set(folder_mode OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ
                WORLD_EXECUTE)

# Debian's libLLVM is on the default path.
file(RPATH_REMOVE FILE "${usr}/lib/libtricolor-pass.so.1")

# CPack strips only what this build compiled itself.
file(GLOB_RECURSE cross_libraries "${usr}/lib/tricolor/*-linux-gnu/*.so*")
if(cross_libraries)
  execute_process(COMMAND "${CPACK_TRICOLOR_STRIP}" --strip-unneeded ${cross_libraries}
                  COMMAND_ERROR_IS_FATAL ANY)
endif()

file(RENAME "${usr}/lib/pkgconfig" "${usr}/share/pkgconfig")
file(COPY "${CMAKE_CURRENT_LIST_DIR}/lintian-overrides" DESTINATION "${usr}/share/lintian/overrides"
     NO_SOURCE_PERMISSIONS)
file(RENAME "${usr}/share/lintian/overrides/lintian-overrides"
            "${usr}/share/lintian/overrides/tricolor")
file(CHMOD "${usr}/share/lintian" "${usr}/share/lintian/overrides" PERMISSIONS ${folder_mode})

set(changelog "${usr}/share/doc/tricolor/changelog")
string(TIMESTAMP now "%a, %d %b %Y %H:%M:%S +0000" UTC)
file(WRITE "${changelog}" "tricolor (${CPACK_PACKAGE_VERSION}) unstable; urgency=medium\n\n"
     "  * Built from the repository, whose history lists the changes.\n\n"
     " -- ${CPACK_PACKAGE_CONTACT}  ${now}\n")
file(CHMOD "${changelog}" PERMISSIONS OWNER_READ OWNER_WRITE GROUP_READ WORLD_READ)

file(GLOB pages "${usr}/share/man/man1/*.1")
execute_process(COMMAND gzip -9 --no-name "${changelog}" ${pages} COMMAND_ERROR_IS_FATAL ANY)
