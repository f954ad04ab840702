#include "jobs/run/budget.hpp"

#include <fmt/format.h>

#include <array>

#include "engine/measures.hpp"
#include "io/base/error.hpp"
#include "io/input/sequence_reader.hpp"
#include "io/results/writer.hpp"
#include "jobs/executor/memory_shares.hpp"
#include "jobs/executor/resource_limits.hpp"
#include "jobs/messages.hpp"
#include "jobs/pairs/costs.hpp"
#include "jobs/stored/assembly.hpp"

namespace lcsk::jobs {
namespace {

constexpr std::uint64_t mebibyte = std::uint64_t{1} << 20;
constexpr std::uint64_t assembly_bytes = io::ResultsWriter::memory_bytes + Assembly::least_memory_bytes;

std::uint64_t minus(std::uint64_t value, std::uint64_t taken) {
    return value - std::min(value, taken);
}

// Stacks, read buffers, outcomes on their way to the journal, and what the heap keeps of freed memory.
std::uint64_t overhead_bytes(std::uint64_t memory_bytes, unsigned threads) {
    return (8 + 2 * std::uint64_t{threads}) * mebibyte + shares::spare.of(memory_bytes);
}

// The `memory` to ask for in order to have this much besides the overhead, with a little to spare.
std::string memory_to_ask(std::uint64_t bytes, unsigned threads) {
    return size_text((bytes + overhead_bytes(0, threads)) / 8 * 9 + 2 * mebibyte);
}

// The two longest sequences of a range, or the only one twice.
std::array<SequenceId, 2> two_longest(SequenceId begin, SequenceId end, const Costs& costs) {
    std::array<SequenceId, 2> longest{begin, begin};
    for (SequenceId x = begin + 1; x < end; ++x) {
        if (costs.length(x) > costs.length(longest[0])) {
            longest = {x, longest[0]};
        } else if (longest[1] == longest[0] || costs.length(x) > costs.length(longest[1])) {
            longest[1] = x;
        }
    }
    return longest;
}

std::uint64_t bytes_for_pair(const engine::Comparer& comparer, std::uint64_t length_a, std::uint64_t length_b) {
    return comparer.prepared_bytes(length_a) + comparer.prepared_bytes(length_b) +
           comparer.pair_bytes(length_a, length_b);
}

std::string advise_algorithm(Options options, std::uint64_t length_a, std::uint64_t length_b, std::uint64_t room) {
    const Algorithm asked = options.algorithm;
    for (const std::string_view name : engine::names<Algorithm>) {
        options.algorithm = *engine::from_name<Algorithm>(name);
        if (options.algorithm == asked || !engine::definition_of(options.measure).takes_algorithm(options.algorithm))
            continue;
        if (bytes_for_pair(*engine::make_comparer(options, std::max(length_a, length_b)), length_a, length_b) <= room) {
            return fmt::format(", or use --algorithm {}, which fits", name);
        }
        if (asked == Algorithm::automatic) break;  // The slow ones are no advice to whoever asked for none.
    }
    return "";
}

[[noreturn]] void refuse_pair(const MemoryDemand& demand, const ResourceLimits& resources,
                              const engine::Comparer& comparer, const Collection& collection, std::uint64_t resident,
                              std::uint64_t room) {
    const io::SequenceRow a = collection.describe(demand.largest_a);
    const io::SequenceRow b = collection.describe(demand.largest_b);
    const std::uint64_t needed = std::max(demand.pair_sequences_bytes + demand.pair_scratch_bytes, assembly_bytes);
    throw io::InputError(fmt::format(
        "comparing {} ({}) with {} ({}) by algorithm {} needs {} of memory, and {} allows {}: raise it{}", a.name,
        counted(a.length, "symbol"), b.name, counted(b.length, "symbol"), engine::name_of(comparer.options().algorithm),
        memory_to_ask(resident + needed, resources.threads), resources.memory_limit, size_text(resources.memory_bytes),
        room < assembly_bytes ? "" : advise_algorithm(comparer.options(), a.length, b.length, room)));
}

// A second batch in flight fills the cores while the first loads or ends, but is not worth smaller tiles.
unsigned batches_that_fit(const MemoryDemand& demand, unsigned threads, std::uint64_t cache_bytes,
                          std::uint64_t scratch_bytes) {
    constexpr std::uint64_t full_tile_sequences = 2 * std::uint64_t{full_tile_side};
    if (threads == 1 || demand.sequences <= full_tile_sequences) return 1;
    const std::uint64_t full_tile_bytes =
        std::max(demand.prepared_bytes / demand.sequences * full_tile_sequences, demand.pair_sequences_bytes);
    const std::uint64_t ample_scratch = 2 * full_tile_bytes + threads * demand.pair_scratch_bytes;
    const std::uint64_t fitting = std::min(cache_bytes / (full_tile_bytes + 1), scratch_bytes / (ample_scratch + 1));
    // A small tile is joined by one thread, so each thread needs its own.
    const unsigned useful = full_tile_bytes < 64 * mebibyte ? threads + 1 : 2 + threads / 8;
    return static_cast<unsigned>(std::clamp<std::uint64_t>(fitting, 1, useful));
}

}  // namespace

MemoryDemand demand_of(const JobLayout& layout, const PairRanges& to_do, const engine::Comparer& comparer) {
    const Costs costs(comparer, layout);
    const std::vector<PairSpan> spans = to_do.spans();
    MemoryDemand demand;
    const std::vector<std::uint32_t> uses = costs.uses(spans);
    for (SequenceId x = 0; x < uses.size(); ++x) {
        if (uses[x] == 0) continue;
        ++demand.sequences;
        demand.prepared_bytes += costs.prepared_bytes(x);
    }

    std::uint64_t most = 0;
    const auto consider = [&](SequenceId x, SequenceId y) {
        const std::uint64_t sequences = costs.prepared_bytes(x) + (x == y ? 0 : costs.prepared_bytes(y));
        const std::uint64_t scratch = std::max(comparer.pair_bytes(costs.length(x), costs.length(y)),
                                               comparer.pair_bytes(costs.length(y), costs.length(x)));
        demand.pair_sequences_bytes = std::max(demand.pair_sequences_bytes, sequences);
        demand.pair_scratch_bytes = std::max(demand.pair_scratch_bytes, scratch);
        if (sequences + scratch < most) return;
        most = sequences + scratch;
        std::tie(demand.largest_a, demand.largest_b) =
            std::minmax(layout.ids().first_rows()[x], layout.ids().first_rows()[y]);
    };
    for (const io::Rectangle& rectangle : rectangles_of(spans)) {
        for (const SequenceId x : two_longest(rectangle.first_begin, rectangle.first_end, costs)) {
            for (const SequenceId y : two_longest(rectangle.second_begin, rectangle.second_end, costs)) {
                if (x != y || rectangle.is_self_pair()) consider(x, y);
            }
        }
    }
    return demand;
}

Budget divide_memory(const MemoryDemand& demand, unsigned threads, std::uint64_t room, std::uint64_t kept_bytes) {
    // Sequences come first, since those that do not fit are read and indexed again for every panel of tiles.
    const std::uint64_t working_scratch = std::clamp(threads * demand.pair_scratch_bytes,
                                                     shares::least_for_tiles.of(room), shares::most_for_tiles.of(room));
    const std::uint64_t for_sequences =
        std::clamp(room - working_scratch, demand.pair_sequences_bytes, room - demand.pair_scratch_bytes);
    Budget budget;
    budget.cache_bytes = std::min(demand.prepared_bytes, for_sequences);
    budget.store_bytes = std::min(kept_bytes, for_sequences - budget.cache_bytes);
    const std::uint64_t scratch = room - budget.cache_bytes - budget.store_bytes;
    budget.batches_in_flight = batches_that_fit(demand, threads, for_sequences, scratch);
    budget.limits.batch_bytes = for_sequences / budget.batches_in_flight;
    if (demand.prepared_bytes > for_sequences) {
        const std::uint64_t column_bytes = demand.prepared_bytes / demand.sequences * full_tile_side;
        budget.limits.panel_bytes = minus(for_sequences, std::min(budget.batches_in_flight, 2U) * column_bytes);
    }
    budget.scratch_bytes = scratch / budget.batches_in_flight;
    return budget;
}

Budget make_budget(const MemoryDemand& demand, const ResourceLimits& resources, const engine::Comparer& comparer,
                   Collection& collection) {
    std::uint64_t resident = 0;
    std::uint64_t room = 0;
    const auto has_room = [&] {
        resident = minus(resources.own_part(settled_resident_bytes()), collection.kept_bytes());
        room = minus(resources.memory_bytes, resident + overhead_bytes(resources.memory_bytes, resources.threads));
        return demand.sequences == 0 ||
               room >= std::max(demand.pair_sequences_bytes + demand.pair_scratch_bytes, assembly_bytes);
    };
    if (!has_room()) {
        collection.release_sketches();  // They can be made again.
        if (!has_room()) refuse_pair(demand, resources, comparer, collection, resident, room);
    }
    Budget budget;
    if (demand.sequences > 0) budget = divide_memory(demand, resources.threads, room, collection.kept_bytes());
    budget.fixed_bytes = resident + overhead_bytes(0, resources.threads);
    if (collection.kept_bytes() > budget.store_bytes) {
        collection.keep_at_most(budget.store_bytes);
        settled_resident_bytes();
    }
    return budget;
}

// Sequences are held again by the job's layout, the journal and the writer, and records by the last two.
void make_room_for_bookkeeping(Collection& collection, const PairSet& pairs, const ResourceLimits& resources) {
    std::uint64_t bytes = 32 * pairs.listed.size() * 3;
    for (std::uint32_t row = 0; row < collection.size(); ++row) {
        const io::SequenceRow sequence = collection.describe(row);
        bytes += 3 * (sizeof sequence + sequence.name.size() + sequence.path.size());
    }
    // The records of an index would have to be read, which is needless where even the longest names would fit.
    const std::uint64_t most_record_bytes =
        2 * (sizeof(io::RecordRow) + io::max_name_bytes) * collection.record_count();
    if (resources.own_part(resident_bytes()) + bytes + most_record_bytes <= resources.memory_bytes) return;
    collection.for_each_record([&](const io::RecordRow& record) { bytes += 2 * (sizeof record + record.name.size()); });
    if (resources.own_part(resident_bytes()) + bytes <= resources.memory_bytes) return;
    collection.keep_at_most(0);
    const std::uint64_t needed = resources.own_part(settled_resident_bytes()) + bytes;
    if (needed <= resources.memory_bytes || bytes < mebibyte) return;
    throw io::InputError(fmt::format("keeping track of {} and {} needs {} of memory, and {} allows {}: raise it",
                                     counted(collection.size(), "sequence"),
                                     counted(collection.record_count(), "record"),
                                     memory_to_ask(needed + assembly_bytes, resources.threads), resources.memory_limit,
                                     size_text(resources.memory_bytes)));
}

}  // namespace lcsk::jobs
