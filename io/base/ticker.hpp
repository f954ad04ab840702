// Calls a function at intervals on a thread of its own, which is never held up by a busy arena.
#pragma once

#include <chrono>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <thread>
#include <utility>

namespace lcsk::io {

// The destructor waits for a call in progress, but not for the next.
class Ticker {
public:
    // The first call comes after one period. `tick` must not throw.
    Ticker(std::chrono::milliseconds period, std::function<void()> tick)
        : thread_([period, tick = std::move(tick)](const std::stop_token& end) {
              std::mutex mutex;
              std::unique_lock lock(mutex);
              std::condition_variable_any alarm;
              while (!alarm.wait_for(lock, end, period, [&] { return end.stop_requested(); })) tick();
          }) {}

private:
    std::jthread thread_;
};

}  // namespace lcsk::io
