// The executor of MPI ranks. Rank 0 broadcasts each step; the others then ask it for tasks and send it replies.
//
// On every rank the main thread only passes messages, and the rank's share of the step runs beside it.
#pragma once

#include "cluster/world.hpp"
#include "jobs/executor/executor.hpp"

namespace lcsk::cluster {

// For rank 0. Destroying it dismisses the other ranks.
class MpiExecutor final : public jobs::Executor {
public:
    explicit MpiExecutor(World& world) : world_(world) {}
    MpiExecutor(const MpiExecutor&) = delete;
    MpiExecutor& operator=(const MpiExecutor&) = delete;
    ~MpiExecutor() override;

    unsigned worker_count() const override { return world_.size(); }
    void run(const jobs::Step& step, const jobs::Direction& direction, engine::Stop& stop) override;

private:
    World& world_;
};

using TakeStep = std::function<void(std::string_view name, std::string_view setup, jobs::Channel&)>;

// For the other ranks: takes steps until rank 0 dismisses them. What `take_step` throws goes to rank 0.
void serve(World& world, const TakeStep& take_step, engine::Stop& stop);

}  // namespace lcsk::cluster
