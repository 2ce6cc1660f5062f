find_package(Boost 1.74 REQUIRED)
find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(spdlog REQUIRED)
find_package(Threads REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(lua REQUIRED IMPORTED_TARGET lua5.4)
pkg_check_modules(modbus REQUIRED IMPORTED_TARGET GLOBAL libmodbus)
pkg_check_modules(systemd REQUIRED IMPORTED_TARGET libsystemd)
pkg_check_modules(yaml REQUIRED IMPORTED_TARGET yaml-cpp)

# Each folder names those below it, and includes only point that way.
add_folder(io fbsgw_base Boost::headers spdlog::spdlog Threads::Threads)
add_folder(disk fbsgw_base)
add_folder(net fbsgw_io fbsgw_disk)
add_folder(serial fbsgw_net fbsgw_telnet)
add_folder(store fbsgw_disk fbsgw_io fbsgw_cpu)
add_folder(program fbsgw_cpu PkgConfig::lua)
add_folder(config fbsgw_serial fbsgw_program PkgConfig::yaml)
add_folder(ports fbsgw_config)
add_folder(control fbsgw_ports fbsgw_store fbsgw_trace nlohmann_json::nlohmann_json)
add_folder(web fbsgw_control)

# The kernel's termios cannot share a translation unit with the C library's.
set_source_files_properties(serial/terminal.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS program/helpers.lua)
file(READ program/helpers.lua HELPERS_SOURCE)
configure_file(program/helpers.hpp.in generated/program/helpers.hpp @ONLY)
target_include_directories(fbsgw_program PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/generated)

set(type_of.html "text/html")
set(type_of.css "text/css")
set(type_of.js "text/javascript")
set(type_of.svg "image/svg+xml")
file(GLOB page_files CONFIGURE_DEPENDS web/page/*)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${page_files})
foreach(file ${page_files})
    cmake_path(GET file FILENAME name)
    cmake_path(GET file EXTENSION extension)
    string(REPLACE index.html "" name ${name})
    file(READ ${file} content)
    string(APPEND PAGE_FILES
        "File{\"/${name}\", \"${type_of${extension}}; charset=utf-8\", R\"file(${content})file\"},\n")
endforeach()
configure_file(web/files.hpp.in generated/web/files.hpp @ONLY)
target_include_directories(fbsgw_web PUBLIC ${CMAKE_CURRENT_BINARY_DIR}/generated)

# All of a program but its main() is a library, which the fuzzers link too.
function(add_program name)
    add_folder(${name} nlohmann_json::nlohmann_json ${ARGN})
    add_executable(${name} ${name}/main.cpp)
    target_link_libraries(${name} PRIVATE fbsgw_${name} CLI11::CLI11)
    install(TARGETS ${name})
endfunction()

add_program(fbsgwd fbsgw_web PkgConfig::systemd)
add_program(fbsctl fbsgw_instruction fbsgw_serial PkgConfig::modbus)

# What no transaction passes through is built for size, as all of it ends up resident.
if(NOT FBSGW_SANITIZE)
    foreach(target fbsgwd fbsgw_fbsgwd fbsgw_web fbsgw_control fbsgw_config fbsgw_store fbsctl fbsgw_fbsctl)
        target_compile_options(${target} PRIVATE -Os)
    endforeach()
endif()

foreach(program fbsctl fbsgwd)
    install(FILES fbsctl/completion.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions RENAME ${program})
endforeach()
