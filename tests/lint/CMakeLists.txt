# All C++ sources in a few large units, for clang-tidy. Most of its time for a unit goes into the libraries' headers.
# Nothing builds this target: it is there for its compile commands.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS
    ${PROJECT_SOURCE_DIR}/lib/*.cpp ${PROJECT_SOURCE_DIR}/daemon/*.cpp ${PROJECT_SOURCE_DIR}/tests/*.cpp)
add_library(lint OBJECT EXCLUDE_FROM_ALL ${sources})
target_link_libraries(lint PRIVATE fbsgw_fbsgwd fbsgw_fbsctl test_support)
target_compile_definitions(lint PRIVATE $<TARGET_PROPERTY:unit_tests,COMPILE_DEFINITIONS>)
set_target_properties(lint PROPERTIES EXPORT_COMPILE_COMMANDS ON UNITY_BUILD ON UNITY_BUILD_MODE GROUP)

# A later line wins. A source that is in no unit is checked alone.
function(lint_together unit pattern)
    foreach(source ${sources})
        cmake_path(RELATIVE_PATH source BASE_DIRECTORY ${PROJECT_SOURCE_DIR} OUTPUT_VARIABLE path)
        if(path MATCHES "^(${pattern})")
            set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${unit})
        endif()
    endforeach()
endfunction()

lint_together(lib "lib/")
lint_together(daemon "daemon/|tests/fuzz/")
lint_together(fbsctl "daemon/(fbsctl|importer)/")
lint_together(soak "tests/(soak/|support/|peers/(exchange|hayes))")
lint_together(bench "tests/bench/")
lint_together(unit_tests "tests/.*_test\\.cpp")
lint_together(terminal "daemon/serial/terminal\\.cpp")
