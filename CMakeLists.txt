cmake_minimum_required(VERSION 3.25)
project(fbsgw VERSION 0.6.0 LANGUAGES CXX)
include(GNUInstallDirs)
if(POLICY CMP0167)
    cmake_policy(SET CMP0167 NEW) # Boost is found by its own CMake files
endif()

option(FBSGW_TESTS "Build the tests and their peers" OFF)
option(FBSGW_SANITIZE "Build with ASan and UBSan" OFF)
option(FBSGW_FUZZ "Build for libFuzzer, which needs Clang" OFF)
option(FBSGW_LINT "Export the compile commands of the large units that clang-tidy checks" OFF)

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release)
    set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
endif()

# One translation unit for each folder reads the headers once, and so builds several times faster. But a compiler then
# needs up to 1 GB, which a small board does not have for each core.
cmake_host_system_information(RESULT cores QUERY NUMBER_OF_LOGICAL_CORES)
cmake_host_system_information(RESULT megabytes QUERY TOTAL_PHYSICAL_MEMORY)
math(EXPR megabytes_a_core "${megabytes} / ${cores}")
if(NOT DEFINED CMAKE_UNITY_BUILD AND megabytes_a_core GREATER 900)
    set(CMAKE_UNITY_BUILD ON)
endif()
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
if(NOT FBSGW_LINT)
    set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
endif()
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

add_compile_definitions(FBSGW_VERSION="${PROJECT_VERSION}")
add_compile_options(
    -Wall -Wextra -Wpedantic -Wconversion -Wsign-conversion -Wshadow -Wold-style-cast -Wnon-virtual-dtor
    -Woverloaded-virtual -Wimplicit-fallthrough -Wformat=2
    -Wno-psabi) # notes on how GCC 7 changed ARM's calling convention
add_compile_options(-ffunction-sections -fdata-sections)
add_link_options(-Wl,--gc-sections)
if(FBSGW_SANITIZE)
    add_compile_definitions(_GLIBCXX_ASSERTIONS)
    add_compile_options(-g1 -fsanitize=address,undefined -fno-sanitize-recover=all)
    add_link_options(-fsanitize=address,undefined)
endif()

if(FBSGW_FUZZ)
    add_compile_options(-fsanitize=fuzzer-no-link)
endif()

# One library a folder, with its subfolders, followed by what it links to.
function(add_folder name)
    file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${name}/*.cpp)
    list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
    add_library(fbsgw_${name} STATIC ${sources})
    target_include_directories(fbsgw_${name} PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
    target_link_libraries(fbsgw_${name} PUBLIC ${ARGN})
endfunction()

find_package(PkgConfig REQUIRED)

add_subdirectory(lib)
add_subdirectory(daemon)
add_subdirectory(config)
add_subdirectory(docs)
add_subdirectory(systemd)
if(FBSGW_TESTS)
    enable_testing()
    add_subdirectory(tests)
endif()
if(FBSGW_LINT)
    add_subdirectory(tests/lint)
endif()
