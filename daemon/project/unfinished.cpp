#include "project/unfinished.hpp"

#include "base/text.hpp"
#include "disk/durable.hpp"
#include "disk/text_file.hpp"

namespace fbsgw::project {

// Empty, so that it needs no room on a full disk.
void UnfinishedWork::begin_replacing_files() const {
    disk::replace(mark_, "");
}

void UnfinishedWork::end_replacing_files() const {
    disk::remove_for_good(mark_);
}

bool UnfinishedWork::is_replacing_files() const {
    std::error_code unreachable;
    return exists(mark_, unreachable);
}

void UnfinishedWork::leave_memory(std::string_view text) const {
    disk::replace(memory_, text);
}

void UnfinishedWork::remove_memory() const {
    disk::remove_for_good(memory_);
}

bool UnfinishedWork::has_memory() const {
    std::error_code unreachable;
    return exists(memory_, unreachable);
}

std::unique_ptr<Image> UnfinishedWork::read_memory() const {
    if (!has_memory()) {
        return nullptr;
    }
    try {
        return parse_image(disk::read_text(memory_), ImageChecksum::checksum);
    } catch (const BadInput& flaw) {
        throw BadInput{"{} is damaged ({}); repeat 'fbsctl restore'", memory_.string(), flaw.what()};
    }
}

} // namespace fbsgw::project
