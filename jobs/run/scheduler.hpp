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

#include "jobs/pairs/content_pairs.hpp"
#include "jobs/pairs/costs.hpp"

namespace lcsk::jobs {

// Beyond this many sequences on each side, a tile costs no less for each pair.
inline constexpr std::uint32_t full_tile_side = 64;

struct Batch {
    std::vector<Span> spans;       // ascending
    Interval band;                 // the worker's next batches are likely to need these
    std::vector<Content> retired;  // no later batch needs these
    double seconds = 0;            // of comparing, by Costs
};

// Those in the spans, ascending.
std::vector<Content> contents_of(const std::vector<Span>& spans);

// The spans' pairs, in order, as places in contents_of(spans).
std::vector<engine::TilePair> tile_pairs(const std::vector<Span>& spans, const std::vector<Content>& contents);

// In bytes of prepared sequences.
struct BatchLimits {
    std::uint64_t batch_bytes = 0;  // only a single pair takes more
    std::uint64_t band_bytes = 0;   // only a single group takes more
};

class Scheduler {
public:
    // `to_do` must outlive it.
    Scheduler(const ContentPairs& to_do, Costs costs, BatchLimits limits, unsigned workers);

    // None once there is nothing more for this worker.
    std::optional<Batch> next(unsigned worker);

private:
    struct Group {
        std::vector<Content> rows;
        std::uint64_t bytes = 0;
    };
    struct Band {
        std::vector<Group> groups;
        std::uint64_t bytes = 0;
        double seconds = 0;             // not yet handed out
        std::vector<Interval> columns;  // while it is open: those that no worker has taken, last first
        unsigned workers = 0;
    };
    struct Position {
        Band* band = nullptr;
        Interval columns;
        std::size_t next_group = 0;
    };

    std::vector<Group> make_groups(bool one_tile) const;
    Band* choose_band();
    Interval take_columns(Band& band);
    Batch make_batch(Band& band, const Group& group, Interval columns);

    const ContentPairs& to_do_;
    Costs costs_;
    BatchLimits limits_;
    std::uint32_t side_ = 1;
    std::vector<std::uint32_t> uses_left_;
    std::vector<Band> bands_;  // costliest first
    std::size_t opened_ = 0;
    std::vector<Band*> open_;
    std::vector<Position> positions_;  // by worker
};

}  // namespace lcsk::jobs
