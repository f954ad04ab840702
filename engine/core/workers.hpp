// Spreading work over the threads of the caller's arena. Keeps oneTBB's headers out of the algorithms.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <functional>

namespace lcsk::engine {

std::size_t thread_count();

// How many threads can each have `bytes_each` out of `memory_bytes`, and at least one.
inline std::size_t workers_that_fit(std::uint64_t memory_bytes, std::uint64_t bytes_each) {
    return std::clamp<std::uint64_t>(memory_bytes / std::max<std::uint64_t>(bytes_each, 1), 1, thread_count());
}

// Calls work(0) to work(count - 1), perhaps at once. Returns only if all ran to their end: it throws what one threw, or
// Stopped where an enclosing oneTBB algorithm was cancelled.
void run_workers(std::size_t count, const std::function<void(std::size_t)>& work);

// Passes items 0 to item_count - 1 through the stages in order. Each stage takes its items in order, one at a time.
void pass_wavefront(std::size_t stage_count, std::size_t item_count,
                    const std::function<void(std::size_t stage, std::size_t item)>& work);

struct NoScratch {};

// Calls work(item, scratch) for every item, in order and on demand, on at most `workers` threads that each own a
// Scratch.
template <class Scratch = NoScratch, class Work>
void share_out(std::size_t item_count, std::size_t workers, const Work& work) {
    std::atomic<std::size_t> next = 0;
    run_workers(std::min(workers, item_count), [&](std::size_t /*worker*/) {
        Scratch scratch;
        try {
            for (std::size_t item = next++; item < item_count; item = next++) work(item, scratch);
        } catch (...) {
            next = item_count;
            throw;
        }
    });
}

}  // namespace lcsk::engine
