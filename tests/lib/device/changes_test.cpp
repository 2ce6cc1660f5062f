// The feed of changed tags, and devices through a reload.
#include "support/device_rig.hpp"

#include <doctest/doctest.h>
#include <fmt/core.h>

namespace fbsgw::test::changes {
namespace {

class FeedReader {
public:
    explicit FeedReader(Bench& bench) : devices_{bench.cpu().devices()} {
        devices_.watch([this] { ++calls; });
    }

    std::string take() {
        device::Changes changes;
        devices_.take_changes(changes);
        std::string names;
        for (const auto* const device : changes.devices) {
            names += fmt::format("{}={} ", device->name(), name_of(device->health().state));
        }
        for (const auto* const tag : changes.tags) {
            names += tag->full_name() + ' ';
        }
        return names;
    }

    unsigned calls = 0;

private:
    device::Devices& devices_;
};

TEST_CASE("the feed names everything at first, and then each change once") {
    DeviceRig rig{meter_with("{name: a, holding: 0}, {name: b, holding: 1}") +
                  "tags: [{name: x, address: R0, bit: 0}, {name: y, address: R0, bit: 1}]"};
    FeedReader feed{rig.bench};
    CHECK(feed.take() == "meter=unknown cpu=online cpu.x cpu.y meter.a meter.b ");
    rig.advance(500ms);
    CHECK(feed.take() == "meter=online meter.a meter.b ");
    rig.advance(3s);
    CHECK(feed.calls == 2);
    for (std::uint16_t value = 1; value < 4; ++value) {
        rig.meter.cells[1] = value;
        rig.advance(1s);
    }
    rig.bench.set("R0", 2);
    CHECK(feed.calls == 3);
    CHECK(feed.take() == "meter.b cpu.y ");
    rig.meter.set_plugged(false);
    rig.advance(10s);
    CHECK(feed.take() == "meter=offline meter.a meter.b ");
}

TEST_CASE("a deadband counts from the value that was last taken") {
    DeviceRig rig{meter_with("{name: a, holding: 0, scale: 0.1, deadband: 0.3}")};
    FeedReader feed{rig.bench};
    rig.advance(500ms);
    feed.take();
    for (std::uint16_t value = 1; value < 10; ++value) {
        rig.meter.cells[0] = value;
        rig.advance(1s);
        CHECK(feed.take().empty() == (value % 3 != 0));
    }
}

TEST_CASE("the feed follows a tag of the calendar, which changes without a scan") {
    Bench bench{"tags: [{name: second, address: R4128}]"};
    FeedReader feed{bench};
    bench.cpu().advance();
    feed.take();
    bench.advance(1s);
    CHECK(feed.take() == "cpu.second ");
}

std::string two_devices(const std::string& meter_keys, const std::string& other_keys,
                        const std::string& tag_keys = {}) {
    return fmt::format("devices:\n- {{name: meter, port: 2, {}, tags: [{{name: sp, holding: 10, writable: true, into: "
                       "R0, ok: M0, {}}}]}}\n"
                       "- {{name: other, port: 2, station: 2, tags: [{{name: a, holding: 0, ok: M1}}], {}}}\n",
                       meter_keys, tag_keys, other_keys);
}

TEST_CASE("a reload leaves every device its readings, and an unchanged one its schedule") {
    DeviceRig rig{two_devices("station: 1, every: 1h", "")};
    rig.stations[2] = {};
    rig.advance(500ms);
    const auto& devices = rig.bench.cpu().devices();
    const auto generation = devices.generation();
    FeedReader feed{rig.bench};
    feed.take();
    rig.bench.reload(two_devices("station: 1, every: 1h", "") + "memory: {R0: 99}");
    CHECK(devices.generation() == generation);
    CHECK(feed.take().empty());

    rig.requests.clear();
    rig.bench.reload(two_devices("station: 1, every: 1h", "every: 2s"));
    CHECK(devices.generation() != generation);
    CHECK(feed.take() == "meter=online other=online meter.sp other.a ");
    CHECK(rig.shown("meter.sp") == "0");
    CHECK(rig.bench.on("M0"));
    CHECK(rig.bench.on("M1"));
    rig.advance(3s);
    CHECK(rig.take_requests() == "3 0+1, 3 0+1");

    rig.bench.reload("");
    CHECK_FALSE(rig.bench.on("M0"));
    CHECK(rig.bench.cpu().deadline() == never);
}

TEST_CASE("a change of `into` is written once, wherever a reload meets it") {
    for (const auto* const keys : {"station: 1", "station: 1, every: 2s"}) {
        for (Duration moment{}; moment < 200ms; moment += 9ms) {
            DeviceRig rig{two_devices("station: 1", "")};
            rig.stations[2] = {};
            rig.advance(990ms);
            rig.bench.set("R0", 50);
            rig.bench.set("R0", 60);
            rig.advance(moment);
            rig.bench.reload(two_devices(keys, "every: 3s"));
            rig.advance(5s);
            CHECK(rig.take_writes() == "6 10=50, 6 10=60");
            CHECK(rig.bench.get("R0") == 60);
            CHECK(rig.health().failed_writes == 0);
        }
    }
}

TEST_CASE("a write that waits does not reach a tag that a reload has given another meaning") {
    for (const auto& yaml : {two_devices("station: 2", ""), two_devices("station: 1", "", "scale: 10"),
                             two_devices("station: 1", "", "max: 5"), std::string{}}) {
        DeviceRig rig{two_devices("station: 1", "")};
        rig.stations[2] = {};
        rig.await_request();
        const auto outcome = rig.write("meter.sp", "50");
        rig.bench.reload(yaml);
        rig.advance(3s);
        CHECK(*outcome == "the write was not sent: a reload has changed the tag or its device");
        CHECK(rig.take_writes().empty());
    }
}

TEST_CASE("a device follows its remote to another number, and goes with it") {
    const std::string device = "devices: [{name: meter, remote: far, station: 1, tags: [{name: a, holding: 3}]}]\n";
    const std::string far = "far: {protocol: modbus-tcp, address: 127.0.0.1}";
    Bench bench{device + "remotes: {early: {protocol: modbus-tcp, address: 127.0.0.2}, " + far + "}"};
    bench.await(6);
    bench.receive(6, mbap(1, "01 03 02 002A"));
    CHECK_FALSE(bench.await(6).empty());
    bench.reload(device + "remotes: {" + far + "}");
    CHECK(DeviceRig::shown(bench, "meter.a") == "42");
    CHECK(bench.await(5) == mbap(1, "01 03 0003 0001"));
    bench.reload("");
    CHECK(bench.cpu().devices().all().empty());
}

} // namespace
} // namespace fbsgw::test::changes
