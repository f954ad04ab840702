// Cuts the pairs to do into batches, as workers ask for them. A local run is one worker, and so is an MPI rank.
//
//                 columns
//             +---+---+---+--    A band is as many rows of the pair matrix as a worker can keep prepared. The worker
//      group  | 1 | 3 | 5 |      takes its next few columns, and works down them a group of rows at a time, so each
//             +---+---+---+--    column is loaded once for the whole band. It stays with its band, and then takes the
//      group  | 2 | 4 | 6 |      costliest that is left. Only bands are ever listed, never batches or pairs.
//             +---+---+---+--
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "jobs/pairs/costs.hpp"
#include "jobs/pairs/pair_ranges.hpp"

namespace lcsk::jobs {

// Beyond this many sequences on each side, a tile costs no less for each pair.
inline constexpr std::uint32_t full_tile_side = 64;

struct Batch {
    std::vector<PairSpan> spans;      // They ascend.
    std::vector<IdRange> band;        // The worker's next batches are likely to need these.
    std::vector<SequenceId> retired;  // No later batch needs these.
    double seconds = 0;               // Costs estimates this for comparing its pairs.
};

// Lists the spans' pairs in order, as positions in ids_of(spans).
std::vector<engine::TilePair> tile_pairs(const std::vector<PairSpan>& spans, const std::vector<SequenceId>& ids);

// Both count bytes of prepared sequences.
struct BatchLimits {
    std::uint64_t batch_bytes = 0;  // Only a batch of a single pair takes more.
    std::uint64_t band_bytes = 0;   // Only a band of a single group takes more.
};

class Scheduler {
public:
    // `to_do` must outlive it.
    Scheduler(const PairRanges& to_do, Costs costs, BatchLimits limits, unsigned workers);

    // Gives nothing once there is no more for this worker.
    std::optional<Batch> next(unsigned worker);

private:
    struct Group {
        std::vector<SequenceId> rows;
        std::uint64_t bytes = 0;
    };
    struct RowBand {
        std::vector<Group> groups;
        std::uint64_t bytes = 0;
        double seconds = 0;            // This much work is not yet handed out.
        std::vector<IdRange> columns;  // While the band is open, no worker has taken these. The last comes first.
        unsigned workers = 0;
    };
    struct WorkerCursor {
        RowBand* band = nullptr;
        IdRange columns;
        std::size_t next_group = 0;
    };

    std::vector<Group> make_groups(bool one_tile) const;
    RowBand* choose_band();
    IdRange take_columns(RowBand& band);
    Batch make_batch(RowBand& band, const Group& group, IdRange columns);

    const PairRanges& to_do_;
    Costs costs_;
    BatchLimits limits_;
    std::uint32_t side_ = 1;
    std::vector<std::uint32_t> uses_left_;
    std::vector<RowBand> bands_;  // The costliest comes first.
    std::size_t opened_ = 0;
    std::vector<RowBand*> open_;
    std::vector<WorkerCursor> cursors_;  // Each worker has one.
};

}  // namespace lcsk::jobs
