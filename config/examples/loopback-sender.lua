-- R2 and R3... hold the message that was sent; R108 and R109... the one received.

function scan()
    if rising("done", M[12]) then
        local passed = not M[11] and get_bytes(R, 109, R[108]) == get_bytes(R, 3, R[2])
        Y[1] = not passed
        if passed then
            D[0] = D[0] + 1
        end
        R[108] = 0
    end
end
