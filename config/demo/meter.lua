-- An energy meter: volts, amperes and kilowatts as floats from 400001.

function scan()
    local station = R[4055] & 0xFF
    local volts = 230 + 3 * math.sin(now() / 2 + station) + math.random() / 2
    local amperes = 2 * station + 4 * math.sin(now() / 5 + station)
    DR[0] = from_float(volts)
    DR[2] = from_float(amperes)
    DR[4] = from_float(volts * amperes / 1000)
end
