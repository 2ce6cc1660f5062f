-- A bottle filler: R0 counts bottles, R1 is the tank's level in percent, and D0 is its speed in bottles a minute.

function scan()
    if D[0] > 0 and every("bottle", 60 / D[0]) then
        R[0] = R[0] + 1
        R[1] = R[1] > 20 and R[1] - 3 or 100
    end
end
