-- MD2's handshake: R608 (WR+8) says that a message has come, and R2 (SR+2) says that the reply is ready.

function scan()
    if M[12] then
        R[2] = 0 -- the reply has left, and must not answer the next message
    end
    if R[608] ~= 0 then
        R[2] = put_bytes(R, 3, get_bytes(R, 609, R[608]))
        R[608] = 0
    end
end
