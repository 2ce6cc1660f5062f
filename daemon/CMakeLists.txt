find_package(Boost 1.74 REQUIRED)
find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(spdlog REQUIRED)
find_package(Threads REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(lua REQUIRED IMPORTED_TARGET lua5.4)
pkg_check_modules(serialport REQUIRED IMPORTED_TARGET libserialport)
pkg_check_modules(systemd REQUIRED IMPORTED_TARGET libsystemd)
pkg_check_modules(yaml REQUIRED IMPORTED_TARGET yaml-cpp)

add_compile_definitions(FBSGW_VERSION="${PROJECT_VERSION}")

add_folder(disk fbsgw_base)
add_folder(io fbsgw_link Boost::headers PkgConfig::serialport Threads::Threads)
add_folder(store fbsgw_disk fbsgw_memory)
add_folder(program fbsgw_cpu PkgConfig::lua)
add_folder(config fbsgw_disk fbsgw_io fbsgw_program PkgConfig::yaml)

# The kernel's termios cannot share a translation unit with the C library's.
set_source_files_properties(io/terminal.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS program/helpers.lua)
file(READ program/helpers.lua HELPERS_SOURCE)
configure_file(program/helpers.hpp.in generated/program/helpers.hpp @ONLY)
target_include_directories(fbsgw_program PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/generated)

# All of a program but its main() is a library, which the fuzzers link too.
function(add_program name)
    add_folder(${name} nlohmann_json::nlohmann_json ${ARGN})
    add_executable(${name} ${name}/main.cpp)
    target_link_libraries(${name} PRIVATE fbsgw_${name} CLI11::CLI11)
    install(TARGETS ${name})
endfunction()

add_program(fbsgwd fbsgw_config fbsgw_store spdlog::spdlog PkgConfig::systemd)
add_program(fbsctl fbsgw_disk fbsgw_memory)

foreach(program fbsctl fbsgwd)
    install(FILES fbsctl/completion.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions RENAME ${program})
endforeach()
