// How a process's `memory` is shared out. The steps of a job follow each other, so only the shares within one add up.
#pragma once

#include <cstdint>

namespace lcsk::jobs::shares {

struct Share {
    double fraction;

    constexpr std::uint64_t of(std::uint64_t bytes) const {
        return static_cast<std::uint64_t>(fraction * static_cast<double>(bytes));
    }
};

// Throughout: what the heap keeps of freed memory, and within that the rows of a job that has no results file.
inline constexpr Share spare{1.0 / 16};
inline constexpr Share rows_in_memory{1.0 / 32};

// While reading. Tables of quality and labels are read before the sequences, or after them.
inline constexpr Share readers{1.0 / 2};
inline constexpr Share kept_sequences{1.0 / 4};
inline constexpr Share user_table{1.0 / 3};

// While planning: the stored pairs that a change of thresholds makes it sort out one by one.
inline constexpr Share exceptional_pairs{1.0 / 5};

// While executing, of what is then free. Tiles take between these two, and prepared sequences the rest.
inline constexpr Share least_for_tiles{1.0 / 4};
inline constexpr Share most_for_tiles{1.0 / 2};
// A source of pairs, of the memory that it is given: what it knows of pairs, sampled sites, and the pairs of one round.
inline constexpr Share source_lists{1.0 / 16};
inline constexpr Share site_samples{1.0 / 16};
inline constexpr Share round_of_pairs{1.0 / 16};
// The screen, of the same: its tasks, the spilled keys that stay in memory, and afterwards its longest lists.
inline constexpr Share screen_tasks{3.0 / 4};
inline constexpr Share screen_scratch{1.0 / 6};
inline constexpr Share screen_lists{1.0 / 8};
// In place of the screen: an index that bounds scores, and the bounds that its earlier blocks gave.
inline constexpr Share score_index{1.0 / 3};
inline constexpr Share listed_bounds{1.0 / 16};

// While an index is committed, of what is then free.
inline constexpr Share postings{2.0 / 3};

// While assembling or clustering, of what is then free; while answering or verifying, for sequences that are read
// again.
inline constexpr Share sorted_rows{1.0 / 2};
inline constexpr Share sequences_read_again{1.0 / 2};

static_assert(rows_in_memory.fraction < spare.fraction);
static_assert(spare.fraction + readers.fraction + kept_sequences.fraction < 1);
static_assert(spare.fraction + kept_sequences.fraction + user_table.fraction + exceptional_pairs.fraction < 1);
static_assert(screen_tasks.fraction + screen_scratch.fraction < 1);
static_assert(most_for_tiles.fraction + site_samples.fraction + round_of_pairs.fraction < 1);

}  // namespace lcsk::jobs::shares
