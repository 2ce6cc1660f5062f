#include "ladder/listing.hpp"

#include <fmt/core.h>

namespace fbsgw::ladder {
namespace {

Width width_in(const Statement& statement, Parameter::Type type, Element element) {
    switch (type) {
    case Parameter::Type::dword:
    case Parameter::Type::real: return Width::dword;
    case Parameter::Type::counter: return element.is_long_counter() ? Width::dword : Width::word;
    case Parameter::Type::data:
    case Parameter::Type::relay_or_data: return statement.is_double ? Width::dword : Width::word;
    default: return Width::word;
    }
}

} // namespace

std::string to_string(const Listing& listing, Place place) {
    const auto file = place.file < listing.files.size() ? listing.files[place.file] : "ladder";
    return place.line == 0 ? file : fmt::format("{}:{}", file, place.line);
}

std::string network_name(std::uint32_t network) {
    return fmt::format("N{:04}", network);
}

Element element_of(const Statement& statement, std::size_t operand) {
    auto element = statement.operands[operand].element;
    const auto* const function = statement.function;
    if (function == nullptr || operand >= function->operands.size()) {
        return element;
    }
    const auto type = function->operands[operand].type;
    if (type == Parameter::Type::relay) {
        return element;
    }
    if (element.is_bit() && (element.area == Area::t || element.area == Area::c)) {
        element = element.area == Area::t ? RT(element.number) : RC(element.number);
    }
    if (element.is_bit()) {
        return element;
    }
    element.width = width_in(statement, type, element);
    // A 32-bit counter needs no D: neither for its preset, nor where it is set or reset.
    const auto& first = statement.operands[0].element;
    const bool is_long = (first.area == Area::c || first.area == Area::rc) && first.number >= first_long_counter;
    if (is_long && (function->kind == Function::Kind::counter || type == Parameter::Type::relay_or_data)) {
        element.width = Width::dword;
    }
    return element;
}

} // namespace fbsgw::ladder
