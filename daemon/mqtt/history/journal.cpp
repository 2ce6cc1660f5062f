#include "mqtt/history/journal.hpp"

#include "base/text.hpp"
#include "disk/text_file.hpp"

#include <fcntl.h>
#include <sys/stat.h>

namespace fbsgw::mqtt {
namespace {

// Of a fixed length, so that it can be changed in place.
std::string journal_head(std::uint64_t done) {
    return fmt::format("{}done {:020}\n", history_format, done);
}

} // namespace

// Without systemd the file lies in /dev/shm, where anybody could have put one.
std::optional<Journal::LeftOver> Journal::read() const try {
    struct stat status{};
    if (lstat(path_.c_str(), &status) != 0 || !S_ISREG(status.st_mode) || status.st_uid != geteuid()) {
        return std::nullopt;
    }
    const auto text = disk::read_bytes(path_);
    const auto done = number_behind(text, "\ndone ").value_or(0);
    return text.starts_with(journal_head(done)) ? std::optional{LeftOver{done, parse_records(text)}} : std::nullopt;
} catch (const BadInput&) {
    return std::nullopt;
}

void Journal::write_afresh(std::uint64_t done, const std::deque<Record>& records) {
    auto text = journal_head(done);
    for (const auto& record : records) {
        record.append_line_to(text);
    }
    const auto draft = path_.string() + ".partial";
    unlink(draft.c_str());
    file_ = io::Descriptor{open(draft.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600)};
    if (!is_open()) {
        give_up();
    }
    write_at(0, text);
    size_ = text.size();
    if (std::rename(draft.c_str(), path_.c_str()) != 0) {
        give_up();
    }
}

void Journal::append(const Record& record) {
    std::string line;
    record.append_line_to(line);
    write_at(size_, line);
    size_ += line.size();
}

void Journal::note_done(std::uint64_t done) {
    write_at(0, journal_head(done));
}

void Journal::write_at(std::size_t place, std::string_view text) {
    errno = ENOSPC; // for a short write
    if (std::cmp_not_equal(pwrite(file_.get(), text.data(), text.size(), static_cast<off_t>(place)), text.size())) {
        give_up();
    }
}

// A journal that has fallen behind must go, or the next start would use its numbers again.
void Journal::give_up() {
    const std::string cause = std::strerror(errno);
    discard();
    throw io::Problem{"cannot write {}: {}", path_.string(), cause};
}

void Journal::discard() {
    file_ = {};
    unlink(path_.c_str());
}

} // namespace fbsgw::mqtt
