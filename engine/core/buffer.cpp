#include "engine/core/buffer.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include <cstdint>

#include "engine/core/arithmetic.hpp"

namespace lcsk::engine {
namespace {

constexpr std::size_t huge_page_bytes = std::size_t{2} << 20;
constexpr std::size_t vector_bytes = 64;

// Sanitizers see only what the heap hands out.
#ifdef __SANITIZE_ADDRESS__
constexpr std::size_t smallest_mapped_bytes = SIZE_MAX;
#else
constexpr std::size_t smallest_mapped_bytes = huge_page_bytes;
#endif

// munmap takes whole pages, which have 16 or 64 KiB on some ARM and POWER systems.
std::size_t in_whole_pages(std::size_t bytes) {
    static const auto page_bytes = static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
    return round_up(bytes, page_bytes);
}

// The block is aligned by hand, since the heap's own aligned calls bypass its per-thread cache and take several times
// as long. The byte before the block says how far it lies from the start.
void* allocate_on_heap(std::size_t bytes) {
    auto* start = static_cast<std::uint8_t*>(::operator new(bytes + vector_bytes));
    const std::size_t skipped = vector_bytes - reinterpret_cast<std::uintptr_t>(start) % vector_bytes;
    start[skipped - 1] = static_cast<std::uint8_t>(skipped);
    return start + skipped;
}

void release_on_heap(void* block) {
    auto* bytes = static_cast<std::uint8_t*>(block);
    ::operator delete(bytes - bytes[-1]);
}

}  // namespace

// Large blocks are mapped directly: one fault then brings 2 MiB, and a freed block leaves the resident set at once,
// which the memory budget relies on.
void* allocate_block(std::size_t bytes) {
    if (bytes < smallest_mapped_bytes) return allocate_on_heap(bytes);
    const std::size_t kept = in_whole_pages(bytes);
    void* mapping = mmap(nullptr, kept + huge_page_bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (mapping == MAP_FAILED) throw std::bad_alloc();
    const auto address = reinterpret_cast<std::uintptr_t>(mapping);
    const std::size_t skipped = round_up(address, huge_page_bytes) - address;
    char* block = static_cast<char*>(mapping) + skipped;
    if (skipped > 0) munmap(mapping, skipped);
    munmap(block + kept, huge_page_bytes - skipped);
#ifdef MADV_HUGEPAGE
    madvise(block, kept, MADV_HUGEPAGE);
#endif
    return block;
}

void release_block(void* block, std::size_t bytes) noexcept {
    if (bytes < smallest_mapped_bytes) {
        release_on_heap(block);
    } else {
        munmap(block, in_whole_pages(bytes));
    }
}

}  // namespace lcsk::engine
