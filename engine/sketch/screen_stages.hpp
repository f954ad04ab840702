// The screen of many sequences, as an external join by seed. Its time follows the keys and what they share, in any
// memory, and it never visits a pair that shares nothing.
//
//   sketching   A block of sequences gives its keys, cut into parts by their value (key_parts.hpp).
//   joining     Some parts are sorted, and give lists of the sequences that share a key (seed_lists.hpp).
//   counting    A block of sequences adds up its lists, and gives its candidates (candidate_rows.hpp).
//
// A stage's tasks may run in any order, in any process and more than once. Each leaves a chunk on the shelf, and is
// skipped if that is there, which is all that resuming takes.
#pragma once

#include <cstdint>
#include <functional>

#include "engine/sketch/screen_plan.hpp"

namespace lcsk::engine {

enum class ScreenStage : std::uint8_t { sketching, joining, counting, finished };

// Holds what all tasks of the stage need, and shows that the stages before it are done.
inline Shelf::Chunk start_of(ScreenStage stage) {
    return {Shelf::Kind::start, static_cast<std::size_t>(stage)};
}

// One process's means for a screen.
struct ScreenContext {
    const ScreenPlan& plan;
    SketchSource source;
    Shelf& shelf;
    std::uint64_t memory_bytes;
    const Stop& stop;
};

// One process calls this once the stage before is done, and it gives the number of tasks. `all_threads` counts the
// threads of all processes.
std::size_t start_stage(ScreenStage stage, const ScreenContext& context, std::size_t all_threads);

struct StageTasks {
    std::function<void(std::size_t task)> run;  // Thread-safe.
    std::size_t threads;                        // So many tasks fit in memory at once.
};

// Every process that takes tasks calls this after the stage has started. `context` must outlive the result.
StageTasks tasks_of(ScreenStage stage, const ScreenContext& context);

}  // namespace lcsk::engine
