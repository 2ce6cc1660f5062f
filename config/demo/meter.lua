-- An energy meter: volts, amperes and kilowatts as floats from 400001.

local function rounded(value, steps)
    return from_float(math.floor(value * steps + 0.5) / steps)
end

function scan()
    local station = R[4055] & 0xFF
    local volts = 230 + 3 * math.sin(now() / 2 + station) + math.random() / 2
    local amperes = 2 * station + 4 * math.sin(now() / 5 + station)
    DR[0] = rounded(volts, 10)
    DR[2] = rounded(amperes, 100)
    DR[4] = rounded(volts * amperes / 1000, 1000)
end
