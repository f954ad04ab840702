// The pipeline is the one flow graph in which pairs are computed:
//
//     tickets -> limiter -> load -> preprocess -> compare -> record
//                   ^__________________________________________|
//
// It touches no file and nothing that belongs to the whole process, so several may run at once.
#pragma once

#include <deque>
#include <functional>
#include <optional>
#include <span>

#include "engine/measure/comparer.hpp"
#include "jobs/collection/collection.hpp"
#include "jobs/run/budget.hpp"
#include "jobs/run/cache.hpp"
#include "jobs/run/recorder.hpp"
#include "jobs/run/scheduler.hpp"

namespace lcsk::jobs {

// What these refer to must outlive the pipeline.
struct PipelineParts {
    const io::ResultsHeader& header;  // It names the measure and the thresholds.
    const engine::Comparer& comparer;
    Collection& collection;
    std::span<const std::uint32_t> first_rows;  // It gives a row of the collection for each id.
    Budget budget;
    std::optional<double> time_limit_seconds = std::nullopt;  // A short one makes the first steps smaller.
};

// It is called by one thread at a time, and only when a batch can start at once.
using NextBatch = std::function<std::optional<Batch>()>;

class Pipeline {
public:
    explicit Pipeline(const PipelineParts& parts);

    // Computes batches on the threads of the caller's arena until there are no more. The sink gets each finished pair
    // within a quarter of a second, and has them all however the call ends. It throws engine::Stopped, or else the
    // first failure, for which it requests `stop`. Prepared sequences are kept from one call to the next.
    void run(const NextBatch& next_batch, RowSink& sink, engine::Stop& stop);

private:
    std::optional<Batch> next_step(const NextBatch& next_batch);

    PipelineParts parts_;
    std::optional<std::deque<Batch>> first_steps_;  // It holds what is left of the very first batch.
    Cache<engine::Prepared> cache_;
};

}  // namespace lcsk::jobs
