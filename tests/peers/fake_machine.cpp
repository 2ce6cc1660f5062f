// Preloaded, this moves /sys and /dev/serial into the folder FAKE_MACHINE, so that the programs
// find adapters and gettys that a test has made up, and never look at this machine's own.
#include <dlfcn.h>

#include <cstdlib>
#include <string>

namespace {

std::string moved(std::string_view path) {
    const char* const root = std::getenv("FAKE_MACHINE");
    const bool is_faked = root != nullptr && (path.starts_with("/sys/") || path.starts_with("/dev/serial"));
    return (is_faked ? root : "") + std::string{path};
}

template <typename Result, typename... Rest>
Result pass_on(const char* name, const char* path, Rest... rest) {
    return reinterpret_cast<Result (*)(const char*, Rest...)>(dlsym(RTLD_NEXT, name))(moved(path).c_str(), rest...);
}

} // namespace

// Each has the C library's name only for the linker, and so need not match its declaration.
// NOLINTBEGIN(misc-use-internal-linkage)
void* fake_opendir(const char* path) asm("opendir");
void* fake_fopen(const char* path, const char* mode) asm("fopen");
long fake_readlink(const char* path, char* target, std::size_t size) asm("readlink");
int fake_lstat(const char* path, void* status) asm("lstat");
int fake_old_lstat(int version, const char* path, void* status) asm("__lxstat");
int fake_openat(int folder, const char* path, int flags, unsigned mode) asm("openat");
// NOLINTEND(misc-use-internal-linkage)

void* fake_opendir(const char* path) {
    return pass_on<void*>("opendir", path);
}

void* fake_fopen(const char* path, const char* mode) {
    return pass_on<void*>("fopen", path, mode);
}

long fake_readlink(const char* path, char* target, std::size_t size) {
    return pass_on<long>("readlink", path, target, size);
}

int fake_lstat(const char* path, void* status) {
    return pass_on<int>("lstat", path, status);
}

int fake_old_lstat(int /*version*/, const char* path, void* status) {
    return fake_lstat(path, status);
}

int fake_openat(int folder, const char* path, int flags, unsigned mode) {
    return reinterpret_cast<int (*)(int, const char*, int, ...)>(dlsym(RTLD_NEXT, "openat"))(
        folder, moved(path).c_str(), flags, mode);
}
