// A telephone number, and its form in R4140-R4145.
#pragma once

#include "memory/register_file.hpp"

namespace fbsgw::modem {

// Holds only digits, commas, # and *, and so is safe inside a dial command.
class Number {
public:
    // "02-2808 2192", "(02) 28082192 ext 100" or "9,,28082192#". Throws BadInput.
    static Number parse(std::string_view spelling);

    // Throws BadInput.
    static Number read(const RegisterFile& memory);
    void write(RegisterFile& memory) const;

    [[nodiscard]] const std::string& text() const { return text_; }

private:
    explicit Number(std::string text) : text_{std::move(text)} {}

    std::string text_;
};

} // namespace fbsgw::modem
