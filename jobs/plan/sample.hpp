// Measures a small part of a job. Lengths cannot tell how related sequences are, and that decides what a pair costs.
#pragma once

#include <ctime>
#include <functional>
#include <span>
#include <vector>

#include "jobs/pairs/pair_ranges.hpp"
#include "jobs/run/pipeline.hpp"

namespace lcsk::jobs {

inline double processor_seconds() {
    return static_cast<double>(std::clock()) / CLOCKS_PER_SEC;
}

// Times are on one thread. Where nothing could be measured, the engine's estimates stand as they are.
struct Rates {
    // Seconds taken for each second that the measure estimates.
    double preparing = 1;  // By loading_seconds of the sequences loaded.
    double joining = 0;    // By loading_seconds of each tile's sequences.
    double comparing = 1;  // By pair_cost.

    double rows_for_pair = 1;           // The share of pairs that reach the thresholds.
    double chain_bytes_for_second = 0;  // The journal gets so many for each second of pair_cost.
    double scratch_for_byte = 1;        // A tile takes so many bytes for each byte of its prepared sequences.
    double scratch_bytes = 0;           // The sample's largest tile took this much on its one thread.
};

// Computes ever more of each batch's pairs, until that has taken about a second, or a hundredth of the time that
// `job_seconds` gives for the rates so far. The batches stand for equal parts of the job's estimated work.
Rates measure_sample(const PipelineParts& parts, std::span<const std::vector<PairSpan>> batches,
                     const std::function<double(const Rates&)>& job_seconds);

}  // namespace lcsk::jobs
