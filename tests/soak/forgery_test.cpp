// The soak's own check, which must excuse a wrong value exactly when the line has forged a frame.
#include "support/forgery.hpp"

#include <doctest/doctest.h>

namespace fbsgw::test {

TEST_CASE("soak: two flipped bits that turn a request into an earlier one are a forgery") {
    const auto earlier = marked("094604R000007B");
    const auto request = marked("094604R000107C");
    auto flipped = request;
    flipped.bytes[11] ^= 1U;
    flipped.bytes[14] ^= 1U;
    REQUIRE(flipped == earlier);
    REQUIRE(earlier == fatek_frame("094604R00000"));
    CHECK(has_forged_frame(std::array{Transmission{earlier, earlier}, Transmission{request, flipped}}));
}

TEST_CASE("soak: whole frames, glitches, and damage that the check value shows are no forgery") {
    for (const auto& frame : {fatek_frame("094604R00010"), rtu("05 03 000A 0004"), ascii("0A 03 000A 0004")}) {
        auto damaged = frame;
        damaged.bytes[4] ^= 1U;
        CHECK_FALSE(has_forged_frame(std::array{Transmission{frame, frame}, Transmission{frame, damaged},
                                                Transmission{frame, hex("00") + frame + hex("FF")}}));
    }
    CHECK_FALSE(has_forged_frame(std::array{Transmission{ascii("0A 03 000A 0004"), text(":0a03000A0004E5\r\n")}}));
}

TEST_CASE("soak: a doubled byte that keeps the sum right excuses a refusal, and no wrong value") {
    const auto request = marked("084704R0009058790001D5646BBD03");
    const auto doubled = marked("084704R0009058790001D5646BBD033");
    REQUIRE(request == fatek_frame("084704R0009058790001D5646BBD"));
    REQUIRE(doubled == fatek_frame("084704R0009058790001D5646BBD0"));
    CHECK(has_resized_frame(std::array{Transmission{request, doubled}}));
    CHECK_FALSE(has_forged_frame(std::array{Transmission{request, doubled}}));
    CHECK_FALSE(has_resized_frame(std::array{Transmission{request, request},
                                             Transmission{request, marked("084704R00090588790001D5646BBD03")},
                                             Transmission{request, hex("00") + request + hex("FF")}}));
}

} // namespace fbsgw::test
