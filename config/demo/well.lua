-- A well that fills, and two pumps on one drive that drain it. Levels are in cm, and flows in cm a second.

local DEPTH, DRY_BELOW = 450, 30
local level, last_scan = 230, 0

-- A shower comes after 8 s, and then every minute. It brings more than a pump can lift.
local function inflow()
    local into_shower = (now() - 8) % 60
    if into_shower < 10 then
        return 8 + 45 * math.sin(math.pi * into_shower / 10)
    end
    return 8
end

-- The contactors are Y0 and Y1. The drive's control word is R0, and its speed R1.
local function pump_hertz()
    if (Y[0] or Y[1]) and R[0] & 1 == 1 then
        return R[1] / 100
    end
    return 0
end

function scan()
    local hertz = pump_hertz()
    level = level + (inflow() - 0.45 * hertz) * (now() - last_scan)
    level = math.max(0, math.min(level, DEPTH))
    last_scan = now()

    M[3] = level < DRY_BELOW            -- the float
    R[100] = level
    R[101] = hertz * hertz / 25         -- the motor's current, in 0.1 A
end
