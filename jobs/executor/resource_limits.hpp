// The threads and memory that affinity, cgroups, Slurm, ulimit and the machine allow this process, and what it uses.
#pragma once

#include <algorithm>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <string_view>

namespace lcsk::jobs {

struct Job;

struct ResourceLimits {
    unsigned threads = 1;
    std::uint64_t memory_bytes = 0;
    std::string_view memory_limit = "`memory`";  // What a user must raise to have more.
    std::uint64_t callers_bytes = 0;  // Held by a host such as a notebook before the job, and outside memory_bytes.

    // The part of the process's resident size that counts against memory_bytes.
    std::uint64_t own_part(std::uint64_t resident) const { return resident - std::min(resident, callers_bytes); }
};

// The processes of one job that share a machine, this one included.
struct Neighbours {
    unsigned on_node = 1;
    unsigned on_same_cores = 1;
};

// This process's part of what the system allows. /proc and /sys are looked for under `root`.
ResourceLimits find_resource_limits(const Neighbours& neighbours = {}, const std::filesystem::path& root = "/",
                                    std::uint64_t callers_bytes = 0);
// What the job asks for, or else what is allowed. Its `memory` is for a whole node, and its `threads` for a process.
// Throws io::InputError where a ulimit leaves no room for the threads.
ResourceLimits resource_limits_for(const Job& job, const Neighbours& neighbours = {}, std::uint64_t callers_bytes = 0);

// Calls `body` in an arena of its own with so many threads, and lets its exceptions through.
void on_threads(unsigned count, const std::function<void()>& body);

// Cores that the affinity of this process allows, and cores that the job has on this node whatever the affinity.
unsigned bound_cores();
unsigned unbound_cores();

// A field of /proc/self/status, such as "VmHWM:".
std::uint64_t status_bytes(std::string_view label);
inline std::uint64_t resident_bytes() {
    return status_bytes("VmRSS:");
}
// Hands freed memory back to the system first.
std::uint64_t settled_resident_bytes();

// `ulimit -v` and `ulimit -d` count what a process maps, whether or not it touches it.
struct Ulimit {
    std::string_view name;           // For messages: "`ulimit -v`".
    std::uint64_t kilobytes = 0;     // As the shell shows it.
    std::uint64_t memory_bytes = 0;  // The resident memory that it leaves room for.
};

// The tighter of the two for a job on this many threads; none where neither is set.
std::optional<Ulimit> tightest_ulimit(unsigned threads);

// glibc reserves 64 MB of address space for each thread's arena. Under `ulimit -v`, this makes threads share a few.
// Must be called before threads start.
void bound_allocator_arenas();

}  // namespace lcsk::jobs
