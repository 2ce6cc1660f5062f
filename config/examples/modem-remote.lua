-- RC0 counts the passes through the table in this call.

local passes = 1

function scan()
    if rising("report", M[0]) then
        M[1964] = true
    end
    if rising("dial", M[1964]) then
        RC[0] = 0
    end
    local failed = rising("error", M[11]) or M[1966]
    if rising("pass", M[1961]) and not failed then
        RC[0] = RC[0] + 1
    end
    if M[1964] and (failed or RC[0] >= passes) then
        M[1964] = false
        Y[0] = failed
        D[10] = D[10] + (failed and 0 or 1)
    end
end
