-- R608 is the length of a new line, and R609... its bytes.

local GRAMS_IN = { kg = 1000, g = 1 }
local good_until = 0

local function read_line(line)
    local state, sign, digits, unit = line:match("^(%u%u),%u%u,([+-]) *(%d+%.?%d*) *(%l+)\r\n$")
    if (state ~= "ST" and state ~= "US") or not GRAMS_IN[unit] then
        good_until = 0 -- an overload, or a line that makes no sense
        return
    end
    local grams = (sign == "-" and -1 or 1) * math.floor(tonumber(digits) * GRAMS_IN[unit] + 0.5)
    DR[0] = grams
    DR[2] = from_float(grams / 1000)
    M[0] = state == "ST"
    good_until = now() + 2
end

function scan()
    if R[608] ~= 0 then
        read_line(get_bytes(R, 609, R[608]))
        R[608] = 0
    end
    M[1] = now() < good_until
end
