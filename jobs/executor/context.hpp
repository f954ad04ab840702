// What every step of a job is given, on worker 0 and on the others.
#pragma once

#include <map>
#include <memory>
#include <string>
#include <typeindex>

#include "engine/core/stopwatch.hpp"
#include "jobs/executor/executor.hpp"
#include "jobs/executor/resource_limits.hpp"
#include "jobs/manifest/job.hpp"
#include "jobs/reporter.hpp"

namespace lcsk::jobs {

// What it refers to must outlive the job. Steps use the threads of the caller's arena (on_threads), print nothing, and
// change nothing that belongs to the process, so several jobs can share one.
struct RunContext {
    const Job& job;
    ResourceLimits resources;
    engine::Stop& stop;  // A request makes the current step throw engine::Stopped.
    Reporter& reporter;
    std::string command_line = {};
    Executor& executor = thread_executor();
    engine::Stopwatch run_time = {};
};

// A worker other than 0. Its context has worker 0's job, its own resources, and a reporter that says nothing.
class Worker {
public:
    Worker(const RunContext& context, unsigned number) : context_(context), number_(number) {}

    const RunContext& context() const { return context_; }
    unsigned number() const { return number_; }

    // What one step leaves for later ones: one object of each type, default-constructed when first asked for.
    template <class State>
    State& state() {
        std::shared_ptr<void>& state = states_[typeid(State)];
        if (!state) state = std::make_shared<State>();
        return *static_cast<State*>(state.get());
    }
    // Frees all of it, for a step that needs the memory.
    void forget_state() { states_.clear(); }

private:
    const RunContext& context_;
    unsigned number_;
    std::map<std::type_index, std::shared_ptr<void>> states_;
};

}  // namespace lcsk::jobs
