-- The helpers that every program has, beside those in bindings.cpp. docs/programs.md describes them.

local now, write_log, stride_of = now, ...

function log(...)
    local words = table.pack(...)
    for i = 1, words.n do
        words[i] = tostring(words[i])
    end
    write_log(table.concat(words, " "))
end
print = log

-- Bytes, one to a register, as MD1 and MD2 keep them.

function get_bytes(area, first, count)
    local characters = {}
    for i = 1, count do
        characters[i] = string.char(area[first + i - 1] & 0xFF)
    end
    return table.concat(characters)
end

function put_bytes(area, first, text)
    for i = 1, #text do
        area[first + i - 1] = text:byte(i)
    end
    return #text
end

function copy(from, first, to, target, count)
    if count < 1 then
        return
    end
    local values, step = {}, stride_of(from, first)
    for i = 1, count do
        values[i] = from[first + (i - 1) * step]
    end
    step = stride_of(to, target)
    for i = 1, count do
        to[target + (i - 1) * step] = values[i]
    end
end

-- Other views of a register's bits.

function signed(word)
    return ((word & 0xFFFF) ~ 0x8000) - 0x8000
end

function signed32(pair)
    return ((pair & 0xFFFFFFFF) ~ 0x80000000) - 0x80000000
end

function swap_words(pair)
    return (pair & 0xFFFF) << 16 | (pair >> 16) & 0xFFFF
end

function to_float(pair)
    return (string.unpack("<f", string.pack("<I4", pair & 0xFFFFFFFF)))
end

function from_float(number)
    return (string.unpack("<I4", string.pack("<f", number)))
end

-- Edges and timers remember their last call under a name that the program chooses.

local function is_on(condition)
    return condition and condition ~= 0 or false
end

local was_off, was_on, on_since, due = {}, {}, {}, {}

function rising(name, condition)
    local on, before = is_on(condition), was_off[name] ~= false
    was_off[name] = not on
    return on and before
end

function falling(name, condition)
    local on, before = is_on(condition), was_on[name] == true
    was_on[name] = on
    return before and not on
end

function timer(name, condition, seconds)
    on_since[name] = is_on(condition) and (on_since[name] or now()) or nil
    return on_since[name] ~= nil and now() - on_since[name] >= seconds
end

function every(name, seconds)
    local time = now()
    local moment = due[name] or time
    if time < moment then
        return false
    end
    due[name] = (time - moment < seconds and moment or time) + seconds
    return true
end
