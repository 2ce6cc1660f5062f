// A heap that gives no pattern of use a way to pile up freed memory.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace fbsgw::program {

// Small blocks share an area of a fixed size, whose pages take memory only once they have been used. A large block has
// pages of its own, which go back to the kernel with it. Destroying the heap frees all its blocks.
class Heap {
public:
    // Small blocks can take `size`, and large ones as much again if the caller asks for no more. Throws
    // std::system_error.
    explicit Heap(std::size_t size);
    ~Heap();
    Heap(const Heap&) = delete;
    Heap& operator=(const Heap&) = delete;

    // As realloc(), for a size above 0. An empty `block` is none.
    [[nodiscard]] void* resize(std::span<char> block, std::size_t size);
    void release(std::span<char> block);

private:
    void* allocate(std::size_t size);

    void* area_ = nullptr;
    std::size_t area_size_;
    std::vector<std::span<char>> large_blocks_; // never grows past its first capacity
};

} // namespace fbsgw::program
