// Turns SIGINT, SIGTERM, SIGUSR1 and the time limit into a stop that takes under two seconds.
//
// The watchdog first asks. Some steps cannot be interrupted, so if the process is still there a second later, it is
// ended. That loses nothing: pairs reach the journal within a quarter of a second, from a thread that never computes.
#pragma once

#include <atomic>
#include <optional>
#include <thread>

#include "engine/core/stop.hpp"
#include "jobs/exit_code.hpp"

namespace lcsk::jobs {

// There may be only one at a time, since signals belong to the whole process.
class Watchdog {
public:
    // Whether a stop is announced, and whether with the advice to run the command again.
    enum class StopMessage { resumable, plain, silent };

    Watchdog(std::optional<double> time_limit_seconds, StopMessage message);
    Watchdog(const Watchdog&) = delete;
    Watchdog& operator=(const Watchdog&) = delete;
    ~Watchdog();

    engine::Stop& stop() { return stop_; }

    // Says why the work stopped and how to continue it, once.
    ExitCode announce();

private:
    void watch(double time_limit_seconds);

    StopMessage message_;
    engine::Stop stop_;
    std::atomic<bool> ending_ = false;
    std::atomic<bool> timed_out_ = false;
    std::atomic<bool> announced_ = false;
    std::thread thread_;
};

}  // namespace lcsk::jobs
