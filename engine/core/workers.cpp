#include "engine/core/workers.hpp"

#include <tbb/global_control.h>
#include <tbb/parallel_for.h>
#include <tbb/parallel_pipeline.h>
#include <tbb/task_arena.h>

#include "engine/core/stop.hpp"

namespace lcsk::engine {

std::size_t thread_count() {
    const std::size_t allowed = tbb::global_control::active_value(tbb::global_control::max_allowed_parallelism);
    return std::min<std::size_t>(allowed, tbb::this_task_arena::max_concurrency());
}

// Both are isolated: a thread that waits here must not take up other work, which could bury this one's memory under
// another pair's for as long as that takes.
void run_workers(std::size_t count, const std::function<void(std::size_t)>& work) {
    if (count <= 1) {
        if (count == 1) work(0);
        return;
    }
    std::atomic<std::size_t> finished = 0;
    tbb::this_task_arena::isolate([&] {
        const auto counted = [&](std::size_t worker) {
            work(worker);
            ++finished;
        };
        tbb::parallel_for(std::size_t{0}, count, counted, tbb::simple_partitioner());
    });
    if (finished != count) throw Stopped();
}

void run_wavefront(std::size_t stage_count, std::size_t item_count,
                   const std::function<void(std::size_t stage, std::size_t item)>& work) {
    if (stage_count == 1) {
        for (std::size_t item = 0; item < item_count; ++item) work(0, item);
        return;
    }
    constexpr auto in_order = tbb::filter_mode::serial_in_order;
    std::size_t started = 0;
    std::size_t finished = 0;
    auto stages = tbb::make_filter<void, std::size_t>(in_order, [&](tbb::flow_control& control) {
        if (started == item_count) control.stop();
        return started++;
    });
    for (std::size_t stage = 0; stage < stage_count; ++stage) {
        stages = stages & tbb::make_filter<std::size_t, std::size_t>(in_order, [&work, stage](std::size_t item) {
                     work(stage, item);
                     return item;
                 });
    }
    const auto count = tbb::make_filter<std::size_t, void>(in_order, [&](std::size_t /*item*/) { ++finished; });
    tbb::this_task_arena::isolate([&] { tbb::parallel_pipeline(4 * stage_count, stages & count); });
    if (finished != item_count) throw Stopped();
}

}  // namespace lcsk::engine
