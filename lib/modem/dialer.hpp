// The manual's dialling: M1964 asks for a call, which gets three tries, and M1965 and M1966 tell how it went.
#pragma once

#include "modem/driver.hpp"

namespace fbsgw::modem {

inline constexpr unsigned most_tries = 3;

class Dialer {
public:
    Dialer(RegisterFile& memory, Driver& driver, ModemLine& modem_line)
        : memory_{memory}, driver_{driver}, modem_line_{modem_line} {}

    // Reads M1964, which counts only in RUN.
    void scan(bool running, Time now);
    void poll(Now& now);

    // Drives M1965 and M1966, and says whether they have changed.
    bool show();

    // R4149 = AAxxH.
    void dial_at_start(Time now);

    // The operator's commands, which work M1964. `number` is for this call only. dial() throws BadInput.
    void dial(std::optional<Number> number, Time now);
    void hang_up();

    // Gives up our own call, and leaves an incoming one alone.
    void cancel();

    // The number asked for, and the try that it is at. Null and 0 while there is none.
    [[nodiscard]] const Number* number() const { return phase_ != Phase::idle && number_ ? &*number_ : nullptr; }
    [[nodiscard]] unsigned current_try() const { return is_calling() ? tries_ + 1 : 0; }
    [[nodiscard]] const LastResult& last_result() const;

private:
    enum class Phase : std::uint8_t { idle, waiting, dialling, connected, failed };
    enum class HangUp : std::uint8_t { none, outgoing, any };

    [[nodiscard]] bool is_calling() const { return phase_ == Phase::waiting || phase_ == Phase::dialling; }
    [[nodiscard]] bool is_busy() const { return is_calling() || phase_ == Phase::connected; }
    void begin(Number number, Time now);
    void await_modem(const Number& number, Now& now);
    void fail_try(const std::string& cause, Time now);

    RegisterFile& memory_;
    Driver& driver_;
    ModemLine& modem_line_;

    Phase phase_ = Phase::idle;
    HangUp hang_up_ = HangUp::none; // still to be done
    bool was_asked_ = false;
    bool was_running_ = false;
    std::optional<Number> number_;
    unsigned tries_ = 0;
    Time next_try_{};
    LastResult last_failure_;
};

} // namespace fbsgw::modem
