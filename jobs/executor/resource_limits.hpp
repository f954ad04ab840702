// The threads and memory that affinity, cgroups, Slurm and the machine allow this process.
#pragma once

#include <algorithm>
#include <cstdint>
#include <filesystem>
#include <string_view>

namespace lcsk::jobs {

struct ResourceLimits {
    unsigned threads = 1;
    std::uint64_t memory_bytes = 0;
    std::string_view memory_limit = "`memory`";  // A user must raise this to have more.
    // A program that calls a run, such as a notebook, held this much before. memory_bytes comes on top of it.
    std::uint64_t callers_bytes = 0;

    // Gives the part of the process's resident size that counts against memory_bytes.
    std::uint64_t own_part(std::uint64_t resident) const { return resident - std::min(resident, callers_bytes); }
};

// It counts the processes of one job that share a machine, this one included.
struct Neighbours {
    unsigned on_node = 1;
    unsigned on_same_cores = 1;
};

// Gives this process's part. `root` is where /proc and /sys are looked for.
ResourceLimits find_resource_limits(const Neighbours& neighbours = {}, const std::filesystem::path& root = "/",
                                    std::uint64_t callers_bytes = 0);

// Counts the cores that its affinity lets it run on.
unsigned bound_cores();
// Counts the cores that the job has on this node, whatever the affinity of this process.
unsigned unbound_cores();

std::uint64_t resident_bytes();
// These give all of its address space, and the private writable part.
std::uint64_t mapped_bytes();
std::uint64_t mapped_data_bytes();
std::uint64_t peak_resident_bytes();
// The peak starts again from what is resident now.
void forget_peak_resident_bytes();

}  // namespace lcsk::jobs
