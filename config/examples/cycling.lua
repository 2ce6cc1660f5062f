-- Keeps WR+0 and WR+1 of each instruction's last failed transaction: result and row, station and command.

function scan()
    if M[11] then
        copy(D, 0, D, 1000, 2)
    end
    if M[21] then
        copy(D, 20, D, 1002, 2)
    end
end
