find_package(doctest REQUIRED)

add_library(telephones STATIC peers/exchange.cpp peers/hayes.cpp)
target_include_directories(telephones PUBLIC ${CMAKE_CURRENT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/lib)
add_executable(modem_pair peers/modem_pair.cpp)
target_link_libraries(modem_pair PRIVATE telephones)

file(GLOB sources CONFIGURE_DEPENDS support/*.cpp)
add_library(test_support STATIC ${sources})
target_link_libraries(test_support PUBLIC fbsgw_config telephones)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *_test.cpp)
add_executable(unit_tests unit_tests.cpp ${sources})
target_link_libraries(unit_tests PRIVATE test_support fbsgw_board fbsgw_importer fbsgw_mqtt fbsgw_recorder fbsgw_tester
    fbsgw_trace doctest::doctest)
target_compile_definitions(unit_tests PRIVATE DOCTEST_CONFIG_SUPER_FAST_ASSERTS)
target_compile_options(unit_tests PRIVATE -O0) # they take longer to optimise than to run
add_test(NAME unit_tests COMMAND unit_tests)
set_source_files_properties(unit_tests.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

file(GLOB sources CONFIGURE_DEPENDS soak/*.cpp)
list(FILTER sources EXCLUDE REGEX "_test\\.cpp$")
add_executable(soak ${sources})
target_link_libraries(soak PRIVATE test_support)

file(GLOB sources CONFIGURE_DEPENDS bench/*.cpp)
add_executable(bench_peer ${sources})
target_link_libraries(bench_peer PRIVATE test_support fbsgw_recorder PkgConfig::mosquitto PkgConfig::modbus)

# Without libFuzzer the targets are still compiled, so that they cannot fall behind the code.
file(GLOB sources CONFIGURE_DEPENDS fuzz/*.cpp)
if(FBSGW_FUZZ)
    add_executable(fuzz ${sources})
    target_link_options(fuzz PRIVATE -fsanitize=fuzzer)
else()
    add_library(fuzz OBJECT ${sources})
    target_compile_options(fuzz PRIVATE -O0)
endif()
target_link_libraries(fuzz PRIVATE test_support fbsgw_fbsctl fbsgw_fbsgwd)

add_executable(ladder_facts peers/ladder_facts.cpp)
target_link_libraries(ladder_facts PRIVATE test_support)

add_executable(libmodbus_slave peers/libmodbus_slave.cpp)
target_link_libraries(libmodbus_slave PRIVATE PkgConfig::modbus)

foreach(preloaded fake_gpio fake_machine fake_scheduler fake_uart scan_meter stall_meter)
    add_library(${preloaded} MODULE peers/${preloaded}.cpp)
    set_target_properties(${preloaded} PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${CMAKE_RUNTIME_OUTPUT_DIRECTORY})
endforeach()
