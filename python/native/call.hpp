// Work on a thread of its own. The interpreter's thread only waits, and so stays free for signals, warnings and
// progress. Nothing here touches Python.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <stop_token>
#include <string>
#include <thread>
#include <variant>
#include <vector>

#include "jobs/reporter.hpp"
#include "lcsk/lcsk.hpp"

namespace lcsk::python {

struct FrameColumn {
    std::string name;
    std::string_view type;  // "text", "count" or "number".
    std::vector<std::string> texts;
    std::vector<double> cells = {};  // As in an io::Table.
};

// A whole table in memory, as a DataFrame is made from it.
using Frame = std::vector<FrameColumn>;

using Answer = std::variant<Frame, Result>;

struct Work {
    std::function<Answer(jobs::Reporter&, const std::stop_token&)> run;
    std::optional<double> time_limit_seconds = {};
};

struct Message {
    const char* kind;  // "warning", "hint" or "note".
    std::string text;
};

class Call {
public:
    explicit Call(Work work);
    Call(const Call&) = delete;
    Call& operator=(const Call&) = delete;
    // Work that has not ended is told to stop, and left to do so by itself.
    ~Call();

    // Returns whether the work has ended.
    bool wait(double seconds) const;
    void request_stop() { thread_.request_stop(); }
    std::optional<double> time_limit_seconds() const { return time_limit_seconds_; }

    std::vector<Message> take_messages();
    // The pairs that are done, and those of the job. The latter are 0 until computing begins.
    std::pair<std::uint64_t, std::uint64_t> progress() const;
    // The work must have ended. Throws what it threw.
    Answer take_answer();

private:
    struct State;

    std::optional<double> time_limit_seconds_;
    std::shared_ptr<State> state_;
    std::jthread thread_;
};

}  // namespace lcsk::python
