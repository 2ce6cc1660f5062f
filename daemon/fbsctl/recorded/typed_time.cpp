#include "fbsctl/recorded/typed_time.hpp"

#include "base/long_duration.hpp"
#include "base/text.hpp"

#include <nlohmann/json.hpp>

#include <ctime>
#include <utility>

namespace fbsgw::ctl {
namespace {

using WallClock = std::chrono::system_clock;

// Takes a number of up to that many digits from the front.
std::optional<int> take_digits(std::string_view& text, std::size_t most) {
    const auto digits = text.substr(0, text.find_first_not_of(decimal_digits));
    const auto number = to_number(digits);
    if (!number || digits.size() > most) {
        return std::nullopt;
    }
    text.remove_prefix(digits.size());
    return static_cast<int>(*number);
}

// 03:00, 3:00:05 or 03:00:05.120
std::optional<std::chrono::milliseconds> parse_clock_time(std::string_view text) {
    const auto hour = take_digits(text, 2);
    if (!take_prefix(text, ":")) {
        return std::nullopt;
    }
    const auto minute = take_digits(text, 2);
    const auto second = take_prefix(text, ":") ? take_digits(text, 2) : 0;
    const auto fraction = take_prefix(text, ".") ? std::string{std::exchange(text, {})} : "";
    const auto milliseconds = to_number((fraction + "000").substr(0, std::max<std::size_t>(fraction.size(), 3)));
    if (!hour || !minute || !second || !milliseconds || !text.empty() || fraction.size() > 3 || *minute > 59 ||
        *second > 59) {
        return std::nullopt;
    }
    const auto time = *hour * 1h + *minute * 1min + *second * 1s + *milliseconds * 1ms;
    return time <= 24h ? std::optional<std::chrono::milliseconds>{time} : std::nullopt;
}

std::tm local_day_of(WallClock::time_point moment, int days_later = 0) {
    const auto second = WallClock::to_time_t(moment);
    std::tm day{};
    localtime_r(&second, &day);
    day.tm_mday += days_later;
    return day;
}

WallClock::time_point moment_on(std::tm day, std::chrono::milliseconds time) {
    day.tm_hour = static_cast<int>(time / 1h);
    day.tm_min = static_cast<int>(time / 1min % 60);
    day.tm_sec = static_cast<int>(time / 1s % 60);
    day.tm_isdst = -1;
    return WallClock::from_time_t(std::mktime(&day)) + time % 1s;
}

// The year must come first, since 01/02 is another day in each country.
std::optional<std::tm> take_day(std::string_view& text, WallClock::time_point now) {
    if (take_prefix(text, "today")) {
        return local_day_of(now);
    }
    if (take_prefix(text, "yesterday")) {
        return local_day_of(now, -1);
    }
    const auto take_part = [&text] {
        const bool has_separator = take_prefix(text, "-") || take_prefix(text, "/") || take_prefix(text, ".");
        return has_separator ? take_digits(text, 2).value_or(0) : 0;
    };
    const auto year = take_digits(text, 4).value_or(0);
    const auto month = take_part();
    const auto day_of_month = take_part();
    if (year < 1970 || year > 2200 || !(std::chrono::year{year} / month / day_of_month).ok()) {
        return std::nullopt;
    }
    std::tm day{};
    day.tm_year = year - 1900;
    day.tm_mon = month - 1;
    day.tm_mday = day_of_month;
    return day;
}

std::optional<WallClock::time_point> parse_day_and_time(std::string_view text, WallClock::time_point now) {
    const auto day = take_day(text, now);
    if (!day) {
        return std::nullopt;
    }
    take_prefix(text, "t");
    const auto time = text.empty() ? 0ms : parse_clock_time(trimmed(text));
    if (!time) {
        return std::nullopt;
    }
    return moment_on(*day, *time);
}

WallClock::time_point parse_typed_time(std::string_view text, WallClock::time_point now) try {
    const auto lower = lower_case(trimmed(text));
    if (lower == "now") {
        return now;
    }
    if (const auto time = parse_clock_time(lower)) {
        const auto today = moment_on(local_day_of(now), *time);
        return today <= now ? today : moment_on(local_day_of(now, -1), *time);
    }
    if (const auto moment = parse_day_and_time(lower, now)) {
        return *moment;
    }
    std::string_view span = lower;
    if (span.ends_with("ago")) {
        span.remove_suffix(3);
    }
    return now - parse_long_duration(span);
} catch (const BadInput&) {
    throw BadInput{
        "{} is not a time; write 03:00, 2026-12-31, \"2026-12-31 03:00\", or how long ago, as in 15min, 2h or 7d",
        in_quotes(text)};
}

std::string unix_seconds(WallClock::time_point moment) {
    return fmt::format("{:.3f}", static_cast<double>(moment.time_since_epoch() / 1ms) / 1000);
}

struct TypedPeriod {
    std::optional<WallClock::time_point> since;
    std::optional<WallClock::time_point> until;
};

TypedPeriod parse_typed_period(const std::optional<std::string>& since, const std::optional<std::string>& until,
                               WallClock::time_point now) {
    TypedPeriod period;
    if (until) {
        period.until = parse_typed_time(*until, now);
    }
    if (!since) {
        return period;
    }
    const auto start = parse_typed_time(*since, now);
    period.since = start;
    if (!until) {
        return period;
    }
    if (const auto time = parse_clock_time(trimmed(*until))) {
        const auto same_day = moment_on(local_day_of(start), *time);
        period.until = same_day > start ? same_day : moment_on(local_day_of(start, 1), *time);
    } else if (period.until <= start && parse_clock_time(trimmed(*since))) {
        period.since = parse_typed_time(*since, parse_typed_time(*until, now));
    }
    if (period.until < period.since) {
        throw BadInput{"--until {} is before --since {}", in_quotes(*until), in_quotes(*since)};
    }
    return period;
}

} // namespace

void add_period(control::Json& request, const Invocation& invocation) {
    const auto [since, until] = parse_typed_period(invocation.since, invocation.until, WallClock::now());
    if (since) {
        request["since"] = unix_seconds(*since);
    }
    if (until) {
        request["until"] = unix_seconds(*until);
    }
}

} // namespace fbsgw::ctl
