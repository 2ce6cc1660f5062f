-- 55H and this station's own number in R4054 make it the master.

function scan()
    R[4054] = 0x5500 | (R[4055] & 0xFF)
end
