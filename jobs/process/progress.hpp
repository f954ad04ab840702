// Shows how far a run is: a bar on a terminal, and in a log a few plain lines, ever further apart.
#pragma once

#include <atomic>
#include <cstdint>
#include <optional>

#include "engine/core/stopwatch.hpp"
#include "io/base/ticker.hpp"

namespace lcsk::jobs {

class Progress {
public:
    Progress(std::uint64_t done, std::uint64_t total);
    // Clears the bar.
    ~Progress();

    // The total falls where a source of pairs skips some.
    void set(std::uint64_t done, std::uint64_t total) {
        done_ = done;
        total_ = total;
    }

private:
    void show();

    const std::uint64_t done_before_;
    std::atomic<std::uint64_t> total_;
    const bool on_terminal_;
    std::atomic<std::uint64_t> done_;
    engine::Stopwatch stopwatch_;
    double next_line_seconds_ = 10;
    bool bar_shown_ = false;
    std::optional<io::Ticker> ticker_;
};

}  // namespace lcsk::jobs
