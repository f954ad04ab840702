// An executor hands out the tasks of a step on demand: to the threads of this process, or to MPI ranks too.
//
// Worker 0 is the process that runs the job, and it alone decides what comes next. The others only take steps. A
// closure cannot reach them, so a step has a name, and its setup, tasks and replies are bytes:
//
//     const Step count_step("count", [](Worker& worker, std::string_view setup, Channel& channel) { ... });
//
//     context.executor.run(count_step, {.setup = ..., .next_task = ..., .hear = ..., .own_share = ...});
#pragma once

#include <cstdint>
#include <functional>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>

#include "engine/core/stop.hpp"

namespace lcsk::jobs {

// A worker's line to worker 0 during one step. Thread-safe.
class Channel {
public:
    virtual ~Channel() = default;

    // Nothing once the tasks have run out, or the job is stopping.
    virtual std::optional<std::string> next_task() = 0;
    // Asks ahead for the next task, to hide the round trip after a short one. That task must then be taken.
    virtual void prefetch_task() {}
    // Any number of replies, at any time. Worker 0 hears them in order.
    virtual void reply(std::string bytes) = 0;

    // Calls `work` for every task that this worker can get, on up to `most_threads` of the caller's arena.
    void for_each_task(const std::function<void(std::string_view task)>& work, std::size_t most_threads = SIZE_MAX);
};

class Worker;

// What the workers other than 0 do in a step. Define one as a constant at namespace scope, so that every process
// knows it by name.
class Step {
public:
    using Share = void (*)(Worker& worker, std::string_view setup, Channel& channel);

    Step(std::string_view name, Share share);

    static const Step& named(std::string_view name);
    std::string_view name() const { return name_; }
    void take(Worker& worker, std::string_view setup, Channel& channel) const { share_(worker, setup, channel); }

private:
    std::string_view name_;
    Share share_;
};

// What worker 0 does in a step. Each part may be left out.
struct Direction {
    std::function<std::string()> setup = {};  // Broadcast first, and not made where there is no other worker.
    // Both are called one at a time, from any thread.
    std::function<std::optional<std::string>(unsigned worker)> next_task = {};
    std::function<void(unsigned worker, std::string_view reply)> hear = {};
    std::function<void(Channel&)> own_share = {};  // Runs on the job's threads.
};

// Makes the calls of a direction one at a time. As a channel it serves worker 0's own share.
class Director : public Channel {
public:
    Director(const Direction& direction, const engine::Stop& stop) : direction_(direction), stop_(stop) {}

    std::optional<std::string> task_for(unsigned worker) {
        const std::lock_guard lock(mutex_);
        return direction_.next_task && !stop_.requested() ? direction_.next_task(worker) : std::nullopt;
    }
    void hear(unsigned worker, std::string_view bytes) {
        const std::lock_guard lock(mutex_);
        direction_.hear(worker, bytes);
    }

    std::optional<std::string> next_task() override { return task_for(0); }
    void reply(std::string bytes) override { hear(0, bytes); }

private:
    const Direction& direction_;
    const engine::Stop& stop_;
    std::mutex mutex_;
};

class Executor {
public:
    virtual ~Executor() = default;

    virtual unsigned worker_count() const = 0;

    // Returns once every worker has ended its share and all replies are heard. A failure anywhere is thrown here,
    // and ends the job; otherwise a stop is, as engine::Stopped. Only the job's first thread may call it, outside any
    // parallel loop.
    virtual void run(const Step& step, const Direction& direction, engine::Stop& stop) = 0;
};

// The executor of one worker. It has no state, so all jobs of a process share it.
Executor& thread_executor();

}  // namespace lcsk::jobs
