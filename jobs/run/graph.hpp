// The flow graph in which a process computes batches:
//
//     tickets -> limiter -> load -> preprocess -> compare -> record
//                   ^__________________________________________|
#pragma once

#include <functional>
#include <optional>
#include <span>

#include "engine/measure/comparer.hpp"
#include "jobs/catalog/sequence_store.hpp"
#include "jobs/run/budget.hpp"
#include "jobs/run/recorder.hpp"
#include "jobs/run/scheduler.hpp"

namespace lcsk::jobs {

// What a process computes with.
struct Workshop {
    const io::ResultsHeader& header;
    const engine::Comparer& comparer;
    const Catalog& catalog;
    SequenceStore& store;
    std::span<const std::uint32_t> row_of_content;
    Budget budget;
};

// Called by one thread at a time, and only when a batch can start at once.
using BatchSource = std::function<std::optional<Batch>()>;

// Computes batches until the source has no more. However it ends, the listener has had every finished pair, and while
// it runs, within a quarter of a second. Throws the first failure, for which it requests `stop`, or engine::Stopped.
void compute(const Workshop& workshop, const BatchSource& source, Listener& listener, engine::Stop& stop);

// All of `to_do`, in this process alone.
void compute_alone(const Workshop& workshop, const Layout& layout, const ContentPairs& to_do, Listener& listener,
                   engine::Stop& stop);

}  // namespace lcsk::jobs
