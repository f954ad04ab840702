// Calls a function at intervals on a thread of its own, which is never held up by a busy arena.
#pragma once

#include <chrono>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <thread>
#include <utility>

namespace lcsk::io {

class Ticker {
public:
    // The first call comes after one period. `tick` must not throw.
    Ticker(std::chrono::milliseconds period, std::function<void()> tick)
        : thread_([this, period, tick = std::move(tick)] {
              while (!ends_within(period)) tick();
          }) {}

    // Waits for a call in progress, but not for the next.
    ~Ticker() {
        {
            const std::lock_guard lock(mutex_);
            ending_ = true;
        }
        ended_.notify_one();
        thread_.join();
    }

private:
    bool ends_within(std::chrono::milliseconds period) {
        std::unique_lock lock(mutex_);
        return ended_.wait_for(lock, period, [this] { return ending_; });
    }

    std::mutex mutex_;
    std::condition_variable ended_;
    bool ending_ = false;
    std::thread thread_;
};

}  // namespace lcsk::io
