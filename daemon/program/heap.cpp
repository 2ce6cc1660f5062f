#include "program/heap.hpp"

#include <boost/interprocess/mem_algo/rbtree_best_fit.hpp>
#include <boost/interprocess/sync/mutex_family.hpp>
#include <sys/mman.h>

#include <algorithm>
#include <system_error>

namespace fbsgw::program {
namespace {

// It lies at the start of the pages that it manages. It joins free neighbours, so that what blocks of one size have
// left serves any other, and it takes the smallest gap that fits, so that fresh pages come last.
using BestFit = boost::interprocess::rbtree_best_fit<boost::interprocess::null_mutex_family, void*>;

constexpr std::size_t smallest_large_block = std::size_t{256} << 10;

void* map_pages(std::size_t size, int flags) {
    void* const pages = mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | flags, -1, 0);
    return pages != MAP_FAILED ? pages : nullptr;
}

} // namespace

Heap::Heap(std::size_t size) : area_size_{size} {
    large_blocks_.reserve(size / smallest_large_block);
    area_ = map_pages(size, 0);
    if (area_ == nullptr) {
        throw std::system_error{errno, std::generic_category(), "there is no memory for the program"};
    }
    madvise(area_, size, MADV_NOHUGEPAGE); // or the smallest program would take megabytes
    new (area_) BestFit{size, 0};
}

Heap::~Heap() {
    for (const auto block : large_blocks_) {
        munmap(block.data(), block.size());
    }
    munmap(area_, area_size_);
}

void* Heap::allocate(std::size_t size) {
    if (size < smallest_large_block) {
        return static_cast<BestFit*>(area_)->allocate(size);
    }
    void* const pages = large_blocks_.size() < large_blocks_.capacity() ? map_pages(size, MAP_POPULATE) : nullptr;
    if (pages != nullptr) {
        large_blocks_.emplace_back(static_cast<char*>(pages), size);
    }
    return pages;
}

void* Heap::resize(std::span<char> block, std::size_t size) {
    // A copy would hold both blocks for a moment.
    if (std::min(block.size(), size) >= smallest_large_block) {
        void* const pages = mremap(block.data(), block.size(), size, MREMAP_MAYMOVE);
        if (pages == MAP_FAILED) {
            return nullptr;
        }
        *std::ranges::find(large_blocks_, block.data(), &std::span<char>::data) = {static_cast<char*>(pages), size};
        return pages;
    }
    void* const moved = allocate(size);
    if (moved != nullptr) {
        std::copy_n(block.data(), std::min(block.size(), size), static_cast<char*>(moved));
        release(block);
    }
    return moved;
}

void Heap::release(std::span<char> block) {
    if (block.size() >= smallest_large_block) {
        munmap(block.data(), block.size());
        std::erase_if(large_blocks_, [&](std::span<char> one) { return one.data() == block.data(); });
    } else if (!block.empty()) {
        static_cast<BestFit*>(area_)->deallocate(block.data());
    }
}

} // namespace fbsgw::program
