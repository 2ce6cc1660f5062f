// A file for a configuration to name, which is gone after the test.
#pragma once

#include <unistd.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <stdexcept>

namespace fbsgw::test {

class TemporaryFile {
public:
    explicit TemporaryFile(std::string_view content)
        : path_{(std::filesystem::temp_directory_path() / "fbsgw-test.XXXXXX").string()} {
        const int descriptor = mkstemp(path_.data());
        if (descriptor < 0) {
            throw std::runtime_error{"cannot create " + path_};
        }
        close(descriptor);
        write(content);
    }
    TemporaryFile(const TemporaryFile&) = delete;
    TemporaryFile& operator=(const TemporaryFile&) = delete;
    ~TemporaryFile() { unlink(path_.c_str()); }

    void write(std::string_view content) const { std::ofstream{path_, std::ios::binary} << content; }
    [[nodiscard]] const std::string& path() const { return path_; }

private:
    std::string path_;
};

} // namespace fbsgw::test
