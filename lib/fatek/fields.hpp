// The fields in a FATEK frame's data: counts, element names and values.
#pragma once

#include "base/bytes.hpp"
#include "fatek/frame.hpp"
#include "memory/element.hpp"

namespace fbsgw::fatek {

// Reads fields in turn and remembers the first mistake, after which the values that it returns mean nothing.
class FieldReader {
public:
    explicit FieldReader(std::string_view data) : rest_{data} {}

    std::uint32_t hex(std::size_t digits);
    unsigned count(); // 00 is 256
    Element name();   // whether it exists is for the caller to say
    std::uint32_t value(Width width);

    void require(bool condition, Error otherwise);

    // The first mistake so far. Data left over at the end is one too.
    [[nodiscard]] bool failed() const { return error_ != Error::none; }
    [[nodiscard]] Error finish();

private:
    std::string_view take(std::size_t size);

    std::string_view rest_;
    Error error_ = Error::none;
};

constexpr unsigned value_digits(Width width) {
    return width == Width::bit ? 1 : static_cast<unsigned>(width) / 4;
}

// In characters.
unsigned name_size(Element element);

void push_name(Buffer& out, Element element);
void push_value(Buffer& out, Width width, std::uint32_t value);

} // namespace fbsgw::fatek
