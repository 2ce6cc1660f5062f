# The manual pages are made from the pages here, so that there is one text to keep true.
find_program(LOWDOWN lowdown REQUIRED)
add_custom_target(manual ALL)

function(add_manual_page name section source summary see_also)
    set(page ${CMAKE_CURRENT_BINARY_DIR}/${name}.${section})
    add_custom_command(
        OUTPUT ${page}
        COMMAND awk -v "name=${name} - ${summary}" -v "see=${see_also}" -f manual-page.awk ${source}
                | ${LOWDOWN} -s -tman --out-no-smarty -M title=${name} -M section=${section} -M source=fbsgw -o ${page}
        DEPENDS ${source} manual-page.awk
        WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}
        VERBATIM)
    target_sources(manual PRIVATE ${page})
    install(FILES ${page} DESTINATION ${CMAKE_INSTALL_MANDIR}/man${section})
endfunction()

add_manual_page(fbsctl 1 fbsctl.md "show and control a running fbsgwd, and find and read devices" "fbsgwd(8), fbsgw.yaml(5)")
add_manual_page(fbsgw.yaml 5 configuration.md "the configuration of fbsgwd" "fbsgwd(8), fbsctl(1)")
add_manual_page(fbsgwd 8 service.md "serial gateway for FATEK and Modbus devices" "fbsgw.yaml(5), fbsctl(1)")

# As in the source tree, so that the links hold.
file(GLOB pages CONFIGURE_DEPENDS *.md *.png)
install(FILES ${pages} DESTINATION ${CMAKE_INSTALL_DOCDIR}/docs)
install(FILES ../README.md DESTINATION ${CMAKE_INSTALL_DOCDIR})
