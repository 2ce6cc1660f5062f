// A heap of a fixed size. Whatever the pattern of use, the process never takes more than that for it.
#pragma once

#include <cstddef>

namespace fbsgw::program {

// A page takes memory only once it has been used. Destroying the heap frees all its blocks.
class Heap {
public:
    // Throws std::system_error.
    explicit Heap(std::size_t size);
    ~Heap();
    Heap(const Heap&) = delete;
    Heap& operator=(const Heap&) = delete;

    // Null if no gap is large enough.
    [[nodiscard]] void* allocate(std::size_t size);
    void deallocate(void* block);

private:
    void* pages_;
    std::size_t size_;
};

} // namespace fbsgw::program
