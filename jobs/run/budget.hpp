// Divides a process's memory between prepared sequences and the tiles at work, or refuses a job that cannot fit.
#pragma once

#include <cstdint>

#include "engine/measure/comparer.hpp"
#include "jobs/collection/collection.hpp"
#include "jobs/pairs/job_layout.hpp"
#include "jobs/run/allowance.hpp"
#include "jobs/run/scheduler.hpp"

namespace lcsk::jobs {

// What the pairs still to do ask of memory. Plain numbers, so that MPI can send it.
struct MemoryDemand {
    std::uint64_t sequences = 0;
    std::uint64_t prepared_bytes = 0;  // of them all
    // The most that any one pair needs: for its two sequences, and for comparing them.
    std::uint64_t pair_sequences_bytes = 0;
    std::uint64_t pair_scratch_bytes = 0;
    std::uint32_t largest_a = 0;  // the rows of the pair that needs most
    std::uint32_t largest_b = 0;
};

MemoryDemand demand_of(const JobLayout& layout, const PairRanges& to_do, const engine::Comparer& comparer);

struct Budget {
    unsigned batches_in_flight = 1;   // batches in flight
    std::uint64_t cache_bytes = 0;    // prepared sequences, those in use included
    BatchLimits limits;               // of those, for one batch and for one band
    std::uint64_t scratch_bytes = 0;  // for each batch's tile
    std::uint64_t store_bytes = 0;    // sequences read but not yet prepared
    std::uint64_t fixed_bytes = 0;    // the program, the catalog and the threads
};

// Of `room` bytes, in which the largest pair fits. The store keeps `kept_bytes` now, and may go on to keep store_bytes.
Budget divide_memory(const MemoryDemand& demand, unsigned threads, std::uint64_t room, std::uint64_t kept_bytes);

// It goes by what is resident now, so all else must be in place; and it makes the collection let go of what does not
// fit. Throws io::InputError, which names the memory needed and any algorithm that would fit.
Budget make_budget(const MemoryDemand& demand, const Allowance& allowance, const engine::Comparer& comparer,
                   Collection& collection);

// Makes room for describing the collection's sequences and records, or throws io::InputError.
void make_room_for_bookkeeping(Collection& collection, const PairSet& pairs, const Allowance& allowance);

// For sorting rows, beside what is resident now and a results writer.
std::uint64_t sorting_bytes(const Allowance& allowance);

}  // namespace lcsk::jobs
