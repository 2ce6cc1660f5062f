#include "program/heap.hpp"

#include <boost/interprocess/mem_algo/rbtree_best_fit.hpp>
#include <boost/interprocess/sync/mutex_family.hpp>
#include <sys/mman.h>

#include <system_error>

namespace fbsgw::program {
namespace {

// It lies at the start of the pages that it manages. It joins free neighbours, so that what blocks of one size have
// left serves any other, and it takes the smallest gap that fits, so that fresh pages come last.
using BestFit = boost::interprocess::rbtree_best_fit<boost::interprocess::null_mutex_family, void*>;

} // namespace

Heap::Heap(std::size_t size)
    : pages_{mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0)}, size_{size} {
    if (pages_ == MAP_FAILED) {
        throw std::system_error{errno, std::generic_category(), "there is no memory for the program"};
    }
    madvise(pages_, size, MADV_NOHUGEPAGE); // or the smallest program would take megabytes
    new (pages_) BestFit{size, 0};
}

Heap::~Heap() {
    munmap(pages_, size_);
}

void* Heap::allocate(std::size_t size) {
    return static_cast<BestFit*>(pages_)->allocate(size);
}

void Heap::deallocate(void* block) {
    static_cast<BestFit*>(pages_)->deallocate(block);
}

} // namespace fbsgw::program
