#include "engine/core/workers.hpp"

#include <tbb/global_control.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <thread>
#include <vector>

#include "engine/core/stop.hpp"

namespace lcsk::engine {

std::size_t thread_count() {
    const std::size_t allowed = tbb::global_control::active_value(tbb::global_control::max_allowed_parallelism);
    return std::min<std::size_t>(allowed, tbb::this_task_arena::max_concurrency());
}

// The loop is isolated. A thread that waits here must not start another pair, since this pair's memory would stay in
// use until that one ended.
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

// A stage stays on one thread, and its state in that core's cache. Stages are taken up in order, so the one that a
// thread waits for is always running or done.
void pass_wavefront(std::size_t stage_count, std::size_t item_count,
                    const std::function<void(std::size_t stage, std::size_t item)>& work) {
    std::vector<std::atomic<std::size_t>> items_done(stage_count);
    std::atomic<bool> failed = false;
    share_out(stage_count, stage_count, [&](std::size_t stage, NoScratch& /*unused*/) {
        try {
            for (std::size_t item = 0; item < item_count; items_done[stage] = ++item) {
                while (stage > 0 && items_done[stage - 1] <= item) {
                    if (failed) return;
                    std::this_thread::yield();
                }
                work(stage, item);
            }
        } catch (...) {
            failed = true;
            throw;
        }
    });
}

}  // namespace lcsk::engine
