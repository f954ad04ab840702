#include "jobs/executor/executor.hpp"

#include <algorithm>
#include <atomic>
#include <map>

#include "engine/core/workers.hpp"

namespace lcsk::jobs {
namespace {

std::map<std::string_view, const Step*>& steps_by_name() {
    static std::map<std::string_view, const Step*> steps;
    return steps;
}

class ThreadExecutor final : public Executor {
public:
    unsigned worker_count() const override { return 1; }

    void run(const Step& /*step*/, const Direction& direction, engine::Stop& stop) override {
        Director channel(direction, stop);
        if (direction.own_share) direction.own_share(channel);
        stop.check();
    }
};

}  // namespace

void Channel::for_each_task(const std::function<void(std::string_view task)>& work, std::size_t most_threads) {
    std::atomic<bool> has_failed = false;
    engine::run_workers(std::min(engine::thread_count(), most_threads), [&](std::size_t /*thread*/) {
        try {
            for (std::optional<std::string> task; !has_failed && (task = next_task());) work(*task);
        } catch (...) {
            has_failed = true;
            throw;
        }
    });
}

Step::Step(std::string_view name, Share share) : name_(name), share_(share) {
    steps_by_name().emplace(name, this);
}

const Step& Step::named(std::string_view name) {
    return *steps_by_name().at(name);
}

Executor& thread_executor() {
    static ThreadExecutor executor;
    return executor;
}

}  // namespace lcsk::jobs
