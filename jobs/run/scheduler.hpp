// Cuts the pairs to do into batches, as workers ask for them. A local run is one worker, and so is an MPI rank.
//
// Neighbouring rows of the pair matrix form a band, and a batch is a band against its next few columns. A worker stays
// with its band, whose sequences it holds, and then takes the costliest that is left. Only bands are ever listed.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "jobs/pairs/content_pairs.hpp"
#include "jobs/pairs/costs.hpp"

namespace lcsk::jobs {

struct Batch {
    std::vector<Span> spans;       // ascending
    std::vector<Content> retired;  // no later batch needs these
    double seconds = 0;            // of comparing, by Costs
};

// Those in the spans, ascending.
std::vector<Content> contents_of(const std::vector<Span>& spans);

// The spans' pairs, in order, as places in contents_of(spans).
std::vector<engine::TilePair> tile_pairs(const std::vector<Span>& spans, const std::vector<Content>& contents);

class Scheduler {
public:
    // A batch's prepared sequences take at most `batch_bytes`, unless it is a single pair. `to_do` must outlive it.
    Scheduler(const ContentPairs& to_do, Costs costs, std::uint64_t batch_bytes, unsigned workers);

    // None once all pairs have been handed out.
    std::optional<Batch> next(unsigned worker);

private:
    struct Band {
        std::vector<Content> rows;
        std::uint64_t bytes = 0;        // of its rows, prepared
        double seconds = 0;             // not yet handed out
        std::vector<Interval> columns;  // while it is open: those not yet handed out, last first
        unsigned workers = 0;
    };

    void make_bands(unsigned workers);
    Band* choose_band();
    Interval take_columns(Band& band) const;
    void retire(Batch& batch);

    const ContentPairs& to_do_;
    Costs costs_;
    std::uint64_t batch_bytes_;
    std::uint32_t side_ = 1;
    std::vector<std::uint32_t> uses_left_;
    std::vector<Band> bands_;  // costliest first
    std::size_t opened_ = 0;
    std::vector<Band*> open_;
    std::vector<Band*> band_of_worker_;
};

}  // namespace lcsk::jobs
