install(DIRECTORY examples/ DESTINATION ${CMAKE_INSTALL_DOCDIR}/config/examples)
install(DIRECTORY getting-started/ DESTINATION ${CMAKE_INSTALL_DOCDIR}/config/getting-started)
install(DIRECTORY profiles/ DESTINATION ${CMAKE_INSTALL_DOCDIR}/config/profiles)
install(FILES fbsgw.yaml DESTINATION ${CMAKE_INSTALL_DOCDIR}/config)
install(FILES fbsgw.schema.json DESTINATION ${CMAKE_INSTALL_DATADIR}/fbsgw)

# Never over a file that is there, which is somebody's plant.
install(CODE "set(source \"${CMAKE_CURRENT_SOURCE_DIR}/fbsgw.yaml\")\nset(folder \"${CMAKE_INSTALL_SYSCONFDIR}/fbsgw\")")
install(CODE [[
    cmake_path(ABSOLUTE_PATH folder BASE_DIRECTORY "${CMAKE_INSTALL_PREFIX}")
    if(NOT EXISTS "$ENV{DESTDIR}${folder}/fbsgw.yaml")
        file(INSTALL "${source}" DESTINATION "${folder}")
    endif()
]])
