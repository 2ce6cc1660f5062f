local BLOCK = 32

function scan()
    local station = R[4055] & 0xFF
    M[0] = station == 1     -- the master
    M[1958] = station ~= 1  -- a slave
    copy(R, 0, R, 1000 + BLOCK * (station - 1), BLOCK)
end
