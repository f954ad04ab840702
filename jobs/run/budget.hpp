// Divides a process's memory between prepared sequences and the tiles at work, or refuses a job that cannot fit.
#pragma once

#include <cstdint>

#include "engine/measure/comparer.hpp"
#include "jobs/collection/collection.hpp"
#include "jobs/executor/resource_limits.hpp"
#include "jobs/pairs/job_layout.hpp"
#include "jobs/run/scheduler.hpp"

namespace lcsk::jobs {

// What the pairs still to do ask of memory. Plain numbers, so that every worker can be told.
struct MemoryDemand {
    std::uint64_t sequences = 0;
    std::uint64_t prepared_bytes = 0;  // Summed over all the sequences.
    // No pair needs more than these, for its two sequences and for comparing them.
    std::uint64_t pair_sequences_bytes = 0;
    std::uint64_t pair_scratch_bytes = 0;
    std::uint32_t largest_a = 0;  // The sequences of the pair that needs most.
    std::uint32_t largest_b = 0;
};

MemoryDemand demand_of(const JobLayout& layout, const PairRanges& to_do, const engine::Comparer& comparer);

struct Budget {
    unsigned batches_in_flight = 1;
    std::uint64_t cache_bytes = 0;    // For prepared sequences, those in use included.
    BatchLimits limits;               // The parts of the cache that one batch and one panel may take.
    std::uint64_t scratch_bytes = 0;  // For each batch's tile.
    std::uint64_t store_bytes = 0;    // For sequences that are read but not yet prepared.
    std::uint64_t fixed_bytes = 0;    // For the program, the catalog and the threads.
};

// The largest pair must fit in `room`. The collection keeps `kept_bytes` now, and may go on to keep store_bytes.
Budget divide_memory(const MemoryDemand& demand, unsigned threads, std::uint64_t room, std::uint64_t kept_bytes);

// Goes by what is resident now, so all else must be in place, and makes the collection let go of what does not
// fit. Throws io::InputError, which names the memory needed and any algorithm that would fit.
Budget make_budget(const MemoryDemand& demand, const ResourceLimits& resources, const engine::Comparer& comparer,
                   Collection& collection);

// Makes room for describing the collection's sequences and records, or throws io::InputError.
void make_room_for_bookkeeping(Collection& collection, const PairSet& pairs, const ResourceLimits& resources);

}  // namespace lcsk::jobs
