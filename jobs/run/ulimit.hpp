// What `ulimit -v` and `ulimit -d` leave for a job. They count what a process maps, whether or not it touches it.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace lcsk::jobs {

struct Ulimit {
    std::string_view name;           // for messages: "`ulimit -v`"
    std::uint64_t kilobytes = 0;     // as the shell shows it
    std::uint64_t memory_bytes = 0;  // the resident memory that it leaves room for
};

// The tighter of the two for a job on this many threads; none where neither is set.
std::optional<Ulimit> tightest_ulimit(unsigned threads);

// glibc reserves 64 MB of address space for each thread's arena. Under `ulimit -v`, this makes threads share a few.
// It must be called before threads start.
void bound_allocator_arenas();

}  // namespace lcsk::jobs
