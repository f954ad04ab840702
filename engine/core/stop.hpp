// How a long computation is told to give up.
#pragma once

#include <atomic>
#include <exception>

namespace lcsk::engine {

struct Stopped : std::exception {
    const char* what() const noexcept override { return "stopped"; }
};

class Stop {
public:
    // Safe in a signal handler.
    void request() noexcept { requested_.store(true, std::memory_order_relaxed); }
    bool requested() const noexcept { return requested_.load(std::memory_order_relaxed); }

    // Every loop that can last long calls this at least a few times a second.
    void check() const {
        if (requested()) throw Stopped();
    }

private:
    std::atomic<bool> requested_ = false;
};

}  // namespace lcsk::engine
