find_package(fmt REQUIRED)

# Each layer names those below it, and includes only point that way.
add_folder(base fmt::fmt)
add_folder(memory fbsgw_base)
add_folder(fatek fbsgw_memory)
add_folder(modbus fbsgw_memory)
add_folder(link fbsgw_fatek fbsgw_modbus)
add_folder(modem fbsgw_memory)
add_folder(telnet fbsgw_link)
add_folder(trace fbsgw_link)
add_folder(cpu fbsgw_link fbsgw_modem)
